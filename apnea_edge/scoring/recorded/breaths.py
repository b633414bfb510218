"""Finds the breaths in a whole recorded effort signal, such as a belt's.

The tests are those of the live detector. But a file states neither its noise nor its depth of
breath, so both are surveyed first, and a night is too long to take a sample at a time.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...settings.profiles import Profile
from ...signals import TICK_HZ, Floats, Mask
from ...vision.cycles import turning_points
from ..waves import convolve, low_pass, minima, runs
from .rhythm import ROUNDING, survey

SENSOR_OFF_S = 180  # without a breath
DEPTH_SHARE, PLAIN = 0.18, 6  # a breath exceeds this share of the usual depth, and times the noise
TICKS_AT_ONCE = 2**16  # a week has six million, and each copy of them takes 48 MB


class Breathing(NamedTuple):
    breaths: Floats  # their times
    observed: Mask  # the ticks at which a breath would have been found
    rate_bpm: float | None  # of the rhythm, which may be too faint for single breaths


def find_breathing(effort: Floats, profile: Profile) -> Breathing:
    present = np.isfinite(effort)
    nothing = Breathing(np.zeros(0), np.zeros_like(present), None)
    if present.sum() < 2 * profile.longest_breath_s * TICK_HZ:
        return nothing
    wave = _bridged(effort, present)
    wave /= wave.std() or 1
    if not (found := survey(wave, profile)):
        return nothing
    rate_bpm, (rhythm_ticks, periods, depths), (noise_ticks, noises) = found
    period, bell = 60 / rate_bpm * TICK_HZ, low_pass(np.percentile(periods, 10) / 2)
    wave = convolve(wave, bell)
    # Only a rhythm teaches the depth, so a pause cannot wear it down.
    depths, noises = _steadied(depths), _steadied(noises)
    observed, steps = present.copy(), np.diff(wave, prepend=wave[0])
    for start in range(0, len(wave), TICKS_AT_ONCE):
        ticks = np.arange(start, min(start + TICKS_AT_ONCE, len(wave)))
        depth = np.interp(ticks, rhythm_ticks, depths)
        noise = np.interp(ticks, noise_ticks, noises) * np.linalg.norm(bell)
        observed[ticks] &= depth > 1.5 * PLAIN * noise
        steps[ticks] /= np.maximum(DEPTH_SHARE * depth, PLAIN * noise)
    peaks = _peaks(np.cumsum(steps, out=steps), period, profile)
    peaks = peaks[observed[peaks]]
    between = observed.copy()
    between[peaks] = False
    for start, stop in runs(between):
        if stop - start > SENSOR_OFF_S * TICK_HZ:
            observed[start:stop] = False
    return Breathing((peaks + _vertex(wave, peaks)) / TICK_HZ, observed, round(rate_bpm, 1))


def _bridged(effort: Floats, present: Mask) -> Floats:
    """With a straight line across each gap."""
    wave, ends = effort.copy(), np.unique(np.array(runs(present)) - [0, 1])
    wave[~present] = np.interp(np.flatnonzero(~present), ends, effort[ends])
    return wave


def _steadied(values: Floats) -> Floats:
    """One movement does not set the scale of the breaths around it."""
    steady: Floats = np.median(sliding_window_view(np.pad(values, 3, mode="reflect"), 7), axis=1)
    return steady


def _peaks(wave: Floats, period: float, profile: Profile) -> np.ndarray:
    """The tops of what rises by one unit and falls by one, each quickly enough."""
    before, here, after = wave[:-2], wave[1:-1], wave[2:]
    bent = ((here > before) & (here >= after)) | ((here < before) & (here <= after))
    bends = np.flatnonzero(np.r_[True, bent, True])  # no other tick can be a turn
    turns = bends[turning_points(wave[bends], 1)]
    reach = round(min(1.5 * period, 0.75 * profile.longest_breath_s * TICK_HZ))
    padded = np.pad(wave, reach, mode="edge")
    dips = np.maximum(minima(padded, turns, reach), minima(padded, turns + reach, reach + 1))
    is_top = np.diff(wave[turns], prepend=np.inf) > 0
    if len(turns) > 1:
        is_top[0] = not is_top[1]
    peaks: np.ndarray = turns[is_top & (wave[turns] - dips > 1)]
    return peaks[np.diff(peaks, prepend=-np.inf) >= 0.6 * profile.shortest_breath_s * TICK_HZ]


def _vertex(wave: Floats, peaks: np.ndarray) -> Floats:
    """How far from its tick each peak truly lies."""
    before, top, after = wave[peaks - 1], wave[peaks], wave[peaks + 1]
    bend = np.maximum(2 * top - before - after, ROUNDING)
    offset: Floats = np.clip((after - before) / (2 * bend), -0.5, 0.5)
    return offset
