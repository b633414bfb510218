from contextlib import nullcontext
from datetime import datetime
from itertools import groupby
from typing import get_args

import pytest
from gpiozero import Device
from gpiozero.pins.mock import MockFactory
from pytest import approx

from apnea_edge.alarms.annunciator import SILENCE_S
from apnea_edge.alarms.table import ALARMS, Sound
from apnea_edge.devices import gpio
from apnea_edge.devices.cadences import CHIRPS, LIGHTS, SOUNDS
from apnea_edge.events import Alarm, Arming, ArmingState, StateName
from apnea_edge.monitor.parts import panel
from apnea_edge.sim import Crib
from tools.harness.rig import Rig, until

BURST, BEEPS, TONE = [0.1] * 5, [0.2] * 3, [1.0]


class Bench(Rig):
    def __init__(self, folder, **settings):
        super().__init__(folder, **settings)
        self.panel, self.levels = panel.Panel(self.service), {}
        self.sounder, self.led, self.button = map(Device.pin_factory.pin, (17, 27, 22))
        self.each_step.append(self.step)

    def step(self, now):
        self.panel.step(now)
        self.levels[now] = {"sounder": self.sounder.state, "led": self.led.state}

    def pulses(self, part, since=0):
        """When each began, and how long it lasted."""
        times = [t for t in self.levels if t >= since]
        runs = [list(run) for on, run in groupby(times, lambda t: self.levels[t][part]) if on]
        return {run[0]: round(0.025 * len(run), 1) for run in runs}

    def listen(self, seconds, part="sounder"):
        since = self.now + 0.01
        self.wait(seconds)
        return list(self.pulses(part, since).values())

    def press(self, seconds=0.2):
        self.button.drive_low()
        self.wait(seconds)
        self.button.drive_high()
        self.wait(0.1)


@pytest.fixture
def pins(monkeypatch):
    monkeypatch.setenv("GPIOZERO_PIN_FACTORY", "mock")
    monkeypatch.setattr(Device, "pin_factory", MockFactory())
    return Device.pin_factory


@pytest.fixture
def bench(pins, tmp_path):
    """On standby, so that only a test raises alarms."""
    bench = Bench(tmp_path)
    bench.service.command("standby", "ssh")
    bench.wait(1.5)
    yield bench
    bench.panel.close()


def test_every_sound_and_state_has_a_pattern():
    assert SOUNDS.keys() == set(get_args(Sound)) and LIGHTS.keys() == set(get_args(StateName))


def test_each_change_of_arming_has_its_own_chirp_and_light(pins, tmp_path):
    assert CHIRPS.keys() == set(get_args(ArmingState)) and LIGHTS["absent"] != LIGHTS["standby"]
    bench = Bench(tmp_path)
    assert bench.listen(1) == [0.1]
    for state, beeps in {"standby": [0.1, 0.1], "absent": [0.4, 0.1], "watching": [0.1]}.items():
        bench.service.emit([Arming(bench.now, state, "requested", "hub")])
        assert bench.listen(1.15) == beeps


def test_the_sounder_can_be_tested(bench):
    assert bench.listen(3) == []
    assert bench.service.sounder.test()
    assert bench.listen(10) == BURST + BEEPS + TONE


@pytest.mark.parametrize(
    ("name", "beeps"), [("apnea", BURST), ("long_pause", BEEPS), ("camera", TONE), ("system", [])]
)
def test_each_kind_of_alarm_has_its_own_sound(bench, name, beeps):
    bench.alarms.raise_(name, bench.now)
    assert bench.listen(1.3) == beeps
    bench.alarms.clear(name, bench.now)
    assert bench.listen(5) == []


def test_the_most_urgent_alarm_takes_over_at_once(bench):
    bench.panel.test()
    for name in reversed(ALARMS):
        bench.alarms.raise_(name, bench.now)
        bench.wait(0.3)
    assert set(bench.listen(5)) == {0.1}


def test_a_press_silences_for_a_while_but_not_a_new_alarm(bench):
    bench.alarms.raise_("oximeter", bench.now)
    bench.press()
    assert bench.listen(SILENCE_S - 2) == []
    assert bench.pulses("led", since=100)
    assert bench.listen(4) == TONE
    bench.press()
    bench.alarms.raise_("low_spo2", bench.now)
    assert bench.listen(1.3) == BURST
    assert bench.service.pipeline.alarms.standby


def test_a_press_resumes_and_a_hold_is_standby(bench):
    alarms = bench.service.pipeline.alarms
    bench.press()
    assert not alarms.standby
    bench.press(2.5)
    assert not alarms.standby
    bench.press(3.2)
    assert alarms.standby
    bench.wait(1)
    assert bench.listen(2, "led") == [2.0]


@pytest.mark.parametrize("alarm_comes_s", [-1, 1])
def test_a_finger_that_stays_on_the_button_in_an_apnea_only_silences(pins, tmp_path, alarm_comes_s):
    bench = Bench(tmp_path)
    bench.service.loop.at(2 + alarm_comes_s, lambda now: bench.alarms.raise_("apnea", now) and None)
    bench.wait(2)
    bench.press(6)
    assert "apnea" in bench.alarms.active and bench.events.of(Arming) == []
    bench.press()
    bench.press(3.2)
    assert [(each.state, each.origin) for each in bench.events.of(Arming)] == [
        ("standby", "button")
    ]
    assert bench.events.of(Alarm)[-1].reason == "standby"


@pytest.mark.parametrize("supervised", [False, True])
def test_a_sounder_whose_thread_dies_is_not_passed_over(pins, tmp_path, monkeypatch, supervised):
    monkeypatch.setenv("NOTIFY_SOCKET", "nobody" * supervised)
    service = Rig(tmp_path).service
    with service.resources:
        panel.attach(service)
        is_running = service.sounder.is_running
        until(is_running, service.loop.turn)
        monkeypatch.setattr(panel.Panel, "step", lambda *_: 1 / 0)
        until(lambda: not is_running())
        with pytest.raises(ZeroDivisionError) if supervised else nullcontext():
            service.loop.turn()
    assert "nothing will sound" in service.faults["sounder"]


def test_a_button_stuck_since_the_start_does_nothing(pins, tmp_path):
    bench = Bench(tmp_path)
    bench.button._set_pull = lambda _: None  # shorted to ground
    bench.wait(7)
    assert bench.alarms.sounding(7) == ["camera"] and bench.pulses("sounder", since=4)


def test_a_broken_led_is_a_fault_and_leaves_the_sounder_alone(bench):
    bench.led._set_state = None
    bench.alarms.raise_("apnea", bench.now)
    assert bench.listen(1.3) == BURST
    assert "GPIO 27" in bench.service.faults["led"]
    del bench.led._set_state
    bench.wait(panel.RETRY_S)
    assert bench.service.faults == {}


def test_when_the_loop_hangs_the_thread_sounds_by_itself(pins, tmp_path, monkeypatch):
    monkeypatch.setattr(panel, "STALLED_S", 0.1)
    service = Rig(tmp_path).service
    with service.resources:
        panel.attach(service)
        service.loop.turn()  # its last
        until(lambda: service.report("sounder")["playing"] == "cannot_see")
        until(lambda: pins.pin(17).state)
    assert not pins.pin(17).state


@pytest.mark.parametrize(("wired", "faults"), [({}, []), ({"sounder": 18}, ["sounder"])])
def test_without_gpio_only_a_sounder_that_was_asked_for_is_a_fault(
    tmp_path, monkeypatch, wired, faults
):
    monkeypatch.delenv("GPIOZERO_PIN_FACTORY", raising=False)
    monkeypatch.setattr(gpio, "MODEL", tmp_path / "no-pi")
    rig = Rig(tmp_path, pins=wired)
    rig.each_step.append(panel.Panel(rig.service).step)
    rig.wait(1)
    assert list(rig.service.faults) == faults
    assert ("system" in rig.alarms.active) == bool(faults)
    assert not rig.service.sounder.test()


@pytest.mark.parametrize("leap", [-86_400, 86_400])
def test_a_leap_of_the_wall_clock_moves_no_alarm_pause_or_silence(pins, tmp_path, leap):
    bench, night = Bench(tmp_path), Crib().breathes(12).pauses(26)
    stopped_at = night.last_breath_before(12)
    for at in (20, 36):
        bench.service.loop.at(at, lambda _: setattr(bench, "wall", bench.wall + leap))
    bench.service.loop.at(35, lambda _: bench.service.command("silence", "ssh"))
    bench.play(night.frames())
    bench.service.emit(bench.service.pipeline.finish())
    beeps = bench.pulses("sounder", since=1)
    assert min(beeps) == approx(stopped_at + 15, abs=1)
    assert min(t for t in beeps if beeps[t] == 0.1) == approx(stopped_at + 20, abs=1)
    assert max(beeps) <= 35
    assert bench.events.summary.duration_s == approx(38, abs=0.2)
    alarm = bench.events.of(Alarm)[0]
    assert datetime.fromisoformat(alarm.time).timestamp() == approx(1.8e9 + leap + alarm.t, abs=1)
