"""Where a recorded signal shows breathing beyond doubt, how deep it is there, and how noisy.

A clean signal shows it by a run of even cycles, and a noisy one by a peak in its spectrum.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...settings.profiles import Profile
from ...signals import TICK_HZ, Floats
from ...vision.cycles import turning_points
from ..waves import convolve, low_pass, moving_mean, runs

BLOCK_S = 60
CLEAR_PEAK = 20  # times the spectrum's floor
EVEN_STROKES = 12  # in a row, each like the one before
LEAST_SHARE = 0.03  # of a recording's blocks; noise passes either test in far fewer
ROUNDING = 1e-14  # less power than this is the arithmetic's own


class Survey(NamedTuple):
    rate_bpm: float
    rhythms: Floats  # rows of the tick, period in ticks and depth of each stretch of breathing
    noises: Floats  # rows of the tick of each block and the deviation of its noise


def survey(wave: Floats, profile: Profile) -> Survey | None:
    """None if nothing in this wave, whose deviation is about 1, is breathing."""
    smooth = convolve(wave, low_pass(profile.shortest_breath_s * TICK_HZ / 2))
    smooth -= moving_mean(smooth, profile.longest_breath_s * TICK_HZ)
    rhythms, noises = [], []
    for block in _blocks(len(wave), BLOCK_S * TICK_HZ):
        middle = (block.start + block.stop) / 2
        period, noise = _spectrum(wave[block], profile)
        noises.append((middle, noise))
        if period:
            swing = convolve(smooth[block], low_pass(period / 3))
            rhythms.append((middle, period, 8**0.5 * float(swing.std())))
        elif even := _even_cycles(smooth[block], profile):
            rhythms.append((middle, *even))
    if len(rhythms) < LEAST_SHARE * len(noises):
        return None
    period = float(np.median([period for _, period, _ in rhythms]))
    return Survey(60 * TICK_HZ / period, np.array(rhythms).T, np.array(noises).T)


def _blocks(length: int, size: int) -> Iterator[slice]:
    """They overlap by about half."""
    if length < 1.5 * size:
        yield slice(0, length)
    else:
        for start in np.linspace(0, length - size, round(2 * length / size) - 1, dtype=int):
            yield slice(start, start + size)


def _spectrum(block: Floats, profile: Profile) -> tuple[float | None, float]:
    """The period of a clear peak, and the deviation of the noise above the band."""
    ramp, padding = np.linspace(-1, 1, len(block)), 8
    block = block - block.mean() - ramp * (block @ ramp) / (ramp @ ramp)
    size = padding * BLOCK_S * TICK_HZ
    power = np.abs(np.fft.rfft(block, size)) ** 2 / len(block) + ROUNDING
    rates = np.fft.rfftfreq(size, 1 / TICK_HZ) * 60
    low, high, above, end = np.searchsorted(
        rates, [0.92 * profile.min_rate_bpm, *np.multiply([1.08, 1.5, 3], profile.max_rate_bpm)]
    )
    peak = low + power[low:high].argmax()
    # Drift is noise that only slopes down, so a peak must also top what is slower than it.
    floor = max(_mean_of_noise(power[low:high]), _mean_of_noise(power[peak // 3 : 4 * peak // 5]))
    period = size / peak if power[peak] > CLEAR_PEAK * floor else None
    return period, _mean_of_noise(power[above:end]) ** 0.5


def _mean_of_noise(power: Floats) -> float:
    """From the median, which a few peaks do not move."""
    return float(np.sort(power)[len(power) // 2] / np.log(2))


def _even_cycles(block: Floats, profile: Profile) -> tuple[float, float] | None:
    """The period and depth of the longest run, if it is long enough."""
    turns = np.array(turning_points(block, float(np.median(np.abs(block))) + ROUNDING**0.5), int)
    periods, strokes = turns[2:] - turns[:-2], np.abs(np.diff(block[turns]))[1:]
    even = np.abs(np.log(periods[2:] / periods[:-2])) < 0.3
    alike = np.abs(np.log(strokes[2:] / strokes[:-2])) < 0.4
    first, stop = max(runs(even & alike), key=lambda run: run[1] - run[0], default=(0, 0))
    if stop - first < EVEN_STROKES:
        return None
    period = float(periods[first:stop].mean())
    in_band = 0.92 * profile.shortest_breath_s < period / TICK_HZ < 1.08 * profile.longest_breath_s
    return (period, float(strokes[first:stop].mean())) if in_band else None
