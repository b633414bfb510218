"""Finds breaths in the effort signal.

A breath is a rise and then a fall. Each must be quick enough, a fair share of the usual depth, and
far above the noise. Only breaths teach the usual depth, so a pause cannot wear it down.
"""

from collections import deque
from statistics import median

from .._signals import Rhythm, Sample
from ..config import Profile

DEPTH_SHARE = 0.18
NOISE_FACTOR = 6
DUE_NOISE_FACTOR = 4  # a breath that comes when one is due needs less proof
REMEMBERED = 15


class BreathDetector:
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self.stirred_at = float("-inf")  # when the last sure stroke of breathing began
        self.restart(Rhythm(float("inf"), profile.longest_breath_s))

    def restart(self, rhythm: Rhythm) -> None:
        self._depths = deque([rhythm.depth] * 3, REMEMBERED)
        self._periods = deque([rhythm.period_s] * 3, REMEMBERED)
        self.depth, self.period_s = rhythm
        self._peak_at, self._in_rhythm = float("-inf"), False
        self.interrupt()

    def interrupt(self) -> None:
        self._stroke: deque[Sample] = deque()  # since the last turn, and not too long ago
        self._rise: list[Sample] = []  # from the trough to the highest sample since

    def can_see(self, sample: Sample) -> bool:
        return NOISE_FACTOR * sample.noise < 2 * self.depth

    def add(self, sample: Sample) -> float | None:
        """The time of the breath that this sample proves, if any."""
        stroke = self._stroke
        if stroke and sample.t - stroke[-1].t > 0.5:
            self.interrupt()
            stroke = self._stroke
        stroke.append(sample)
        longest = min(1.5 * self.period_s, 0.75 * self._profile.longest_breath_s)
        while sample.t - stroke[0].t > longest:
            stroke.popleft()
        due = 0.6 * self.period_s < sample.t - self._peak_at < 1.8 * self.period_s
        factor = DUE_NOISE_FACTOR if due else NOISE_FACTOR
        needed = max(DEPTH_SHARE * self.depth, factor * max(each.noise for each in stroke))
        if not self._rise:
            self._await_rise(needed)
        elif sample.effort > self._rise[-1].effort:
            self._rise += [each for each in stroke if each.t > self._rise[-1].t]
            # If the signal is upside down, a full rise may be the last breath going out.
            if self._in_rhythm and sample.effort - self._rise[0].effort > self.depth / 2:
                self.stirred_at = max(self.stirred_at, self._rise[0].t)
        elif self._rise[-1].effort - sample.effort > needed:
            return self._complete(sample)
        if self._rise and (
            sample.t - self._rise[-1].t > longest or sample.t - self._rise[0].t > 3 * longest
        ):
            self._rise = []  # a step or a drift: what goes up must soon come down
            self._stroke = deque([sample])
        return None

    def _await_rise(self, needed: float) -> None:
        trough = min(self._stroke, key=lambda each: each.effort)
        if self._stroke[-1].effort - trough.effort > needed:
            self._rise = [each for each in self._stroke if each.t >= trough.t]
            self._in_rhythm = trough.t - self._peak_at < self.period_s

    def _complete(self, sample: Sample) -> float | None:
        rise, self._rise, self._stroke = self._rise, [], deque([sample])
        peak, depth = rise[-1], rise[-1].effort - rise[0].effort
        period_s = peak.t - self._peak_at
        if period_s < 0.6 * self._profile.shortest_breath_s:
            return None
        self._depths.append(depth)
        if period_s < 1.2 * self._profile.longest_breath_s:
            self._periods.append(period_s)
        self.depth, self.period_s = median(self._depths), median(self._periods)
        self._peak_at, self.stirred_at = peak.t, max(self.stirred_at, peak.t)
        return _time_of(rise, peak.effort - 0.1 * depth)


def _time_of(rise: list[Sample], effort: float) -> float:
    """When the rise first reached this effort: a sharper moment than its rounded top."""
    at = next(index for index, sample in enumerate(rise) if sample.effort >= effort)
    below, above = rise[at - 1], rise[at]
    return below.t + (above.t - below.t) * (effort - below.effort) / (above.effort - below.effort)
