"""Finds the breaths in a whole recorded effort signal, such as a belt's.

The tests are those of the live detector. But a file states neither its noise nor its depth of
breath, so both are read from its spectrum, and a night is too long to take a sample at a time.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._signals import TICK_HZ, Floats, Mask
from ..config import Profile
from ..vision.rhythm import turning_points
from .breaths import DEPTH_SHARE, NOISE_FACTOR
from .waves import convolve, low_pass, moving_mean, runs

BLOCK_S = 60
CLEAR_PEAK = 20  # times the spectrum's floor; noise alone all but never reaches it
SENSOR_OFF_S = 180  # without a breath
ROUNDING = 1e-14  # less power than this is the arithmetic's own


class Breathing(NamedTuple):
    breaths: Floats  # their times
    observed: Mask  # the ticks at which a breath would have been found
    rate_bpm: float | None  # from the spectrum, which shows a rhythm too faint for single breaths


def find_breathing(effort: Floats, profile: Profile) -> Breathing:
    present = np.isfinite(effort)
    nothing = Breathing(np.zeros(0), np.zeros_like(present), None)
    if present.sum() < 2 * profile.longest_breath_s * TICK_HZ:
        return nothing
    ticks = np.arange(len(effort))
    wave: Floats = np.interp(ticks, ticks[present], effort[present])
    wave /= wave.std() or 1
    size = min(BLOCK_S * TICK_HZ, len(wave))
    starts = np.linspace(0, len(wave) - size, 1 + round(2 * (len(wave) - size) / size), dtype=int)
    if len(wave) < 1.5 * size:
        size, starts = len(wave), np.zeros(1, int)
    rates, noises = np.array([_spectrum(wave[at : at + size], profile) for at in starts]).T
    rhythmic = np.isfinite(rates)
    if not rhythmic.any():
        return nothing
    rate_bpm = float(np.median(rates[rhythmic]))
    period, middles = 60 / rate_bpm * TICK_HZ, starts + size // 2
    bell = low_pass(period / 2)
    wave = convolve(wave, bell)
    # Only blocks with a rhythm teach the depth, so a pause cannot wear it down.
    swing = wave - moving_mean(wave, 2 * period)
    depths = np.array([8**0.5 * swing[at : at + size].std() for at in starts[rhythmic]])
    depth = np.interp(ticks, middles[rhythmic], _steadied(depths))
    noise = np.interp(ticks, middles, _steadied(noises)) * np.linalg.norm(bell)
    observed = present & (depth > 1.5 * NOISE_FACTOR * noise)
    needed = np.maximum(DEPTH_SHARE * depth, NOISE_FACTOR * noise)
    peaks = _peaks(np.cumsum(np.diff(wave, prepend=wave[0]) / needed), period, profile)
    peaks = peaks[observed[peaks]]
    between = observed.copy()
    between[peaks] = False
    for start, stop in runs(between):
        if stop - start > SENSOR_OFF_S * TICK_HZ:
            observed[start:stop] = False
    return Breathing((peaks + _vertex(wave, peaks)) / TICK_HZ, observed, round(rate_bpm, 1))


def _spectrum(block: Floats, profile: Profile) -> tuple[float, float]:
    """The rate of a clear rhythm or NaN, and the deviation of the noise in each sample."""
    ticks = np.linspace(-1, 1, len(block))
    block = block - block.mean()
    block = block - ticks * (block @ ticks) / (ticks @ ticks)
    size = 16 * BLOCK_S * TICK_HZ
    power = np.abs(np.fft.rfft(block, size)) ** 2 / len(block) + ROUNDING
    rates = np.fft.rfftfreq(size, 1 / TICK_HZ) * 60
    low, high, above, end = np.searchsorted(
        rates, [0.92 * profile.min_rate_bpm, *np.multiply([1.08, 1.5, 3], profile.max_rate_bpm)]
    )
    # Drift is noise that slopes, so the floor is the higher of a level and a power law.
    slope, level = np.polyfit(np.log(rates[low:end:8]), np.log(power[low:end:8]), 1)
    peak = low + power[low:high].argmax()
    floor = max(
        _mean_of_noise(power[low:high]), np.exp(level + np.euler_gamma) * rates[peak] ** slope
    )
    clear = power[peak] > CLEAR_PEAK * floor
    return rates[peak] if clear else np.nan, _mean_of_noise(power[above:end]) ** 0.5


def _mean_of_noise(power: Floats) -> float:
    return float(np.median(power[::8]) / np.log(2))


def _steadied(values: Floats) -> Floats:
    """One movement does not set the scale of the breaths around it."""
    steady: Floats = np.median(sliding_window_view(np.pad(values, 3, mode="reflect"), 7), axis=1)
    return steady


def _peaks(wave: Floats, period: float, profile: Profile) -> np.ndarray:
    """The tops of what rises by one unit and falls by one, each quickly enough."""
    turns = np.array(turning_points(wave, 1), int)
    reach = round(min(1.5 * period, 0.75 * profile.longest_breath_s * TICK_HZ))
    around = sliding_window_view(np.pad(wave, reach, mode="edge"), 2 * reach + 1)[turns]
    dips = np.maximum(around[:, :reach].min(axis=1), around[:, reach:].min(axis=1))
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
