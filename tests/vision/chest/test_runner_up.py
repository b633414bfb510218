"""When the locator points at the wrong one of two sources, the other is watched all the same."""

import numpy as np
import pytest

from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.settings.schema import Settings
from apnea_edge.sim import Crib
from apnea_edge.sim.script import Script
from tools.harness.timeline import Timeline


def halves(left, right):
    """The locator's map, with these chances of a body in the two halves of the picture."""
    return np.tile(np.repeat(np.float32([left, right]), 12), (16, 1))


def misled(night, left, right):
    pipeline, events = Pipeline(Settings()), []
    for frame in night.frames():
        events += pipeline.feed(frame)
        if frame.t == 0:
            pipeline.front_end.suggest(halves(left, right))
    return Timeline(events)


def two_sources(seed, stopping):
    both = Crib(seed, size=(256, 160), motion_px=0.8), Script(seed + 9, rate_bpm=31)
    for index, script in enumerate(both):
        script.breathes(25).pauses(30) if index == stopping else script.breathes(55)
    return both[0].with_twin(both[1])


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("stopping", range(2))
def test_an_alarm_sounds_whichever_of_two_doubtful_sources_stops(seed, stopping):
    events = misled(two_sources(seed, stopping), 0.45, 0.3)
    assert len(events.breaths(between=(10, 25))) > 5
    assert events.breaths(between=(29, 55)) == []
    assert events.standing(50) & {"apnea", "no_signal"}


def test_and_none_while_both_go_on():
    assert misled(two_sources(0, stopping=None), 0.45, 0.3).alarms() == []


def test_a_far_likelier_source_takes_the_place_of_the_first_that_was_found():
    night = two_sources(0, stopping=None)
    pipeline = Pipeline(Settings())
    sides = []
    for frame in night.frames():
        pipeline.feed(frame)
        if frame.t in (0, 15):
            pipeline.front_end.suggest(halves(0.2, 0.95) if frame.t else halves(0.6, 0.05))
        if frame.t in (14, 54):
            sides.append("left" if pipeline.front_end.chest[0] < 0.4 else "right")
    assert sides == ["left", "right"]


@pytest.mark.parametrize(("away_s", "found"), [(0, False), (70, True)])
def test_after_a_resume_the_twins_place_counts_only_if_it_has_long_been_still(away_s, found):
    twin = Script(9, rate_bpm=31).breathes(25).pauses(away_s).breathes(25)
    night = Crib(0, size=(256, 160), motion_px=0.8).breathes(25).pauses(away_s + 25)
    pipeline, events = Pipeline(Settings()), []
    for frame in night.with_twin(twin).frames():
        events += pipeline.feed(frame)
        if frame.t == 0:
            pipeline.front_end.suggest(halves(0.1, 0.9))
        if frame.t == 10:
            pipeline.front_end.suggest(halves(0.9, 0.9))
        if frame.t == 26:
            events += pipeline.command("standby", "ssh") + pipeline.command("resume", "ssh")
    assert bool(Timeline(events).breaths(between=(27, np.inf))) == found
