"""Ordinary life, from frames to alarms. `tools.evaluate family` plays whole nights of it."""

import pytest
from pytest import approx

from apnea_edge.events import Arming, State
from apnea_edge.sim import Crib
from apnea_edge.sim.script import Script
from apnea_edge.sim.sleeper import Pose
from tools.harness.timeline import Timeline, new_pipeline, watch

seeds = pytest.mark.parametrize("seed", range(3))


def crib(seed, **options):
    return Crib(seed, size=(256, 160), motion_px=0.8, **options)


def with_presses(night, *presses):
    pipeline, events, presses = new_pipeline(), [], list(presses)
    for frame in night.frames():
        if presses and frame.t >= presses[0][0]:
            events += pipeline.command(presses.pop(0)[1], "button")
        events += pipeline.feed(frame)
    return Timeline(events + pipeline.finish())


def due(night):
    return night.last_breath_before(night.duration) + 20


def armings(events):
    return [(each.state, each.reason) for each in events.of(Arming)]


@pytest.mark.parametrize("seed", range(6))
def test_an_apnea_after_a_feed_alarms_on_time(seed):
    night = crib(seed).breathes(10 + seed).is_lifted_out(12).is_put_back().breathes(14).pauses(22)
    events = watch(night.with_curtain() if seed % 3 == 2 else night)
    assert events.raised("apnea") == approx(due(night), abs=1)


@seeds
def test_a_large_parent_feeds_the_infant_and_lays_it_in_a_new_place(seed):
    night = crib(seed).breathes(12).is_picked_up(15 + 2 * seed).is_laid_down()
    left_at = night.duration
    events = watch(night.breathes(14).pauses(22))
    assert armings(events)[0] == ("absent", "lifted_out")
    assert events.state_at(left_at + 10) == "breathing"
    assert events.alarms() == ["long_pause", "apnea"]
    assert events.raised("apnea") == approx(due(night), abs=1)


@seeds
def test_a_hand_that_rests_on_a_still_infant_is_not_breathing(seed):
    events = watch(Crib(seed).pauses(45).with_hand(-10, pats=False))
    assert events.breaths() == []
    assert events.standing(44) == {"no_signal"}


@seeds
def test_nor_is_one_that_was_laid_on_before_a_standby(seed):
    night = crib(seed).breathes(10).pauses(70).with_hand(31 + seed, pats=False)
    events = with_presses(night, (38, "standby"), (42, "resume"))
    assert events.breaths(between=(10.3, 80)) == []
    assert events.standing(79) & {"apnea", "no_signal"}


@pytest.mark.parametrize(("seed", "every_s"), [(0, 8), (1, 14), (2, 11)])
def test_lone_breaths_raise_low_rate_and_show_no_false_rate(seed, every_s):
    events = watch(crib(seed).breathes(12).breathes_slowly(80, every_s))
    assert "low_rate" in events.standing(90)
    assert {each.rate_bpm for each in events.of(State) if each.t > 35} == {None}


@seeds
def test_six_breaths_after_a_feed_end_standby(seed):
    night = crib(seed).breathes(12).is_picked_up(8).is_laid_down().breathes(9).pauses(25)
    events = with_presses(night, (10, "standby"))
    assert events.standing(due(night) + 2) & {"apnea", "no_signal"}


@pytest.mark.parametrize("seed", range(6))
def test_a_plain_cover_is_not_an_empty_crib(seed):
    night = crib(seed).breathes(12).is_covered().breathes(seed + 1).pauses(24)
    events = watch(night)
    assert armings(events) == []
    assert events.standing(night.duration - 1) & {"apnea", "no_signal"}


@seeds
def test_a_gap_in_the_frames_leaves_an_empty_crib_empty(seed):
    events = watch(crib(seed).breathes(10).is_lifted_out(45).with_gap(24 + seed, 24.8 + seed))
    assert armings(events) == [("absent", "lifted_out")]
    assert events.alarms() == []


@seeds
def test_an_infant_who_is_moved_in_the_dark_is_found_again(seed):
    events = watch(crib(seed).breathes(12).breathes_in_the_dark(6, moved=True).breathes(16))
    assert events.state_at(33) == "breathing"
    assert "apnea" not in events.alarms()


@pytest.mark.parametrize("stopping", [0, 1])
@pytest.mark.parametrize("seed", range(2))
def test_twins_raise_a_warning_that_stands_when_one_stops(seed, stopping):
    twins = Crib(seed, motion_px=0.8), Script(seed + 9, rate_bpm=31)
    twins[stopping].breathes(25).pauses(35)
    twins[1 - stopping].breathes(60)
    assert watch(twins[0].with_twin(twins[1])).standing(59) & {"apnea", "system"}


@seeds
def test_a_jolt_does_not_make_a_visitor_of_a_sleeper_at_the_edge(seed):
    night = crib(seed, pose=Pose(128, 66, 150, 1.3)).breathes(16).with_jolt(0.3 + 0.3 * seed)
    assert watch(night).state_at(15) == "breathing"


@seeds
def test_standby_ends_over_an_infant_who_stopped_while_out_of_sight(seed):
    night = crib(seed).breathes(20).pauses(135).with_soothing(16, 24)
    assert with_presses(night, (14, "standby")).standing(154) & {"apnea", "no_signal"}


@pytest.mark.parametrize(("seed", "hz", "px", "start"), [(0, 0.65, 1, 18), (1, 0.4, 3, 37)])
def test_a_toy_that_starts_over_a_stopped_chest_does_not_replace_it(seed, hz, px, start):
    events = watch(crib(seed).breathes(15).pauses(45).with_mobile(hz, px, start, over_chest=True))
    assert events.breaths(between=(15.3, 60)) == []
    assert events.standing(59) & {"apnea", "no_signal"}


@pytest.mark.parametrize("seed", [1, 2])
def test_a_jolt_does_not_hand_the_watch_to_the_twin_who_breathes(seed):
    night = crib(seed).breathes(20).pauses(30).with_twin(Script(seed + 9, 33).breathes(50))
    assert watch(night.with_jolt(25)).standing(49) & {"apnea", "no_signal", "system"}


def test_an_arm_that_stays_does_not_become_part_of_the_room():
    events = watch(crib(1).breathes(15).pauses(140).with_hand(20, pats=False))
    assert events.breaths(between=(15.3, 155)) == []
    assert events.standing(154) & {"apnea", "no_signal"}
