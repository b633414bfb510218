"""Finds the falls in breathing effort, against a threshold that adapts to the sleeper.

The envelope is how far the chest travels in a moment. A fall is a valley in it that is deep beside
its two shoulders, and the more the envelope has wavered of late, the deeper it must be.
"""

from collections.abc import Iterator
from math import exp, log
from typing import NamedTuple

import numpy as np

from ..signals import TICK_HZ, Floats
from .waves import convolve, low_pass, minima, moving_mean, runs

BASELINE_S = 180
LONGEST_S = 120  # effort that stays low for longer is a new posture
EDGE = 0.65  # a fall ends this far up from its floor to its lower shoulder


class Span(NamedTuple):
    start: float
    end: float


class Tuning(NamedTuple):
    """`python -m tools.evaluate nights` chooses these for adults."""

    least_depth: float = 0.2  # the logarithm of shoulders over floor
    wavering: float = 0.25  # depth added for each unit of the envelope's recent spread
    lead_s: int = 10  # SpO2 may drop from a level that it had this long before a fall


def find_falls(effort: Floats, shortest_s: float, tuning: Tuning) -> list[Span]:
    """No fall spans a gap in the effort, whose units may differ on its two sides."""
    shortest = round(shortest_s * TICK_HZ)
    return [
        Span((first + left) / TICK_HZ, (first + right) / TICK_HZ)
        for first, stop in runs(np.isfinite(effort))
        if stop - first > 2 * shortest
        for left, right in _valleys(_envelope(effort[first:stop], shortest), shortest, tuning)
    ]


def _envelope(effort: Floats, shortest: int) -> Floats:
    speed = np.abs(np.gradient(convolve(effort, low_pass(0.12 * shortest))))
    return moving_mean(speed, 0.6 * shortest) + np.finfo(np.float32).tiny


def _valleys(envelope: Floats, shortest: int, tuning: Tuning) -> Iterator[tuple[int, int]]:
    floors, right = moving_mean(envelope, 1.3 * shortest), 0
    for at in _lowest_within(floors, round(0.7 * shortest)):
        if at <= right:
            continue
        recent = np.log(envelope[max(at - BASELINE_S * TICK_HZ, 0) : at : TICK_HZ])
        baseline = _median(recent)
        # In a long valley the shoulders are out of reach, and the baseline stands in for them.
        least = 0.75 * exp(baseline)
        before = max(envelope[max(at - 2 * shortest, 0) : at].max(), least)
        after = max(envelope[at : at + 3 * shortest // 2].max(), least)
        depth = (log(before) + log(after)) / 2 - log(floors[at])
        if depth < tuning.least_depth + tuning.wavering * _median(np.abs(recent - baseline)):
            continue
        edge = floors[at] + EDGE * (min(before, after) - floors[at])
        left = at - _ticks_below(envelope[right:at][::-1], edge)
        stop = at + _ticks_below(envelope[at:], edge)
        if left > 0 and shortest <= stop - left < LONGEST_S * TICK_HZ:
            right = stop
            yield left, right


def _lowest_within(wave: Floats, reach: int) -> list[int]:
    dips = np.flatnonzero((wave[1:-1] < wave[:-2]) & (wave[1:-1] <= wave[2:])) + 1
    around = minima(np.pad(wave, reach, mode="edge"), dips, 2 * reach + 1)
    lowest: list[int] = dips[wave[dips] <= around].tolist()
    return lowest


def _ticks_below(envelope: Floats, edge: float) -> int:
    above = envelope[: LONGEST_S * TICK_HZ] >= edge
    return int(above.argmax()) if above.any() else len(above)


def _median(values: Floats) -> float:
    return float(np.sort(values)[len(values) // 2])  # several times quicker than np.median
