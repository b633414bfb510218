import os
from contextlib import closing

import pytest

from apnea_edge.cli._broker import free_port
from apnea_edge.config import CameraSettings, Settings
from apnea_edge.devices.cameras import stream
from apnea_edge.devices.cameras.camera import CameraError
from apnea_edge.errors import InputError
from apnea_edge.monitor import sources
from apnea_edge.monitor.loop import Loop
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.monitor.service import Service
from apnea_edge.sim import Crib
from tools import rtsp
from tools.rig import until


@pytest.fixture
def server(tmp_path):
    if not rtsp.available():
        pytest.skip("GStreamer's RTSP server is not installed")
    clip = rtsp.film(Crib(size=(160, 120)).breathes(20), tmp_path / "crib.mkv")
    with closing(rtsp.RtspCamera(clip)) as camera:
        yield camera


def test_a_server_that_freezes_dies_and_returns(server, tmp_path, caplog):
    settings = Settings(camera=CameraSettings(source=server.url))
    service = Service(settings, tmp_path, Loop(), Pipeline(settings))
    alarms, report = service.pipeline.alarms.board.active, lambda: service.reports["camera"]()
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
        camera = stream.rtsp_camera(url)
        with pytest.raises(CameraError, match=reason) as failure:
            next(camera.frames())
        assert "hus" not in f"{camera.name} {failure.value} {capfd.readouterr()}"


def test_failing_to_open_leaks_no_descriptor():
    camera = stream.rtsp_camera(f"rtsp://127.0.0.1:{free_port()}/crib")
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


def test_a_usb_camera_is_opened_as_a_v4l2_device(tmp_path):
    with pytest.raises(CameraError, match="no such file"):
        next(stream.usb_camera(str(tmp_path / "video0")).frames())
    (tmp_path / "video0").touch()
    with pytest.raises(CameraError, match="ioctl"):
        next(stream.usb_camera(str(tmp_path / "video0")).frames())


def test_a_large_picture_is_shrunk_and_a_tiny_one_refused():
    assert next(stream.frames("color=s=2560x1440", "lavfi", {})).pixels.shape == (720, 1280)
    with pytest.raises(InputError, match="64×48"):
        next(stream.frames("color=s=64x48", "lavfi", {}))
