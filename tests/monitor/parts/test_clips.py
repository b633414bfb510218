import json
from types import SimpleNamespace

import pytest
from click.testing import CliRunner
from pytest import approx

from apnea_edge.cli import commands
from apnea_edge.errors import InputError
from apnea_edge.outputs.clips import folder
from apnea_edge.outputs.clips.file import ClipFile
from apnea_edge.sim import Crib
from tools.harness.clipped import Clipped, lateness_s, replayed

SMALL = (160, 120)


def analyzed(*words):
    result = CliRunner().invoke(
        commands, ["analyze", *map(str, words), "--json"], catch_exceptions=False
    )
    events = map(json.loads, result.stdout.splitlines())
    return {each["name"]: each["t"] for each in events if each.get("active")}


def a_few_frames():
    return Crib(size=SMALL).breathes(2).frames()


def test_analyze_replays_the_minute_before_an_alarm_with_its_settings(tmp_path):
    night = Crib(size=(240, 180), fps=15).breathes(52).pauses(15).with_h264()
    outline = (0.05, 0.1, 0.9, 0.8)
    monitor = Clipped(
        tmp_path, alarms={"long_pause_s": 10, "apnea_s": 12}, camera={"crib": outline}
    )
    kept = monitor.watch(night.frames())
    clip = ClipFile(kept["apnea"]).clip
    assert kept.keys() == {"long_pause", "apnea"}
    assert clip.alarm.t - clip.shots[0].t == approx(60, abs=0.2)
    assert sum(shot.keyframe for shot in clip.shots) in (30, 31, 32)
    assert {shot.crib for shot in clip.shots} == {outline}
    assert analyzed(kept["apnea"])["apnea"] == approx(clip.alarm.t, abs=0.5)


def test_a_clip_of_low_rate_is_long_enough_to_count_a_minute(tmp_path):
    night = Crib(size=SMALL, motion_px=0.5).breathes(30).breathes_slowly(66, every_s=8)
    assert lateness_s(Clipped(tmp_path).watch(night.frames())["low_rate"]) == approx(0, abs=1)


def test_a_replay_obeys_the_commands_and_the_profile_of_the_time(tmp_path):
    monitor = Clipped(tmp_path, profile="adult")
    for t, command in (1, "standby"), (4, "resume"):
        monitor.service.loop.at(t, lambda _, name=command: monitor.service.command(name, "page"))
    kept = monitor.watch(Crib(size=SMALL).pauses(35).frames())
    assert ClipFile(kept["no_signal"]).clip.profile == "adult"
    assert (
        replayed(kept["no_signal"]).raised("no_signal") == monitor.events.raised("no_signal") > 33
    )


def test_a_dead_camera_replays_too_and_a_spoilt_clip_is_refused(tmp_path):
    path = Clipped(tmp_path).watch(a_few_frames(), then_s=8)["camera"]
    assert lateness_s(path) == approx(0, abs=0.15)
    whole = path.read_bytes()
    middle = len(whole) // 2
    for spoilt in (b"", whole[:middle], whole[:middle] + bytes(500) + whole[middle + 500 :]):
        path.write_bytes(spoilt)
        with pytest.raises(InputError, match="not a whole clip"):
            analyzed(path)


def test_no_picture_is_kept_unless_asked_for_and_old_ones_still_expire(tmp_path):
    (tmp_path / folder.FOLDER).mkdir()
    (tmp_path / folder.FOLDER / "20200315T030000Z-apnea.clip").touch()
    monitor = Clipped(tmp_path, history={})
    monitor.watch(a_few_frames(), then_s=8)
    assert monitor.events.raised("camera") and not any(
        each.is_file() for each in tmp_path.rglob("*")
    )


def test_a_clip_never_fills_the_disk_and_system_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=200e6))
    monitor = Clipped(tmp_path)
    assert monitor.watch(a_few_frames(), then_s=8) == {}
    monitor.wait(0.1)
    assert "under 200 MB free" in monitor.service.faults["clips"]
