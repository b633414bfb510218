from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from apnea_edge.devices import pwm
from apnea_edge.devices.pan_tilt import Angles
from apnea_edge.events import Breath, Infant, Movement, State
from apnea_edge.monitor.parts.servos import aim, steering
from apnea_edge.monitor.parts.servos.aim import DEAD_BAND, SLEW_DEG_S, Aim
from apnea_edge.signals import Frame
from tools.harness.gimbal import Gimbal, crib_at
from tools.harness.rig import Rig

AT_THE_EDGE = (0.7, 0.4, 0.3, 0.2)


def test_an_infant_at_the_edge_is_centred_and_an_apnea_then_alarms_on_time(tmp_path):
    night = crib_at(0.45, 0.3).breathes(18).pauses(22)
    run = Gimbal(night, tmp_path)
    assert max(offset for t, offset in run.offsets.items() if t > 15) < DEAD_BAND
    assert 0.5 < min(run.pulses) < max(run.pulses) < 15
    assert run.events.breaths(between=(18, 40)) == []
    assert run.events.raised("apnea") == approx(night.last_breath_before(18) + 20, abs=1)
    saved = steering._load(tmp_path / steering.FILE_NAME)
    assert saved == approx((run.report["pan_deg"], run.report["tilt_deg"]), abs=0.1)


def test_an_infant_out_of_view_is_found_before_the_grace_ends(tmp_path):
    run = Gimbal(crib_at(0.85, 0).breathes(32), tmp_path)
    assert run.offsets[25] < DEAD_BAND
    assert run.events.alarms() == [] and run.events.state_at(31) == "breathing"


def test_a_move_yields_no_breath_and_does_not_restart_the_pause_timer(tmp_path, monkeypatch):
    choose = Aim._choose  # held back, so that breathing stops just as the camera turns
    monkeypatch.setattr(Aim, "_choose", lambda self: choose(self) if self._t > 12 else None)
    # The turn brings a curtain to where the chest was in the picture.
    night = crib_at(-0.2, 0, seed=1, room=(480, 300)).breathes(12.5).pauses(21).with_curtain()
    run = Gimbal(night, tmp_path)
    assert 12 < min(run.pulses) < max(run.pulses) < 15
    assert run.events.breaths(between=(12.5, 40)) == [] and run.events.of(Movement) == []
    assert run.events.raised("apnea") == approx(night.last_breath_before(12.5) + 20, abs=1)


def test_a_servo_that_turns_the_wrong_way_goes_back_and_says_so(tmp_path):
    run = Gimbal(crib_at(0.3, 0).breathes(12), tmp_path, reverse_pan=True)
    assert run.offsets[11] == approx(0.3, abs=0.01) and run.report["moves"] == 2
    assert "reverse_pan" in run.report["problem"] and run.events.alarms() == ["system"]


class Policy:
    """An `Aim` that is told what is seen."""

    def __init__(self, folder, **pan_tilt):
        service = Rig(folder, pan_tilt=pan_tilt).service
        service.pipeline.frame = Frame(0, np.zeros((240, 320)))
        self.pipeline, self.t, self.box = service.pipeline, 0.0, AT_THE_EDGE
        self.aim = Aim(service.settings.pan_tilt, service.pipeline, Angles(), look=lambda: None)

    def run(self, seconds, state="breathing", breathes=True):
        self.pipeline.state, path = State(self.t, state, None), [self.aim.angles]
        for _ in range(round(seconds / 0.02)):
            self.t += 0.02
            self.aim.hear(Infant(self.t, 1, self.box))
            if breathes:
                self.aim.hear(Breath(self.t, None))
            self.aim.advance(self.t)
            path.append(self.aim.angles)
        return path


@pytest.mark.parametrize("state", ["paused", "moving", "blind", "absent", "standby"])
def test_it_turns_only_while_all_is_calm(tmp_path, state):
    assert set(Policy(tmp_path).run(10, state)) == {Angles()}


@pytest.mark.parametrize("name", ["apnea", "long_pause", "no_signal", "low_spo2"])
def test_an_alarm_stops_a_turn_at_once(tmp_path, name):
    policy = Policy(tmp_path)
    halfway = policy.run(0.2)[-1]
    assert policy.aim.moving
    policy.pipeline.alarms.annunciator.raise_(name, policy.t)
    assert set(policy.run(20)) == {halfway} and not policy.aim.moving


def test_it_does_not_turn_once_a_breath_is_overdue(tmp_path):
    policy = Policy(tmp_path)
    policy.box = None
    policy.run(1)
    policy.run(aim.BREATH_S, breathes=False)
    policy.box = AT_THE_EDGE
    assert set(policy.run(25, "searching", breathes=False)) == {Angles()}


def test_it_keeps_to_the_dead_band_the_slew_rate_and_the_limits(tmp_path):
    policy = Policy(tmp_path, pan_limit_deg=10)
    policy.box = (0.5, 0.3, 0.2, 0.2)
    assert set(policy.run(5)) == {Angles()}
    policy.box = AT_THE_EDGE
    path = policy.run(1)
    assert min(path) == approx((-10, 0))
    assert max(abs(a.pan - b.pan) for a, b in pairwise(path)) == approx(0.02 * SLEW_DEG_S)


def test_it_never_turns_from_a_breathing_chest_to_a_box_elsewhere(tmp_path, monkeypatch):
    policy = Policy(tmp_path)
    monkeypatch.setattr(type(policy.pipeline.front_end), "chest", (0.1, 0.4, 0.2, 0.2))
    assert set(policy.run(10)) == {Angles()}


def test_a_search_that_finds_nobody_is_home_before_the_grace_ends(tmp_path):
    policy = Policy(tmp_path)
    policy.box = None
    path = policy.run(aim.HOME_BY_S - 1, "searching", breathes=False)
    assert min(path).pan < -40 and max(path).pan > 40
    assert path[-1] == approx((0, 0), abs=1e-6)
    assert len(set(policy.run(60, "searching", breathes=False))) == 1


def test_missing_servos_and_a_file_cut_short_are_told_of(tmp_path, monkeypatch, caplog):
    monkeypatch.delenv("GPIOZERO_PIN_FACTORY", raising=False)
    monkeypatch.setattr(pwm, "SYSFS", tmp_path)
    (tmp_path / steering.FILE_NAME).write_text('{"version": 1, "pa')
    rig = Rig(tmp_path, pan_tilt={"enabled": True})
    with rig.service.resources:
        steering.attach(rig.service)
        rig.wait(4)
    assert "pwm-2chan" in rig.alarms.active["system"].message
    assert "pan_tilt.json cannot be read" in caplog.text


def test_a_nudge_turns_on_standby_too_and_stops_at_the_limit(tmp_path):
    rig = Rig(tmp_path, pan_tilt={"enabled": True, "tilt_limit_deg": 8, "reverse_tilt": True})
    rig.service.command("standby", "page")
    turning = Aim(rig.service.settings.pan_tilt, rig.service.pipeline, Angles(), lambda: None)
    rig.each_step.append(turning.advance)
    reached = []
    while turning.nudge(0, 1):
        rig.wait(1)
        reached.append(turning.angles.tilt)
    assert reached == approx([-5, -8]) and not turning.moving
