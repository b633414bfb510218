from math import nan

import numpy as np
import pytest
from pytest import approx

from apnea_edge.devices.cameras.link import Link
from apnea_edge.frames.timing import MAX_LAG_S, CameraClock, FileClock


def placed(stamps, arrived, queued=False):
    clock = CameraClock()
    times = np.array([clock.place(*each, queued) for each in zip(stamps, arrived, strict=True)])
    assert (times <= arrived).all() and (np.diff(times) >= 0).all()
    return times, clock


def jittered(taken, seed, most_s=0.08):
    return np.maximum.accumulate(taken + np.random.default_rng(seed).uniform(0, most_s, len(taken)))


@pytest.mark.parametrize("speed", [0.9995, 1, 1.0005])
def test_a_true_clock_is_followed_through_jitter_drift_and_leaps(speed):
    taken = np.arange(0, 600, 0.1)
    stamps = speed * taken + 86_400 * ((taken > 200) & (taken < 400))
    times, _ = placed(stamps, jittered(taken, 0, 0.2))
    assert abs(times - taken).max() < 0.21
    assert np.median(abs(np.diff(times) - 0.1)) < 0.002


@pytest.mark.parametrize("fps", [5, 15, 30])
@pytest.mark.parametrize("speeds", [(0.6, 1.4), (1.4, 0.6), (1, 0.67), (0.84, 1), (0.97, 0.97)])
def test_a_wrong_clock_that_changes_gives_true_times(speeds, fps):
    taken = np.arange(0, 60, 1 / fps)
    stamps = np.cumsum(np.where(taken < 30, *speeds) / fps)
    for seed in range(5):
        arrived = jittered(taken, seed)
        times, clock = placed(stamps, arrived)
        assert (arrived - times).max() < 0.8 * MAX_LAG_S
        assert abs(times - taken)[taken % 30 > 10].max() < 0.2
        assert clock.speed == approx(speeds[1], rel=0.03) and not clock.backlog


@pytest.mark.parametrize("speed", [1, 0.7, 1.3])
@pytest.mark.parametrize("catching_up", [100, 3])
def test_frames_that_were_held_up_keep_their_times(speed, catching_up):
    taken = np.arange(0, 60, 1 / 15)
    released = taken - taken % 10 + 2 + taken % 10 / catching_up
    arrived = jittered(np.where(taken >= 10, np.maximum(taken, released), taken), 0, 0.02)
    times, _ = placed(speed * taken, arrived)
    assert abs(times - taken)[taken > 8].max() < 0.2


def test_a_burst_of_old_frames_at_the_start_is_no_fast_clock():
    taken = np.arange(-3, 20, 0.1)
    times, _ = placed(taken, jittered(taken.clip(0), 0, 0.02))
    assert abs(times - taken)[taken > 0].max() < 0.2


@pytest.mark.parametrize(
    ("delay", "queued"),
    [(lambda t: t, False), (lambda t: 2.0 * (t > 0), False), (lambda t: 0.2 * t, True)],
    ids=["half speed", "a standing delay", "a known queue"],
)
def test_a_backlog_is_not_taken_for_a_slow_clock(delay, queued):
    taken = np.arange(0, 30, 0.1)
    arrived = jittered(taken + delay((taken - 10).clip(0)), 0)
    times, _ = placed(taken, arrived, queued)
    assert (arrived - times)[arrived > 18].min() > MAX_LAG_S


def test_frames_without_timestamps_are_timed_by_a_smoothed_arrival():
    taken = np.r_[np.arange(0, 20, 0.1), np.arange(23, 40, 0.2)]
    arrived = jittered(taken, 0)
    times, _ = placed(nan * taken, arrived)
    assert abs(times - taken).max() < 0.11
    assert np.diff(times[20:200]).std() < 0.7 * np.diff(arrived[20:200]).std()


@pytest.mark.parametrize("keyframe", [22_000, 3400])
@pytest.mark.parametrize(
    ("load", "decoding_s", "queued"),
    [(0.03, 0.01, False), (0.67, 0.01, False), (1.25, 0.01, True), (0.03, 0.12, True)],
    ids=["idle", "two thirds full", "a full network", "a slow decoder"],
)
def test_a_queue_shows_in_how_packets_arrive(keyframe, load, decoding_s, queued):
    link, sent, read, bytes_a_second = Link(), 0, 0, (keyframe + 19 * 2000) / 2 / load
    for index in range(100):
        size = keyframe if index % 20 == 0 else 2000
        sent = max(sent, index / 10) + size / bytes_a_second
        asked, came = read + decoding_s, max(read + decoding_s, sent)
        link.note(size, came - asked, came - read)
        read = came
        assert index < 50 or link.queued == queued


@pytest.mark.parametrize("keyframe", [22_000, 3400, 2000])
def test_jitter_on_an_idle_link_is_no_queue(keyframe):
    link, random = Link(), np.random.default_rng(0)
    for index, took_s in enumerate(np.diff(jittered(np.arange(0, 300, 1 / 15), 1))):
        link.note((2000 if index % 20 else keyframe) + random.integers(200), took_s, took_s)
        assert not link.queued


@pytest.mark.parametrize(
    ("stamps", "times", "broken"),
    [
        ([5, 6, 7206, 7207], [0, 1, 7201, 7202], 0),
        ([nan, nan, nan], [0, 1, 2], 0),
        ([5, 6, 0, 1.5], [0, 1, 2, 3.5], 1),
        ([5, 6, 9000, 8, 9], [0, 1, 2, 3, 4], 1),
        ([5, 6, 1e9, 1e9 + 1], [0, 1, 2, 3], 1),
    ],
    ids=["a gap", "none", "back", "one stray", "a leap of years"],
)
def test_a_files_timestamps(stamps, times, broken):
    clock = FileClock(period_s=1)
    assert [t for t, _ in clock.timed((stamp, None) for stamp in stamps)] == times
    assert clock.broken == broken
