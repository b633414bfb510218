"""Tells which swings of the effort are sure to be breaths.

Each swing adds its log-likelihood ratio to a running sum, and each breath that fails to come takes
some away. So a deep swing is sure at once, and a shallow one only among others in rhythm.
"""

from math import inf, log, pi
from typing import NamedTuple

# Natural logarithms of odds
SURE = 5  # the waiting swings are breaths, but for one chance in 150
AMID = 2  # for the swing that follows a sure breath
STOPPED = -5  # the floor: after a pause, breathing must make up this much to count again
MISSED = 2.5  # one breath in twelve leaves no swing

DEPTH_SPREAD, PERIOD_SPREAD = 0.45, 0.25  # of living breath, as logarithms
ODD_DEPTH, ODD_PERIOD = 2, 1.5  # the most that a sigh or a hitch is held against it
LEAK = 0.02  # of the usual depth: other things move a still chest by about this much
RIPPLE = 4  # standard deviations: noise alone often swings this far
TAIL = 12  # the noise is known about as well as from twice this many readings


class Swing(NamedTuple):
    """A rise and a fall of the effort."""

    at: float
    peak_at: float
    depth: float
    noise: float  # the standard deviation of the effort's error
    doubtful: bool = False  # by itself it is likelier noise, so it is never reported


def log_likelihood_ratio(swing: Swing, depth: float, periods: float) -> float:
    """Of a breath against noise, given the usual depth and the usual periods since the last swing.

    The depths of breaths are log-normal. Those of noise follow Rayleigh's law, with a longer tail.
    """
    squared = swing.depth**2 / (4 * (swing.noise**2 + (LEAK * depth) ** 2))
    squared = max(squared, 2)
    as_noise = log(squared) - (TAIL + 1) * log(1 + squared / (2 * TAIL))
    odd_depth = min((log(swing.depth / depth) / DEPTH_SPREAD) ** 2 / 2, ODD_DEPTH)
    as_breath = -odd_depth - log(DEPTH_SPREAD * (2 * pi) ** 0.5)
    in_step = log(2) - min((log(periods) / PERIOD_SPREAD) ** 2 / 2, ODD_PERIOD)
    return as_breath - as_noise + in_step


class Evidence:
    def __init__(self) -> None:
        self.breathed_at = -inf  # the likeliest end of the breathing so far
        self._sum = self._highest = 0.0  # since the last sure breath
        self._swung_at: float | None = None
        self._waiting: list[Swing] = []

    def vouch(self, since: float, until: float) -> list[Swing]:
        """The waiting swings of a time in which the chest is known to have breathed."""
        sure = [swing for swing in self._waiting if since < swing.peak_at < until]
        self._waiting = [swing for swing in self._waiting if swing.peak_at >= until]
        return sure

    def add(self, swing: Swing, depth: float, period_s: float) -> list[Swing]:
        """The swings that are now sure to be breaths."""
        periods = 1 if self._swung_at is None else (swing.peak_at - self._swung_at) / period_s
        ratio = log_likelihood_ratio(swing, depth, periods)
        if ratio < -MISSED / 2:  # likelier a ripple between two breaths than one of them
            return []
        self._swung_at = swing.peak_at
        self._sum = max(self._sum - MISSED * max(periods - 1.5, 0), STOPPED)
        swing = swing._replace(doubtful=ratio < 0 and swing.depth < RIPPLE * swing.noise)
        # A sure breath vouches only for those in an unbroken run with it.
        self._waiting = [*self._waiting, swing] if periods < 2.5 else [swing]
        self._sum += ratio
        if self._sum > self._highest:
            self._highest, self.breathed_at = self._sum, swing.peak_at
        if self._sum <= STOPPED:
            self._waiting = []
        if self._sum < SURE:
            return []
        sure, self._waiting, self._sum, self._highest = self._waiting, [], AMID, 2 * AMID
        return sure
