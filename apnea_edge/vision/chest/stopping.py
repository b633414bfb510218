"""Has it stopped? A running test between "the pattern goes on" and "there is only noise".

It is Page's cumulative sum, over the chest's energy in the band of its breathing. The sum's latest
high point is the best estimate of when breathing was last there, so no single breath need be sure.
A second sum listens for shallow breathing. It starts behind, so that a blip cannot delay an alarm.
"""

from math import inf, log
from typing import NamedTuple

from ...signals import TICK_HZ, Trend

LEAK = 0.02  # of breathing's energy: a heartbeat or a draught may move a still chest this much
LEAST_CONTRAST = 3  # breathing is taken to be at least this far above the noise
LONG_S, WARY = 8, 2  # a codec's noise can be misjudged by this, and must not end so long a pause
CLEAR = 2  # with less contrast than this, stillness cannot be told from breathing
TAIL_S = 3  # for so long after sure breathing, shallow breaths count with no further proof
LAG_PERIODS = 0.65  # from a breath's peak to the end of its energy
# Natural logarithms of odds
MOST_FOR, MOST_AGAINST = 3, 1.5  # in one period: a twitch or a shallow breath decides nothing
FLOOR = -6  # after a pause, breathing must make up this much to count again
STOPPED = -3
SHALLOW_FROM = -2.5
SHALLOW_FOR, SHALLOW_AGAINST = 1.2, 0.4  # in a second, since a codec's blips are brief; in a period


class Energy(NamedTuple):
    """In the band of breathing, at one tick."""

    measured: float
    of_noise: float
    of_breathing: float  # as a rule
    period_s: float


def _log_ratio(energy: float, contrast: float) -> float:
    """Breathing and noise are both taken as Gaussian. A period gives one independent reading."""
    contrast = max(contrast, LEAST_CONTRAST)
    return energy * contrast / (1 + contrast) - log(1 + contrast)


def _shallow_ratio(energy: float) -> float:
    return min(max(_log_ratio(energy, LEAST_CONTRAST), -SHALLOW_AGAINST), MOST_FOR)


class StopTest:
    def __init__(self, never_still: bool = False) -> None:
        self.trend = Trend()
        self._sum, self._rose_from = float(STOPPED if never_still else FLOOR), inf
        self._shallow, self._shallow_from = float(FLOOR), inf
        self._tail, self._sure_at = 0.0, -inf

    def doubt(self) -> None:
        """Breathing must prove itself afresh."""
        self._sum = self._shallow = FLOOR
        self._rose_from = self._shallow_from = inf
        self._sure_at = -inf
        self.trend = self.trend._replace(stopped=True, clear=False, resuming=False)

    def add(self, t: float, reading: Energy) -> None:
        energy, noise, usual, period_s = reading
        long = t - LONG_S > self.trend.breathed_at > -inf
        still = noise * WARY**long + LEAK * usual + 1e-12
        ratio = _log_ratio(energy / still, usual / still)
        step = min(max(ratio, -MOST_AGAINST), MOST_FOR) / (period_s * TICK_HZ)
        self._sum = min(max(self._sum + step, FLOOR), 0)

        since, breathed_at, _, stopped, *_ = self.trend
        if self._rose_from > t or (step < 0 and self._sum < STOPPED):
            self._rose_from, stopped = t, True
        if self._hears_shallow(t, energy / still, period_s, FLOOR if long else SHALLOW_FROM):
            self._sum, self._rose_from = 0, min(self._rose_from, self._shallow_from)
        if self._sum == 0:
            self._shallow, self._shallow_from, self._tail, self._sure_at = SHALLOW_FROM, t, 0, t
            since = self._rose_from if stopped else since
            breathed_at, stopped = max(t - LAG_PERIODS * period_s, breathed_at), False
        resuming, clear = stopped and self._sum > FLOOR + 1, usual > CLEAR * still
        faded_at = max(self.trend.faded_at, self._fades_at(t, energy / still, period_s))
        self.trend = Trend(since, breathed_at, period_s, stopped, clear, resuming, faded_at)

    def _fades_at(self, t: float, energy: float, period_s: float) -> float:
        """The last breaths are often the faintest, and the alarm would come early without them."""
        self._tail = min(self._tail + _shallow_ratio(energy), 0)
        return t - period_s if self._tail == 0 and 0 < t - self._sure_at < TAIL_S else -inf

    def _hears_shallow(self, t: float, energy: float, period_s: float, floor: float) -> bool:
        self._shallow += min(_shallow_ratio(energy) / period_s, SHALLOW_FOR) / TICK_HZ
        if self._shallow <= SHALLOW_FROM:
            self._shallow, self._shallow_from = max(self._shallow, floor), t
        return self._shallow >= 0
