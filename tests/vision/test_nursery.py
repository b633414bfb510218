"""One quick scene for each thing that passes for breathing. `tools.evaluate` has the long runs."""

import pytest
from pytest import approx

from apnea_edge.events import Movement, Pause
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.settings.schema import AlarmSettings, Settings
from apnea_edge.sim import Crib
from apnea_edge.sim.sleeper import Pose
from tools.harness.timeline import Timeline, play, watch


def crib(seed=0, **options):
    return Crib(seed, size=(256, 160), motion_px=0.8, **options)


DISTURBANCES = {
    "nothing": lambda night: night,
    "exposure ramps": lambda night: night.with_hunting(hz=0.5),
    "exposure steps": lambda night: night.with_hunting(hz=0.6, depth=0.08, stepped=True),
    "flicker": lambda night: night.with_flicker(hz=1.1),
    "rolling bands": lambda night: night.with_flicker(hz=0.5, depth=0.1, bands=3),
    "day/night switch": lambda night: night.with_day_and_night(24),
    "hunting focus": lambda night: night.with_focus_hunting(px=1.5, start=17),
    "slightly hunting focus": lambda night: night.with_focus_hunting(hz=0.5, px=0.7, start=17),
    "a lamp comes on": lambda night: night.with_lamp(26, depth=0.2),
    "headlights": lambda night: night.with_lamp(24, 26, depth=0.2),
    "shaking mount": lambda night: night.with_shake(hz=0.9, px=1),
    "shake in the pause": lambda night: night.with_shake(hz=0.6, px=1, start=16),
    "violent shake in the pause": lambda night: night.with_shake(hz=0.5, px=4, start=19),
    "deep, narrow bands": lambda night: night.with_flicker(hz=0.6, depth=0.25, bands=5),
    "large exposure steps": lambda night: night.with_hunting(hz=0.5, depth=0.25, stepped=True),
    "curtain": lambda night: night.with_curtain(hz=0.6),
    "curtain in the pause": lambda night: night.with_curtain(hz=1.2, px=8, start=15),
    "faint curtain in the pause": lambda night: night.with_curtain(px=1, start=15),
    "mobile": lambda night: night.with_mobile(hz=0.9, px=3),
    "mobile in the pause": lambda night: night.with_mobile(px=3, start=16),
    "keyframes": lambda night: night.with_h264(kbps=120, keyframe_s=1),
    "lost packets": lambda night: night.with_h264(kbps=120, keyframe_s=4, lost=0.02),
    "clock": lambda night: night.with_clock(),
    "dropped frames": lambda night: night.with_dropped_frames(),
    "adult leans in": lambda night: night.with_visitor(19, 38),
    "frozen": lambda night: night.with_freeze(20),
    "covered lens": lambda night: night.with_covered_lens(20),
}


@pytest.mark.parametrize("name", DISTURBANCES)
def test_nothing_hides_an_apnea(name):
    night = DISTURBANCES[name](crib().breathes(14).pauses(23))
    events = watch(night)
    missed = 2 if name == "keyframes" else 1  # an encoder takes some seconds to settle
    assert len(events.breaths(between=(0, 14))) == approx(len(night.cycles), abs=missed)
    assert events.breaths(between=(14.3, 37)) == []
    assert events.raised("apnea") == approx(night.last_breath_before(14) + 20, abs=1)


@pytest.mark.parametrize(
    "name", ["rolling bands", "shaking mount", "curtain", "mobile", "keyframes"]
)
def test_a_doll_never_breathes(name):
    events = watch(DISTURBANCES[name](crib(1).pauses(31)))
    assert events.breaths() == []
    assert events.raised("no_signal") == approx(30, abs=0.2)


@pytest.mark.parametrize(("hz", "px"), [(0.4, 1.2), (0.6, 2)])
def test_bold_edges_do_not_breathe_at_twice_the_rate_of_a_shake(hz, px):
    assert watch(Crib(size=(240, 180)).pauses(21).with_shake(hz, px)).breaths() == []


def test_a_faint_curtain_is_not_taken_for_a_shaking_camera():
    assert watch(Crib(size=(240, 180)).pauses(11).with_curtain(px=1)).breaths() == []


@pytest.mark.parametrize("limit_s", [10, 20])
def test_at_both_bounds_of_the_settings_a_pause_alarms_and_a_doll_does_not_breathe(limit_s):
    settings = Settings(alarms=AlarmSettings(long_pause_s=limit_s, apnea_s=limit_s))
    night = crib().breathes(10).pauses(22)
    events = Timeline(Pipeline(settings).run(night.frames()))
    assert events.raised("apnea") == approx(night.last_breath_before(10) + limit_s, abs=1)
    assert Timeline(Pipeline(settings).run(crib().pauses(15).frames())).breaths() == []


def test_minutes_of_pause_do_not_wear_the_threshold_down():
    events = watch(Crib(size=(160, 120)).breathes(10).pauses(180))
    assert events.breaths(between=(10.3, 190)) == []
    assert events.cleared("apnea") is None


@pytest.mark.parametrize("fault", [Crib.with_freeze, Crib.with_covered_lens])
def test_a_lost_picture_raises_camera_and_its_return_clears_it(fault):
    events = watch(fault(crib().breathes(28), 10, 20))
    assert events.raised("camera") == approx(15, abs=0.6)
    assert events.state_at(18) == "blind"
    assert events.cleared("camera") == approx(20, abs=1)
    assert events.state_at(28) == "breathing"


@pytest.mark.parametrize(("seed", "every"), [(0, 20), (1, 25), (2, 30), (3, 30), (4, 35)])
def test_a_stream_that_falls_to_a_trickle_never_passes_for_breathing(seed, every):
    frames = crib(seed).breathes(16).pauses(70).frames()
    events = play(frame for at, frame in enumerate(frames) if frame.t < 14 or at % every == 0)
    assert events.rate_s() < 20
    assert all(events.standing(t) & {"apnea", "no_signal", "camera"} for t in range(41, 84))


def test_endless_switching_between_day_and_night_ends_in_an_alarm():
    night = crib().breathes(10).pauses(22).with_day_and_night(*range(10, 32))
    events = watch(night)
    assert events.breaths(between=(10.3, 32)) == []
    assert {"apnea", "no_signal"} & set(events.alarms())


def test_a_sigh_and_periodic_breathing_raise_nothing():
    night = crib().breathes(12).sighs().breathes(9, depth=0.35)
    for _ in range(3):
        night.pauses(6).breathes(6)
    events = watch(night)
    assert len(events.breaths()) == approx(len(night.cycles), abs=1)
    assert [each.duration_s for each in events.of(Pause)] == approx([7.5] * 3, abs=0.5)
    assert events.alarms() == []


@pytest.mark.parametrize("seconds", [2, 6])
def test_breathing_is_found_again_after_a_roll(seconds):
    events = watch(crib(2).breathes(12).rolls_over(seconds).breathes(12))
    assert [each.kind for each in events.of(Movement)] == ["body"]
    assert events.breaths(between=(13, 11 + seconds)) == []
    assert events.state_at(22 + seconds) == "breathing"


def test_a_roll_at_the_edge_of_the_frame_is_not_a_lasting_visitor():
    events = watch(crib(pose=Pose(128, 66, 150, 1.3)).breathes(12).rolls_over(2).breathes(13))
    assert events.state_at(27) == "breathing"


def test_an_infant_who_moves_and_then_stops_is_not_forgotten():
    events = watch(crib().breathes(12).rolls_over(3).pauses(23).with_mobile(start=16))
    assert events.breaths(between=(15, 38)) == []
    assert events.raised("apnea") == approx(35, abs=1.5)


@pytest.mark.parametrize("seed", range(2))
def test_a_slow_roll_is_a_sign_of_life_until_it_ends(seed):
    plain = Crib(seed, size=(256, 160), contrast=0.25, motion_px=0.5)
    events = watch(plain.breathes(12).rolls_over(8).pauses(24))
    assert events.raised("apnea") == approx(40, abs=2)


def test_a_kick_is_a_body_movement_and_breathing_goes_on():
    night = crib().breathes(12).kicks(2).breathes(8)
    events = watch(night)
    (kick,) = events.of(Movement)
    assert (kick.kind, kick.t) == ("body", approx(12, abs=1))
    assert len(events.breaths()) == approx(len(night.cycles), abs=1)


def test_a_kick_in_a_pause_restarts_the_timer():
    night = crib().breathes(12).pauses(8).kicks(2, breathing=False).pauses(22)
    assert watch(night).raised("apnea") == approx(42, abs=1)


@pytest.mark.parametrize(("seed", "seconds"), [(0, 3), (1, 5), (2, 8)])
def test_a_beam_that_sweeps_over_the_crib_does_not_restart_the_timer(seed, seconds):
    events = watch(crib(seed).breathes(14).pauses(22).with_beam(22, seconds))
    assert events.standing(35.5) & {"apnea", "no_signal"}


def test_a_mobile_that_begins_to_swing_beside_the_chest_is_no_kick():
    night = crib().breathes(12).pauses(22)
    for px in (2, 2.5):
        events = watch(crib().breathes(12).pauses(22).with_mobile(hz=0.4, px=px, start=18))
        assert events.raised("apnea") == approx(night.last_breath_before(12) + 20, abs=1)


def test_a_visitor_who_hides_the_chest_is_no_sign_of_life():
    events = watch(crib().breathes(36).with_visitor(10, 36, reach=0.9))
    assert events.breaths(between=(13, 34)) == []
    assert events.alarms() == ["no_signal"]


INTRUDERS = {
    "a hand pats": lambda night: night.with_hand(17),
    "a hand rests, and its owner breathes": lambda night: night.with_hand(17, pats=False),
    "a toy swings across the chest": lambda night: night.with_mobile(0.7, 30, 17, over_chest=True),
}


@pytest.mark.parametrize("name", INTRUDERS)
@pytest.mark.parametrize("seed", [0, 1])
def test_what_moves_on_the_chest_is_no_sign_of_life(name, seed):
    night = INTRUDERS[name](crib(seed).breathes(14).pauses(23))
    events = watch(night)
    assert events.breaths(between=(14.3, 37)) == []
    assert {"apnea", "no_signal"} & set(events.alarms())


@pytest.mark.parametrize("arrives", [lambda n: n.with_visitor(14, 99), lambda n: n.with_hand(14)])
def test_one_who_comes_during_a_roll_is_not_taken_for_the_sleeper(arrives):
    events = watch(arrives(crib().breathes(12).rolls_over(4).pauses(23)))
    assert events.breaths(between=(16, 39)) == []
    assert {"apnea", "no_signal"} & set(events.alarms())


def test_a_visit_is_not_a_pick_up():
    events = watch(crib().breathes(14).pauses(23).with_visitor(10, 16))
    assert "absent" not in {events.state_at(t) for t in range(37)}
    assert {"apnea", "no_signal"} & set(events.alarms())


def test_pick_up_and_return():
    events = watch(crib().breathes(10).is_lifted_out(24).is_put_back().breathes(12))
    assert events.state_at(20) == events.state_at(39) == "absent"
    assert events.breaths(between=(16, 40)) == []
    assert events.state_at(58) == "breathing"
    assert events.alarms() == []


def test_an_infant_put_back_who_does_not_breathe_raises_an_alarm():
    events = watch(crib().breathes(10).is_lifted_out(6).is_put_back().pauses(24))
    assert events.state_at(21) == "absent"
    assert events.raised("no_signal") < 28 + 23
