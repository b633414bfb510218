"""A broken file never stops the monitoring."""

import os
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from apnea_edge.monitor.loop import Loop
from apnea_edge.monitor.parts import boot_faults
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.monitor.service import Service
from apnea_edge.settings import toml_file
from apnea_edge.settings.schema import Settings
from board.prepare import monitor, system

GOOD = '[mqtt]\nurl = "mqtt://hub"\npassword = "hunter22"\n[camera]\nsource = "/dev/video0"\n'
BROKEN = {
    "line 2": b"[mqtt]\npassword = hunter22\n",
    "unknown setting": b"[mqtt]\npasword = 'hunter22'\n",
    "apnea_s": b"[alarms]\napnea_s = 600\n",
    "64 KiB": b"#" * 100_000,
    "line 1": bytes(range(256)),
    "mqtt.ca_file": b'[mqtt]\nca_file = "gone.pem"\n',
    "empty": b"",
    "no such file": None,
}


def start(places, content, up=True):
    """As the unit does. Gives the settings that `run` would read."""
    path = places.folder / "apnea-edge.toml"
    if content is None:
        path.unlink(missing_ok=True)
    else:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    monitor.prepare(places)
    if up:
        monitor.started(places)
    return toml_file.load(places.run / "settings.toml")


def reason(places):
    path = places.folder / "apnea-edge-error.txt"
    return path.read_text() if path.exists() else None


def power_cycle(places):
    shutil.rmtree(places.run)


def test_an_untouched_card_runs_on_the_defaults_under_an_id_of_its_own(places):
    script = Path(__file__).parents[2] / "board/image/settings.sh"
    shipped = subprocess.check_output([script, toml_file.EXAMPLE])
    settings = start(places, shipped)
    assert re.fullmatch("crib-[0-9a-f]{6}", settings.device_id)
    assert settings == Settings(device_id=settings.device_id)
    assert reason(places) is None
    for name in system.System.__struct_fields__:
        assert f"\n#{name} = ".encode() in shipped


@pytest.mark.parametrize("words", BROKEN)
def test_a_broken_file_gives_the_last_good_settings_and_a_reason(places, words):
    good = start(places, GOOD)
    power_cycle(places)
    assert start(places, BROKEN[words]) == good
    assert re.match(f"apnea-edge.toml: .*{words}.*; running on the last good", reason(places))
    assert "hunter22" not in reason(places)


@pytest.mark.parametrize("kept", [None, "", "[mqtt", "from_a_later_version = 1"])
def test_without_last_good_settings_it_runs_on_the_defaults(places, kept):
    if kept is not None:
        places.keep("last-good.toml", kept)
    settings = start(places, "[mqtt")
    assert settings == Settings(device_id=settings.device_id)
    assert "running on the defaults" in reason(places)


def test_mending_the_file_clears_the_reason_and_the_fault(places):
    start(places, "[mqtt")
    assert start(places, GOOD).mqtt.url == "mqtt://hub"
    assert reason(places) is None
    assert list(places.run.glob("faults/*")) == []


@pytest.mark.parametrize("source", ["sim:breathing", "/var/night.mp4"])
def test_it_never_falls_back_on_breaths_that_nobody_takes(places, source):
    assert start(places, GOOD.replace("/dev/video0", source)).camera.source == source
    settings = start(places, "[mqtt")
    assert (settings.camera.source, settings.mqtt.url) == ("picamera", "mqtt://hub")


def test_settings_that_the_monitor_cannot_start_on_are_passed_over(places):
    good, bad = start(places, GOOD), GOOD.replace("mqtt://", "http://")
    assert start(places, bad, up=False).mqtt.url == "http://hub"
    monitor.failed(places, "that is no broker")
    assert start(places, bad) == good
    assert "that is no broker" in reason(places)


def test_a_monitor_that_fails_later_keeps_its_settings(places):
    good = start(places, GOOD)
    monitor.failed(places, "the camera is dead")
    assert start(places, GOOD) == good
    assert reason(places) is None


def test_when_even_the_defaults_fail_the_file_is_tried_again(places):
    tried = []
    for _ in range(3):
        tried.append(start(places, GOOD, up=False).mqtt.url)
        monitor.failed(places, "")
    assert tried == ["mqtt://hub", "", "mqtt://hub"]


def test_a_disk_that_keeps_nothing_does_not_stop_the_start(places):
    places.kept.write_text("not a folder")
    assert start(places, GOOD).mqtt.url == "mqtt://hub"


def test_secrets_are_for_their_owner_alone(places):
    start(places, GOOD, up=False)
    files = [each for each in places.run.rglob("*") if each.is_file()]
    monitor.started(places)
    files += places.kept.iterdir()
    secret = [each for each in files if each.exists() and "hunter22" in each.read_text()]
    assert len(secret) == 2
    assert [each.stat().st_mode & 0o077 for each in secret] == [0, 0]


def test_the_monitor_can_read_a_fault_written_under_the_units_umask(places):
    before = os.umask(0o027)
    try:
        start(places, "[mqtt")
    finally:
        os.umask(before)
    assert (places.run / "faults/settings").stat().st_mode & 0o777 == 0o644


def test_a_certificate_beside_the_file_reaches_the_monitor_and_is_kept(places):
    (places.folder / "my.pem").write_text("a certificate")
    start(places, '[mqtt]\nca_file = "my.pem"')
    (places.folder / "my.pem").unlink()
    power_cycle(places)
    assert Path(start(places, "[mqtt").mqtt.ca_file).read_text() == "a certificate"


def test_the_device_id_lasts_and_differs_between_pis(places, tmp_path):
    places.serial_number.write_text("00000000a1b2c3d4\0")
    first = start(places, GOOD).device_id
    assert start(replace(places, kept=tmp_path / "new card"), GOOD).device_id == first
    places.serial_number.write_text("00000000ffffffff\0")
    assert start(places, GOOD).device_id == first
    assert start(replace(places, kept=tmp_path / "another pi"), GOOD).device_id != first
    assert start(places, 'device_id = "twin"').device_id == "twin"


def test_the_monitor_raises_system_with_the_reason(places, tmp_path, monkeypatch):
    settings = start(places, "[alarms]\napnea_s = 600")
    monkeypatch.setenv("APNEA_EDGE_FAULTS", str(places.run / "faults"))
    service, events = Service(settings, tmp_path, Loop(), Pipeline(settings)), []
    boot_faults.attach(service)
    service.add_listener(events.append)
    service.loop.post(service.loop.stop)
    service.run()
    [alarm] = [each for each in events if each.type == "alarm" and each.name == "system"]
    assert alarm.active
    assert reason(places).strip() in alarm.message
