"""The falls in effort of Coronel et al. (2020), Section VI, as published. It is not causal."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import median_filter
from scipy.signal import butter, find_peaks, sosfiltfilt

from ..scoring.falls import Span
from ..scoring.waves import runs
from ..settings.profiles import Profile
from ..signals import TICK_HZ, Floats

THRESHOLD_FACTOR = 0.5
MAJOR_S = 120  # the paper leaves it open: here a major peak tops the median of this stretch


def published_falls(effort: Floats, shortest_s: float, profile: Profile) -> list[Span]:
    band = butter(
        2, [profile.min_rate_bpm / 120, profile.max_rate_bpm / 40], "band", fs=TICK_HZ, output="sos"
    )
    shortest = round(shortest_s * TICK_HZ)
    return [
        Span((first + left) / TICK_HZ, (first + right) / TICK_HZ)
        for first, stop in runs(np.isfinite(effort))
        if stop - first > 2 * shortest
        for left, right in _below_major_peaks(sosfiltfilt(band, effort[first:stop]))
        if right - left >= shortest
    ]


def _below_major_peaks(wave: Floats) -> list[tuple[int, int]]:
    peaks, _ = find_peaks(wave, height=0)
    if len(peaks) < 2:
        return []
    ticks = np.arange(len(wave))
    envelope = CubicSpline(peaks, wave[peaks])(ticks.clip(peaks[0], peaks[-1]))
    usual = median_filter(envelope[::TICK_HZ], MAJOR_S)[ticks // TICK_HZ]
    major, _ = find_peaks(envelope, height=usual)
    previous = np.zeros(len(wave), int)
    previous[major] = major
    previous = np.maximum.accumulate(previous)
    return runs((envelope < THRESHOLD_FACTOR * envelope[previous]) & (previous > 0))
