"""Breathing is found by itself, at any size and rate of frame and of breath."""

import numpy as np
import pytest
from pytest import approx

from apnea_edge.events import Breath
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.settings.schema import Settings
from apnea_edge.sim import Crib
from tools.harness.timeline import Timeline, watch


@pytest.mark.parametrize(("rate_bpm", "motion_px"), [(18, 0.3), (45, 0.25), (80, 2)])
def test_each_cycle_holds_one_breath(rate_bpm, motion_px):
    night = Crib(1, rate_bpm=rate_bpm, motion_px=motion_px).breathes(24).pauses(1)
    events = watch(night)
    assert {len(events.breaths(between=(c.start, c.end))) for c in night.cycles[1:]} == {1}
    assert events.summary.rate_bpm == approx(rate_bpm, rel=0.06)


@pytest.mark.parametrize(
    ("size", "fps"), [((160, 120), 8), ((181, 321), 12), ((640, 360), 60), ((1920, 1080), 8)]
)
def test_any_size_and_frame_rate(size, fps):
    night = Crib(2, size=size, fps=fps, rate_bpm=50, motion_px=max(size) / 300).breathes(9.6)
    assert watch(night).summary.rate_bpm == approx(50, abs=3)


def test_an_adult_breathes_too_slowly_for_an_infant():
    night = Crib(3, size=(200, 150), rate_bpm=9, motion_px=1).breathes(40)
    assert watch(night, "adult").summary.rate_bpm == approx(9, abs=1)
    assert watch(night, "infant").breaths() == []


def test_intervals_are_the_times_between_breaths():
    first, *rest = watch(Crib(size=(200, 150)).breathes(12)).of(Breath)
    assert first.interval_ms is None
    gaps = 1000 * np.diff([each.t for each in (first, *rest)])
    assert [each.interval_ms for each in rest] == approx(gaps, abs=2)


def test_the_frame_size_may_change_on_the_way():
    small, large = Crib(size=(200, 150)).breathes(10), Crib().breathes(10)
    frames = [*small.frames(), *(frame._replace(t=frame.t + 10) for frame in large.frames())]
    events = Timeline(Pipeline(Settings()).run(frames))
    assert len(events.breaths(between=(11, 20))) >= 5


def test_the_unit_of_effort_holds_however_often_the_pattern_is_fitted_again():
    pipeline, depths = Pipeline(Settings()), []
    for event in pipeline.run(Crib(size=(160, 120), motion_px=0.4).breathes(420).frames()):
        if isinstance(event, Breath):
            depths.append(pipeline.respiration.detector.depth)
    assert np.median(depths[-30:]) == approx(np.median(depths[:30]), rel=0.15)
