import json
import os
import time

import pytest

from apnea_edge.events import Alarm, Arming
from apnea_edge.monitor.parts import alarm_memory
from tools.harness.rig import Rig, until


def start(folder):
    rig = Rig(folder)
    alarm_memory.attach(rig.service)
    rig.wait(0.2)
    return rig


def stop(rig):
    rig.service.resources.close()
    return rig.service.state_dir / alarm_memory.FILE


def in_an_apnea(folder):
    rig = start(folder)
    rig.service.emit(rig.alarms.raise_("apnea", rig.now))
    return rig


def test_an_alarm_and_its_silence_come_back(tmp_path):
    rig = in_an_apnea(tmp_path)
    rig.service.command("silence", "button")
    stop(rig)
    again = start(tmp_path)
    assert [each.message for each in again.events.of(Alarm)] == ["No breathing seen. Check now."]
    assert (again.alarms.sounding(1), again.alarms.sounding(121)) == ([], ["apnea"])
    stop(again)


def test_standby_comes_back_and_says_so(tmp_path):
    rig = start(tmp_path)
    rig.service.command("standby", "hub")
    stop(rig)
    again = start(tmp_path)
    again.wait(200)
    assert [(each.state, each.origin) for each in again.events.of(Arming)] == [
        ("standby", "restart")
    ]
    assert again.events.alarms() == []
    stop(again)


@pytest.mark.parametrize(("clock_moved_s", "words"), [(7200, "120 min ago"), (-1e6, "went off,")])
def test_after_a_power_cut_an_alarm_is_not_passed_off_as_new(tmp_path, clock_moved_s, words):
    path = stop(in_an_apnea(tmp_path))
    before = {"boot": "another", "unix_time": time.time() - clock_moved_s}
    path.write_text(json.dumps(json.loads(path.read_text()) | before))
    again = start(tmp_path)
    assert words in again.alarms.active["apnea"].message
    stop(again)


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: b"",
        lambda text: text[:40],
        lambda text: b"\xff" * 9000,
        lambda text: text.replace(b'"standby"', b'"asleep"'),
        lambda text: text.replace(b'"version":1', b'"version":2'),
    ],
)
def test_a_damaged_file_means_watching_and_is_told_once(tmp_path, damage):
    rig = start(tmp_path)
    rig.service.command("standby", "ssh")
    path = stop(rig)
    path.write_bytes(damage(path.read_bytes()))
    again = start(tmp_path)
    assert (
        not again.service.pipeline.alarms.standby and "damaged" in again.service.faults["restart"]
    )
    stop(again)
    later = start(tmp_path)
    assert later.service.faults == {}
    stop(later)


def test_a_disk_that_hangs_holds_nothing_up_and_a_kill_then_loses_nothing(tmp_path, monkeypatch):
    reading, writing = os.pipe()
    monkeypatch.setattr(alarm_memory.os, "fsync", lambda _: os.read(reading, 1))
    rig = in_an_apnea(tmp_path)
    rig.wait(6)
    assert "camera" in rig.alarms.active
    until(lambda: alarm_memory._read(tmp_path / alarm_memory.DRAFT))
    again = start(tmp_path)
    assert "apnea" in again.alarms.active
    os.close(writing)
    stop(rig), stop(again), os.close(reading)


def test_a_standby_that_cannot_be_unsaved_does_not_come_back(tmp_path):
    rig = start(tmp_path)
    rig.service.command("standby", "ssh")
    until((tmp_path / alarm_memory.FILE).exists)
    (tmp_path / alarm_memory.DRAFT).mkdir()
    rig.service.command("resume", "ssh")
    until(lambda: "memory" in rig.service.faults, rig.service.loop.turn)
    stop(rig)
    again = start(tmp_path)
    assert not again.service.pipeline.alarms.standby
    stop(again)
