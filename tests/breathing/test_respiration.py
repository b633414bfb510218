import numpy as np
import pytest
from pytest import approx

from apnea_edge.breathing.breaths import BreathDetector
from apnea_edge.breathing.evidence import Evidence, Swing
from apnea_edge.events import Breath, Severity, State
from apnea_edge.settings.profiles import INFANT
from apnea_edge.signals import Rhythm, Sample
from tests.nights import night


@pytest.mark.parametrize(
    ("scene", "swings", "breaths"),
    [("dim", 1, 0), ("dim", 3, 3), ("faint", 1, 0), ("faint", 3, 0), ("faint", 6, 6)],
)
def test_the_fainter_the_swings_in_a_pause_the_longer_the_run_they_need(scene, swings, breaths):
    events = night(("breathes", 6), ("still", 9), (scene, 1.5 * swings), ("still", 2))
    assert len(events.breaths(between=(7, 30))) == breaths


def test_shallow_breaths_that_follow_deep_ones_count():
    assert len(night(("breathes", 6), ("shallow", 9), ("still", 1)).breaths(between=(6, 16))) == 6


def test_faint_swings_out_of_step_are_never_breaths():
    events = night(("breathes", 6), ("still", 9), *[("faint", 1.5), ("still", 3)] * 8)
    assert events.breaths(between=(7, 60)) == []


def test_a_ripple_in_a_short_pause_stays_doubtful_among_sure_breaths():
    evidence, depths = Evidence(), [0.5, 0.26, 0.5]
    for index, depth in enumerate(depths):
        assert evidence.add(Swing(2 * index, 2 * index, depth, noise=0.08), 1, 2) == []
    assert [swing.doubtful for swing in evidence.vouch(-1, 5)] == [False, True, False]


def test_each_long_pause_counts_once_and_an_unfinished_one_too():
    events = night(
        *[("breathes", 30), ("still", 16), ("breathes", 30), ("still", 10), ("breathes", 90)],
        *[("still", 60), ("breathes", 120), ("dark", 50)],
    )
    assert [(each.t, each.pauses) for each in events.of(Severity)] == [(200, 2), (400, 0)]
    assert [each.observed_s for each in events.of(Severity)] == approx([200, 156], abs=1)


def test_an_interval_across_a_loss_of_sight_is_unknown():
    breaths = night(("breathes", 6), ("hidden", 3), ("breathes", 3)).of(Breath)
    assert [each.interval_ms for each in breaths] == [None, 1500, 1500, 1500, None, 1500]


@pytest.mark.parametrize("every_s", [8, 14])
def test_lone_breaths_do_not_show_the_rate_of_before(every_s):
    events = night(("breathes", 15), *[("still", every_s - 1.5), ("breathes", 1.5)] * 12)
    assert {each.rate_bpm for each in events.of(State) if each.t > 31} == {None}


@pytest.mark.parametrize("seed", range(5))
def test_every_swing_has_a_depth_however_the_noise_comes_and_goes(seed):
    random, detector = np.random.default_rng(seed), BreathDetector(INFANT)
    detector.restart(Rhythm(depth=1, period_s=2))
    efforts = np.convolve(random.normal(size=5000), np.hanning(25) / 3, "same")
    noises = np.repeat(10 ** random.uniform(-2, 0.5, 250), 20)
    samples = map(Sample, np.arange(5000) / 10, efforts, noises)
    depths = [swing.depth for sample in samples for swing in detector.add(sample)]
    assert len(depths) > 10 and min(depths) > 0
