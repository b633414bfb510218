"""The falls in effort of Coronel et al. (2020), Section VI, as published. It is not causal.

The major peaks of the envelope cut the night into segments. A segment is an event if it lasts 10 s
and falls below half of the peak that begins it.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import butter, find_peaks, sosfiltfilt

from ..scoring.falls import Span
from ..scoring.waves import runs
from ..settings.profiles import Profile
from ..signals import TICK_HZ, Floats

THRESHOLD_FACTOR = 0.5
APART = 2  # the paper leaves it open: major peaks are this many shortest events apart


class Segment(NamedTuple):
    span: Span
    envelope: Floats  # as a share of the major peak that begins it


def published_falls(
    effort: Floats, shortest_s: float, profile: Profile, apart: float = APART
) -> list[Span]:
    return [
        span
        for span, envelope in segments(effort, apart * shortest_s, profile)
        if span.end - span.start >= shortest_s and envelope.min() < THRESHOLD_FACTOR
    ]


def segments(effort: Floats, apart_s: float, profile: Profile) -> Iterator[Segment]:
    """From each major peak to the next. None spans a gap in the effort."""
    edges_hz = profile.min_rate_bpm / 60, profile.max_rate_bpm / 40  # for adults, the paper's 1 Hz
    band = butter(2, edges_hz, "band", fs=TICK_HZ, output="sos")
    for first, stop in runs(np.isfinite(effort)):
        if stop - first <= 2 * profile.longest_breath_s * TICK_HZ:
            continue
        envelope = _upper_envelope(sosfiltfilt(band, effort[first:stop]))
        major, _ = find_peaks(envelope, distance=max(apart_s * TICK_HZ, 1))
        for left, right in pairwise(major[envelope[major] > 0].tolist()):
            span = Span((first + left) / TICK_HZ, (first + right) / TICK_HZ)
            yield Segment(span, envelope[left:right] / envelope[left])


def _upper_envelope(wave: Floats) -> Floats:
    peaks, _ = find_peaks(wave, height=0)
    if len(peaks) < 2:
        return np.zeros_like(wave)
    ticks = np.arange(len(wave)).clip(peaks[0], peaks[-1])
    return np.asarray(CubicSpline(peaks, wave[peaks])(ticks))
