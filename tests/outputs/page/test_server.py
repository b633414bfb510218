"""The page's real process, over HTTP on loopback."""

import os
import signal
import socket
from contextlib import ExitStack, suppress

import cv2
import numpy as np
import pytest
from pytest import approx

from apnea_edge.errors import InputError
from apnea_edge.events import Arming
from apnea_edge.monitor.parts.page import process
from apnea_edge.outputs.control_socket import ask
from apnea_edge.outputs.page.server import MAX_CLIENTS
from apnea_edge.settings.schema import Settings
from apnea_edge.settings.toml_file import check
from apnea_edge.sim import Crib
from tools.harness.rig import Rig, until
from tools.harness.served import HOST, Served, login

AS_JSON = login() | {"Content-Type": "application/json"}
STANDBY = b'{"command": "standby"}'
CLIP = "/clips/20260315T030000Z-apnea.clip"
PATHS = (
    *("/", "/main.js", "/status.json", "/now.json", "/checks.json", "/picture.jpg", "/plain.jpg"),
    *("/command", "/nights.json", "/nights/night-2026-03-14.html", "/clips.json", CLIP),
    *(f"{CLIP}/index.json", f"{CLIP}/0.jpg", "/no/such/page"),
)


@pytest.fixture(scope="module")
def monitor(tmp_path_factory):
    frames = Crib(size=(160, 120)).breathes(600).frames()
    with Served(tmp_path_factory.mktemp("state"), frames, device_id="rosie") as served:
        served.skip_to(1)
        yield served


def connect(monitor, saying=b""):
    line = socket.create_connection((HOST, monitor.port), timeout=60)
    line.sendall(saying)
    return line


def asking(path):
    password = login()["Authorization"]
    return f"GET {path} HTTP/1.1\r\nHost: crib\r\nAuthorization: {password}\r\n\r\n".encode()


def reply(line):
    with suppress(ConnectionResetError):
        return line.recv(12)
    return b""


def test_without_a_password_there_is_no_page(tmp_path):
    rig = Rig(tmp_path)
    process.attach(rig.service)
    assert list(rig.service.reporters) == []


def test_a_stranger_gets_one_and_the_same_answer_everywhere(monitor):
    answers = [
        monitor.get(path, headers={}, method=how)
        for path in PATHS
        for how in ("GET", "POST", "DELETE")
    ]
    answers.append(monitor.get("/", headers=login("guess"), source="127.0.0.2"))
    assert {(each.status, each.body) for each in answers} == {(401, b"a password is needed")}
    for each in answers:
        del each.headers["Date"]
    [headers] = {str(each.headers).lower() for each in answers}
    assert not any(word in headers for word in ("rosie", "crib", "apnea", "tornado"))


def test_wrong_passwords_are_slowed_for_that_address_alone(monitor):
    tries = [monitor.get("/", headers=login(f"guess {n}"), source="127.0.0.3") for n in range(12)]
    assert tries[0].status == 401 and 429 in [each.status for each in tries]
    assert monitor.get("/", headers=login(user="")).status == 200


def test_the_status_is_the_commands_and_the_picture_is_marked(monitor):
    status = monitor.get("/status.json").json()
    assert status.keys() == ask(monitor.service.state_dir, "status").keys()
    assert status["device_id"] == "rosie"
    picture = cv2.imdecode(np.frombuffer(monitor.get("/picture.jpg").body, np.uint8), 1)
    assert picture.shape == (480, 640, 3) and np.ptp(picture, axis=2).max() > 100


@pytest.mark.parametrize(
    ("headers", "body", "status"),
    [
        (AS_JSON | {"Origin": "http://127.0.0.1:1"}, STANDBY, 403),
        (AS_JSON | {"Origin": "null"}, STANDBY, 403),
        (login() | {"Content-Type": "text/plain"}, STANDBY, 415),
        (login(), STANDBY, 415),
        (AS_JSON, None, 405),
        (AS_JSON, b"\xff", 400),
        (AS_JSON, b'{"command": "<b>"}', 400),
        (AS_JSON, b'{"command": "nudge"}', 400),
        (AS_JSON, b'{"command": "outline", "crib": [0.5, 0, 0.9, 1]}', 400),
        (AS_JSON, b'{"command": "outline", "crib": [0, 0, 0.01, 1]}', 400),
        (AS_JSON, b'{"command": "nudge", "way": "up"}', 409),
        (AS_JSON, b'{"command": "sound"}', 409),
    ],
)
def test_a_bad_command_is_refused_in_plain_text_and_does_nothing(monitor, headers, body, status):
    answer = monitor.get("/command", headers=headers, body=body)
    assert (answer.status, answer.headers.get_content_type()) == (status, "text/plain")
    assert monitor.events.of(Arming) == [] and monitor.service.pipeline.crib is None


@pytest.mark.parametrize(
    "path", ["/clips/../history.sqlite", "/../line.py", CLIP, "/nights/night-2026-13-40.html"]
)
def test_no_other_file_is_given(monitor, path):
    assert monitor.get(path).status == 404


def test_a_large_request_is_refused_before_it_has_all_come(monitor):
    with connect(
        monitor, b"POST /command HTTP/1.1\r\nHost: crib\r\nContent-Length: 1025\r\n\r\n"
    ) as line:
        assert reply(line) == b"HTTP/1.1 400"
    with connect(monitor, asking("/" + 17_000 * "a")) as line:
        assert reply(line) == b""


def test_clients_are_limited_and_idle_strangers_make_way_for_a_parent(monitor):
    with ExitStack() as stack:
        idle = [stack.enter_context(connect(monitor)) for _ in range(MAX_CLIENTS)]
        for _ in range(MAX_CLIENTS):
            assert (
                reply(stack.enter_context(connect(monitor, asking("/icon.svg")))) == b"HTTP/1.1 200"
            )
        assert reply(idle[0]) == reply(stack.enter_context(connect(monitor))) == b"HTTP/1.1 503"


def test_a_command_that_waited_for_a_stuck_monitor_never_runs(monitor):
    monitor.stuck = True
    until(lambda: monitor.get("/status.json").status == 503)
    assert monitor.command("standby").status == 503
    monitor.stuck = False
    until(lambda: monitor.get("/status.json").status == 200)
    assert monitor.events.of(Arming) == []


def test_apnea_comes_on_time_past_stalled_clients_a_frozen_page_and_its_crash(tmp_path):
    night = Crib().breathes(14).pauses(60)
    with Served(tmp_path, night.frames()) as monitor, ExitStack() as stack:
        for n in range(50):  # none of them reads, and some never finish asking
            stack.enter_context(connect(monitor, (3 * asking("/picture.jpg"))[: 20 * n]))
        monitor.skip_to(20)
        for command, more in ("outline", {"crib": [0, 0, 0.5, 0.5]}), ("doll", {}):
            assert b"check on the sleeper first" in monitor.command(command, **more).body
        os.kill(monitor.page.process.pid, signal.SIGSTOP)
        monitor.skip_to(30)
        monitor.page.process.kill()
        monitor.skip_to(36)
        until(lambda: "system" in monitor.events.alarms() and "page" not in monitor.service.faults)
        assert monitor.get("/status.json").json()["alarms"][0]["name"] == "apnea"
    assert monitor.events.raised("apnea") == approx(night.last_breath_before(14) + 20, abs=1)
    assert monitor.page.process.returncode is not None


def test_a_port_that_is_taken_raises_system_and_the_watching_goes_on(tmp_path):
    served = Served(tmp_path, Crib(size=(160, 120)).breathes(60).frames())
    with socket.create_server((HOST, served.port)), served:
        assert "Address already in use" in served.service.faults["page"]
        served.skip_to(served.now + 1)
        assert served.events.alarms() == ["system"]


def test_an_address_must_be_a_number():
    with pytest.raises(InputError, match="address must be an IP address"):
        check({"page": {"address": "crib.local"}}, Settings)
