"""The commands against a live service, through its real socket."""

import json
import socket
import subprocess
import sys
import threading
import zipfile
from contextlib import contextmanager
from functools import cache
from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from click.testing import CliRunner
from pytest import approx

from apnea_edge.cli import commands
from apnea_edge.diagnostics import picture
from apnea_edge.errors import InputError
from apnea_edge.events import Infant, Oximetry, RespiratoryEvent
from apnea_edge.monitor import dry_run
from apnea_edge.monitor.loop import Loop
from apnea_edge.monitor.parts import control, history
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.monitor.service import Service
from apnea_edge.outputs.control_socket import SOCKET, NoAnswer, NoMonitor, ask
from apnea_edge.settings.schema import CameraSettings, MqttSettings, PageSettings, Settings
from apnea_edge.sim import Crib

CRIB = Crib().breathes(12).pauses(23)


@cache
def frames():
    return list(CRIB.frames())


def service_on(state_dir, seconds=0, settings=None):
    """One that has watched for this long, and whose clock then stands still."""
    now, settings = 0, settings or Settings()
    service = Service(settings, state_dir, Loop(lambda: now), Pipeline(settings))
    try:
        control.attach(service)
    except InputError:
        service.resources.close()
        raise
    history.attach(service)
    for frame in frames()[: 10 * seconds] if seconds else []:
        now = frame.t
        service.feed(frame)
        service.loop.turn()
    return service


@contextmanager
def running(service):
    thread = threading.Thread(target=service.run)
    thread.start()
    try:
        yield service
    finally:
        service.loop.stop()
        thread.join()


def run(state_dir, *words, code=0):
    result = CliRunner().invoke(commands, [*map(str, words), "--state-dir", str(state_dir)])
    assert result.exit_code == code, (result.output, result.exception)
    return result.output


@pytest.fixture(autouse=True)
def brief_load(monkeypatch):
    monkeypatch.setattr(dry_run, "LOAD_VIDEO_S", 1)


def test_status_and_watch_show_the_breathing(tmp_path):
    service = service_on(tmp_path, 11)
    service.emit([Oximetry(10, 97, 121), RespiratoryEvent(1, 8, "apnea", "central", None)])
    with running(service):
        status = json.loads(run(tmp_path, "status", "--json"))
        screens = run(tmp_path, "status"), run(tmp_path, "watch")
    assert (status["state"], status["alarms"]) == ("breathing", [])
    assert status["rate_bpm"] == approx(40, abs=5)
    assert status["frames"]["per_second"] == approx(10, abs=0.5)
    for screen in screens:
        words = " ".join(screen.split())
        assert "Breathing, " in words
        assert "SpO2 97%, pulse 121" in words
        assert "central, by a model that has seen only simulation" in words
    assert sum("\u2800" < letter <= "\u28ff" for letter in screens[1]) > 50


def test_an_apnea_is_shown_silenced_stood_down_and_reported(tmp_path):
    with running(service_on(tmp_path, 35)) as service:
        alarms = service.pipeline.alarms.annunciator
        assert "No breathing seen" in run(tmp_path, "status")
        assert "ALARM apnea" in run(tmp_path, "watch")
        assert "apnea" in run(tmp_path, "silence")
        assert ("apnea" in alarms.active, alarms.sounding(35)) == (True, [])
        run(tmp_path, "standby")
        assert "On standby" in run(tmp_path, "status")
        assert run(tmp_path, "silence") == "No alarm is sounding.\n"
        run(tmp_path, "resume")
        assert not service.pipeline.alarms.standby
    run(tmp_path, "report", "--html", tmp_path / "a.html", "--csv", tmp_path / "a.csv")
    assert "The waveform around a pause of 2" in (tmp_path / "a.html").read_text()
    assert ",apnea,True,high," in (tmp_path / "a.csv").read_text()


def test_a_snapshot_marks_the_infant_and_the_breathing(tmp_path):
    service = service_on(tmp_path, 11)
    service.emit([Infant(10, 0.9, (0.25, 0.25, 0.5, 0.5))])
    with running(service):
        run(tmp_path, "snapshot", tmp_path / "a.png")
    drawn = cv2.imread(str(tmp_path / "a.png"))
    assert tuple(drawn[120, 170]) == picture.INFANT
    rows, columns = np.nonzero((drawn[48:] == picture.CHEST).all(axis=2))
    assert columns.min() < 2 * CRIB.pose.x < columns.max()
    assert rows.min() < 2 * CRIB.pose.y - 48 < rows.max()


def test_doctor_asks_the_monitor_and_its_bundle_holds_no_secret(tmp_path, monkeypatch):
    journal = tmp_path / "journalctl"
    journal.write_text("#!/bin/sh\necho 'opening rtsp://me:hunter2@cam/hunter2?p=hunter2 failed'")
    journal.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    settings = Settings(
        camera=CameraSettings(source="rtsp://me:a hunter2@cam/user=me&password=hunter2"),
        mqtt=MqttSettings(url="mqtt://me:hunter2@hub", username="hunter2", password="hunter2"),
        page=PageSettings(password="hunter2"),
    )
    (tmp_path / "clips").mkdir()
    (tmp_path / "clips/20260315T030000Z-apnea.clip").write_text("hunter2")
    service = service_on(tmp_path, 11, settings)
    service.fault("settings", "line 3 is wrong")
    service.add_reporter(
        SimpleNamespace(
            name="broker",
            report=lambda: {"address": "hub", "connected": False, "problem": "refused"},
        )
    )
    service.add_reporter(
        SimpleNamespace(name="sounder", report=lambda: {"fitted": True, "pin": 18, "problem": None})
    )
    played = []
    service.use_sounder(SimpleNamespace(test=lambda: played.append(True) or True))
    with running(service):
        said = run(tmp_path, "doctor", "--json", "--sound", "--bundle", tmp_path / "a.zip", code=1)
    findings = [json.loads(line) for line in said.splitlines() if line[0] == "{"]
    verdicts = {each["check"]: each["verdict"] for each in findings}
    assert [verdicts[name] for name in ("camera", "light", "focus", "sounder")] == ["ok"] * 4
    assert (verdicts["settings"], verdicts["broker"], played) == ("fail", "fail", [True])
    assert all(each["advice"] for each in findings if each["verdict"] in ("warn", "fail"))
    with zipfile.ZipFile(tmp_path / "a.zip") as bundle:
        texts = {name: bundle.read(name).decode() for name in bundle.namelist()}
    assert "opening rtsp://(removed) failed" in texts["monitor.log"]
    assert json.loads(texts["settings.json"])["alarms"]["apnea_s"] == 20
    assert "hunter2" not in "".join(texts.values()) + said


def test_only_user_and_group_can_open_the_socket_however_deep_it_lies(tmp_path):
    deep = tmp_path / ("é" * 60) / ("x" * 120)
    with running(service_on(deep)):
        assert (deep / SOCKET).stat().st_mode & 0o777 == 0o660
        assert ask(deep, "status")["device_id"] == "crib"
    with pytest.raises(NoMonitor):
        ask(deep, "status")


def test_a_second_monitor_is_refused_and_the_first_goes_on(tmp_path):
    with running(service_on(tmp_path)) as first:
        with pytest.raises(InputError, match="already running"):
            service_on(tmp_path)
        assert ask(tmp_path, "status")["run_id"] == first.run_id


def test_a_socket_left_by_a_killed_monitor_is_no_monitor_and_no_hindrance(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with socket.socket(socket.AF_UNIX) as left:
        left.bind(SOCKET)
    assert "no monitor is running" in run(tmp_path, "status", code=1)
    with running(service_on(tmp_path)):
        run(tmp_path, "status")


def test_a_state_directory_that_cannot_be_made_raises_system_and_stops_nothing(tmp_path):
    (tmp_path / "a file").touch()
    service = service_on(tmp_path / "a file" / "state", 11)
    service.resources.close()
    assert "cannot be used" in service.faults["control"]
    assert service.pipeline.state.state == "breathing"


def test_nonsense_and_a_client_that_says_nothing_leave_it_answering(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    service = service_on(tmp_path)
    service.add_reporter(SimpleNamespace(name="broken", report=lambda: 1 / 0))
    with running(service), socket.socket(socket.AF_UNIX) as mute:
        mute.connect(SOCKET)
        for line in (b"status\n", b"[]\n", b"\xff\n", b'{"ask": "reboot"}\n', b"x" * 1000):
            with socket.socket(socket.AF_UNIX) as client:
                client.connect(SOCKET)
                client.sendall(line)
                assert client.recv(1000).startswith(b'{"error"')
        assert "ZeroDivision" in ask(tmp_path, "status")["parts"]["broken"]["error"]


def test_a_standby_that_a_stuck_monitor_refused_does_not_happen_later(tmp_path, monkeypatch):
    monkeypatch.setattr(control, "PATIENCE_S", 0.01)
    service = service_on(tmp_path)
    with service.resources:
        with pytest.raises(NoAnswer, match="stuck"):
            ask(tmp_path, "standby")
        service.loop.turn()
    assert not service.pipeline.alarms.standby


def test_status_imports_nothing_slow():
    code = "import sys, apnea_edge.cli.status; print({'numpy', 'cv2', 'rich'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
