import os
import socket
from base64 import b64encode
from contextlib import closing, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import islice
from threading import Thread

import cv2
import numpy as np
import pytest

from apnea_edge.cli.common.broker import free_port
from apnea_edge.devices.cameras.camera import CameraError
from apnea_edge.devices.cameras.network import network_camera
from apnea_edge.errors import InputError
from apnea_edge.monitor.loop import Loop
from apnea_edge.monitor.parts.camera import sources
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.monitor.service import Service
from apnea_edge.settings.schema import CameraSettings, Settings
from apnea_edge.sim import Crib
from tools import rtsp
from tools.harness.rig import until


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    if not rtsp.available():
        pytest.skip("GStreamer's RTSP server is not installed")
    return rtsp.film(Crib(size=(160, 120)).breathes(20), tmp_path_factory.mktemp("clip") / "a.mkv")


@pytest.fixture
def server(clip):
    with closing(rtsp.RtspCamera(clip)) as camera:
        yield camera


def first_frames(camera, count):
    with closing(camera.frames()) as frames:
        return list(islice(frames, count))


@pytest.mark.parametrize("tcp", [True, False])
def test_udp_is_used_only_if_tcp_is_refused(clip, tcp):
    with closing(rtsp.RtspCamera(clip, rtsp.Habits(tcp=tcp))) as server:
        assert "[" in server.url  # in its password
        camera = network_camera(server.url)
        frames = first_frames(camera, 3)
    assert camera.link.udp != tcp
    assert [frame.keyframe for frame in frames] == [True, False, False]


def test_camera_stands_while_a_slow_one_wakes_and_its_wrong_clock_is_measured(clip, tmp_path):
    with closing(rtsp.RtspCamera(clip, rtsp.Habits((0.7, 0.7), wake_s=6))) as server:
        settings = Settings(camera=CameraSettings(source=server.url))
        service = Service(settings, tmp_path, Loop(), Pipeline(settings))
        alarms, report = (
            service.pipeline.alarms.annunciator.active,
            lambda: service.report("camera"),
        )
        with service.resources:
            sources.attach(service)
            until(lambda: "camera" in alarms, service.loop.turn)
            assert report()["problem"] == "it has not answered yet"
            until(lambda: abs((report()["clock_speed"] or 1) - 0.7) < 0.03, service.loop.turn)
            assert report()["reopened"] == 0 and "camera" not in alarms


class WebCamera(BaseHTTPRequestHandler):
    """The pages of an ESP32 camera or of motionEye."""

    def do_GET(self):
        jpegs = [
            cv2.imencode(".jpg", np.full((120, 160), 10 * n, np.uint8))[1].tobytes()
            for n in range(12)
        ]
        part = b"Content-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n%s\r\n--frame\r\n"
        parts = b"".join(part % (len(jpeg), jpeg) for jpeg in jpegs)
        stream = "multipart/x-mixed-replace;boundary=frame"
        kind, body = {
            "/stream": (stream, b"--frame\r\n" + parts),
            "/no-first-boundary": (stream, parts),
            "/snapshot": ("image/jpeg", jpegs[0]),
        }.get(self.path, ("text/html", b"<html>Welcome</html>"))
        welcome = self.headers["Authorization"] == "Basic " + b64encode(b"me:[hush]").decode()
        self.send_response(200 if welcome else 401)
        self.send_header("WWW-Authenticate", 'Basic realm="camera"')
        self.send_header("Content-Type", kind)
        self.end_headers()
        with suppress(OSError):
            self.wfile.write(body * welcome)

    def log_message(self, *_):
        pass


@pytest.fixture
def web():
    with ThreadingHTTPServer(("127.0.0.1", 0), WebCamera) as server:
        Thread(target=server.serve_forever, args=(0.01,)).start()
        yield f"http://me:[hush]@127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize("path", ["/stream", "/no-first-boundary"])
def test_mjpeg_over_http_gives_frames_with_no_made_up_times(web, path):
    frames = first_frames(sources.live_camera(CameraSettings(source=web + path)), 8)
    assert np.diff([frame.pixels.mean() for frame in frames]).tolist() == [10] * 7
    assert all(np.isnan(frame.t) and frame.keyframe for frame in frames)


def test_an_http_address_that_is_no_stream_is_named_for_what_it_is(web):
    for address, cause in [
        (web + "/snapshot", "one still picture"),
        (web + "/", "does not answer with video"),
        (web.replace("hush", "husk") + "/stream", "refuses the user name or password"),
    ]:
        with pytest.raises(CameraError, match=cause):
            list(network_camera(address).frames())


def test_a_server_that_freezes_dies_and_returns(server, tmp_path, caplog):
    settings = Settings(camera=CameraSettings(source=server.url))
    service = Service(settings, tmp_path, Loop(), Pipeline(settings))
    alarms, report = service.pipeline.alarms.annunciator.active, lambda: service.report("camera")
    with service.resources:
        sources.attach(service)
        until(lambda: report()["ok"] and service.frames > 5, service.loop.turn)
        server.freeze()
        until(lambda: "camera" in alarms, service.loop.turn)
        assert alarms["camera"].t <= service._frame_came_at + 5
        server.close()
        until(lambda: report()["problem"] == "connection refused", service.loop.turn)
        server.start()
        until(lambda: report()["ok"] and "camera" not in alarms, service.loop.turn)
    assert report()["size"] == (160, 120) and report()["reopened"] > 0
    assert f"rtsp://127.0.0.1:{server.port}: " in caplog.text
    assert "hush" not in caplog.text + str(report())


def test_a_wrong_password_or_path_is_named_and_not_shown(server, capfd):
    for url, reason in [
        (server.url.replace("hush", "husk"), "refuses the user name or password"),
        (server.url + "-password=hush", "no stream at that path"),
    ]:
        camera = network_camera(url)
        with pytest.raises(CameraError, match=reason) as failure:
            next(camera.frames())
        assert "hus" not in f"{camera.name} {failure.value} {capfd.readouterr()}"


def test_a_name_that_cannot_be_looked_up_is_named(monkeypatch):
    def unknown(*_):
        raise socket.gaierror

    camera = network_camera(f"rtsp://127.0.0.1:{free_port()}/crib")
    monkeypatch.setattr(socket, "getaddrinfo", unknown)
    with pytest.raises(CameraError, match="name is not known"):
        next(camera.frames())


def test_failing_to_open_leaks_no_descriptor():
    camera = network_camera(f"rtsp://127.0.0.1:{free_port()}/crib")
    before = len(os.listdir("/proc/self/fd"))
    for _ in range(200):
        with pytest.raises(CameraError):
            next(camera.frames())
    assert len(os.listdir("/proc/self/fd")) <= before


@pytest.mark.parametrize(
    "source",
    [
        "rtsp://me:hush/a@127.0.0.1/crib",
        "rtsp://me:12#hush@127.0.0.1/crib",
        "rtsp://me:hush@/crib",
        "rtsp://me:hush@127.0.0.1:99999/crib",
        "rtps://me:hush@127.0.0.1/crib",
        "me:hush@127.0.0.1/crib",
    ],
)
def test_a_mistyped_address_is_refused_and_not_shown(source):
    with pytest.raises(InputError, match="rtsp://") as refusal:
        sources.live_camera(CameraSettings(source=source)) or sources.recording(source)
    assert "hush" not in str(refusal.value)
