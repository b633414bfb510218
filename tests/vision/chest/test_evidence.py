"""The three questions, on made-up numbers, and the reasons for finding nothing."""

import numpy as np
import pytest
from pytest import approx

from apnea_edge.events import Pause, State
from apnea_edge.settings.profiles import INFANT
from apnea_edge.sim import Crib
from apnea_edge.sim.sleeper import Pose
from apnea_edge.vision.chest.buffer import StepBuffer
from apnea_edge.vision.chest.coherence import RADII, evidence_of
from apnea_edge.vision.chest.search import LEAST_EVIDENCE, SURE_EVIDENCE
from apnea_edge.vision.chest.stopping import Energy, StopTest
from apnea_edge.vision.grid import pooled
from tools.harness.timeline import new_pipeline, play, watch

BAND = np.ones((1, 30), np.float32)


def noise(seed):
    return np.random.default_rng(seed).standard_normal((30, 2, 20, 30), np.float32)


@pytest.mark.parametrize("seed", range(5))
def test_noise_is_no_evidence_however_loud_or_tuneful_each_tile_is(seed):
    votes = noise(seed) * np.exp(noise(seed + 9)[0, 0])
    votes[7] *= 20
    assert evidence_of(votes, pooled(votes, RADII[0]), BAND)[0].max() < LEAST_EVIDENCE


def test_a_motion_far_below_each_tiles_noise_is_found_by_their_agreement():
    votes = noise(0)
    votes[:, 1, 8:14, 10:16] += 0.5 * noise(1)[:, :1, 0, :1]
    evidence = evidence_of(votes, pooled(votes, RADII[0]), BAND)[0][0]
    assert evidence.max() > SURE_EVIDENCE
    assert np.unravel_index(evidence.argmax(), evidence.shape) == approx((10.5, 12.5), abs=2)


def trends(*stretches, seed=0, usual=10):
    """Each stretch is its seconds and its energy, over noise of 1. A reading lasts a period."""
    random, test, said = np.random.default_rng(seed), StopTest(), []
    for seconds, energy in stretches:
        for reading in random.exponential(1 + energy, round(seconds / 1.5)).repeat(15):
            test.add(len(said) / 10, Energy(reading, 1, usual, 1.5))
            said.append(test.trend)
    return said


@pytest.mark.parametrize("seed", range(5))
def test_faint_breathing_goes_on_and_an_hour_of_noise_does_not_bring_it_back(seed):
    said = trends((60, 10), (3600, 0), seed=seed)
    assert max(tick / 10 - said[tick].breathed_at for tick in range(200, 600)) < 15
    assert said[-1].stopped and said[-1].breathed_at == approx(59, abs=5)


def last_breathed(energies, usual=40):
    test = StopTest()
    for tick, energy in enumerate(energies):
        test.add(tick / 10, Energy(energy, 1, usual, 1))
    return test.trend.breathed_at


def test_shallow_breathing_that_stands_out_from_the_noise_ends_a_short_pause():
    assert last_breathed([40] * 200 + [1] * 30 + [5] * 200) > 38


def test_a_blip_early_in_a_pause_does_not_delay_its_alarm():
    assert last_breathed([40] * 200 + [1] * 40 + [6] * 15 + [1] * 100) == approx(19.5, abs=0.5)


def test_faint_last_breaths_move_the_end_of_breathing_by_seconds_at_most():
    test = StopTest()
    for tick, energy in enumerate([40] * 200 + [0] * 10 + [4] * 20 + [0] * 50 + [4] * 10):
        test.add(tick / 10, Energy(energy, 1, 40, 1))
    assert (test.trend.breathed_at, test.trend.faded_at) == approx((19.3, 21.9), abs=0.2)


def test_a_twitch_does_not_outweigh_the_breaths_around_it():
    buffer, peaks = StepBuffer((2, 8, 8), INFANT), []
    for twitch in (0, 30):
        for tick in range(buffer.most):
            step = np.cos(2 * np.pi * 0.07 * tick) + twitch * (100 <= tick < 103)
            buffer.add(np.full((2, 8, 8), step, np.float32))
        stretch = buffer.stretch(buffer.most)
        peaks.append(stretch.hz[abs(stretch.spectra[:, 0, 4, 4]).argmax()])
    assert peaks == approx([0.7, 0.7], abs=0.05)


def test_one_violent_twitch_does_not_end_a_pause():
    assert trends((30, 10), (9, 0), (1.5, 1e6), (9, 0))[-1].breathed_at < 33


def test_breathing_too_faint_to_time_gives_a_rate_and_an_apnea_on_time():
    night = Crib(3, motion_px=0.06).breathes(40).pauses(23)
    events = watch(night)
    assert events.alarms() == ["long_pause", "apnea"]
    assert events.raised("apnea") == approx(night.last_breath_before(40) + 20.5, abs=1.5)
    assert events.usual_rate(20) == approx(40, abs=2)


@pytest.mark.parametrize("codec", ["h264", "hevc", "mjpeg"])
def test_through_a_network_camera(codec):
    night = Crib(size=(640, 360), motion_px=0.6).breathes(20).pauses(23)
    events = watch(night.through_camera(codec, 1200 if codec == "mjpeg" else 300))
    assert events.alarms() == ["long_pause", "apnea"]
    assert events.breaths(between=(20.3, 43)) == []
    assert events.raised("apnea") == approx(night.last_breath_before(20) + 20.5, abs=1.5)


def test_too_few_frames_give_no_rate_and_no_breath_times():
    events = watch(Crib(fps=2, rate_bpm=80, motion_px=1).breathes(35))
    assert events.breaths() == [] and events.summary.rate_bpm is None
    assert {each.rate_bpm for each in events.of(State)} == {None}


def test_the_record_of_a_pause_runs_on_through_a_change_of_size():
    small, large = (
        Crib(size=size).breathes(12).pauses(28).breathes(10) for size in [(200, 150), (320, 240)]
    )
    frames = [*(f for f in small.frames() if f.t < 20), *(f for f in large.frames() if f.t >= 20)]
    events = play(frames)
    assert "apnea" in events.alarms()
    assert [each.duration_s for each in events.of(Pause)] == approx([29.5], abs=2)


OBSTACLES = {
    "too_dark": lambda: Crib(light=0.12).pauses(8),
    "no_sleeper": lambda: Crib(drawn=False).pauses(8),
    "too_far": lambda: Crib(size=(640, 360), pose=Pose(300, 180, 110, 0.3)).pauses(8),
    "too_compressed": lambda: Crib(size=(640, 360)).pauses(12).through_camera(kbps=100),
    "no_motion": lambda: Crib().pauses(8),
}


@pytest.mark.parametrize("name", OBSTACLES)
def test_it_says_why_it_finds_nothing(name):
    pipeline = new_pipeline()
    list(pipeline.run(OBSTACLES[name]().frames()))
    assert pipeline.front_end.obstacle == name
