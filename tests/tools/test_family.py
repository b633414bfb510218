"""The judge of `tools.evaluate family`, on events that are made up or really played."""

import numpy as np
import pytest
from pytest import approx

from apnea_edge.events import Alarm, Breath, State, Summary
from apnea_edge.sim import Crib
from tools.evaluate.alarms.family import judge
from tools.harness.timeline import Timeline
from tools.scenes.family import ENDINGS, EPISODES, Night, live_through


def night_of(*episodes, ending="stops"):
    night = Night(Crib(1, motion_px=1).breathes(20), np.random.default_rng(1))
    for name in episodes:
        night.add(name)
    night.end(ending)
    return night


def alarm(t, name, active=True):
    return Alarm(t, name=name, active=active, priority="high", message="")


def judged(night, *events):
    return judge(night, Timeline([State(0, "searching", None), *events]))


@pytest.mark.parametrize(
    ("ending", "name", "after_s", "heard", "on_time"),
    [
        ("stops", "apnea", 20, True, True),
        ("stops", "apnea", 24, True, False),
        ("stops", "apnea", 26, False, False),
        ("stops", "no_signal", 20, True, False),
        ("stops", "long_pause", 15, False, False),
        ("put back not breathing", "no_signal", 29, True, False),
        ("put back not breathing", "no_signal", 31, False, False),
    ],
)
def test_a_pause_is_heard_only_by_a_full_alarm_in_time(ending, name, after_s, heard, on_time):
    night = night_of(ending=ending)
    outcome = judged(night, alarm(night.due_from + after_s, name))
    assert (outcome.heard, outcome.on_time, outcome.stood_before) == (heard, on_time, False)


def test_an_alarm_that_clears_in_the_pause_is_not_heard():
    night = night_of()
    raised, cleared = (
        alarm(night.due_from + 20, "apnea"),
        alarm(night.due_from + 26, "apnea", False),
    )
    assert not judged(night, raised, cleared).heard


def test_an_alarm_that_never_clears_is_blamed_once_and_marked():
    night = night_of("feed", "feed")
    outcome = judged(night, alarm(night.episodes[0].start + 20, "no_signal"))
    assert [episode.alarms for episode in outcome.episodes] == [["no_signal"], None]
    assert outcome.heard and outcome.stood_before


def test_breaths_in_a_parents_arms_an_empty_crib_or_a_pause_are_invented():
    night = night_of("feed")
    up, down = night.crib.acts
    false = [up.end - 1, up.end + 10, down.start + 1, night.due_from + 5]
    assert judged(night, *(Breath(t, None) for t in [5, down.end + 5])).invented == 0
    assert judged(night, *(Breath(t, None) for t in false)).invented == len(false)


@pytest.mark.parametrize("ending", ENDINGS)
def test_every_ending_is_still_for_longer_than_it_allows(ending):
    night = night_of(*EPISODES, ending=ending)
    assert night.crib.cycles[-1].peak <= night.due_from
    assert night.crib.duration > night.due_from + night.allowed_s + 1


def test_a_restart_keeps_the_nights_clock_and_its_alarm():
    night = night_of(ending="stops, and then a restart")
    events, (restart,) = live_through(night), night.presses
    back = restart.t + restart.away_s
    assert events.raised("apnea", after=restart.t) == approx(back)
    assert judge(night, events).heard


def test_the_usual_rate_is_weighted_by_time():
    states = [(0, None), (10, 60), (11, 60), (12, 30), (20, None)]
    end = Summary(30, 30, 30, 0, None, 0)
    events = Timeline([*(State(t, "breathing", rate) for t, rate in states), end])
    assert (events.usual_rate(), events.rate_s()) == (30, 10)
    assert events.rates(since=15) == [(30, 5)] and events.usual_rate(since=20) is None
