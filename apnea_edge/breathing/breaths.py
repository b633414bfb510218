"""Cuts the effort signal into swings, and keeps those that the evidence makes breaths.

Only breaths teach the usual depth and period, so a pause cannot wear them down.
"""

from collections import deque
from math import inf
from statistics import median

from ..settings.profiles import Profile
from ..signals import Rhythm, Sample, Trend
from .evidence import Evidence, Swing

LEAST_SHARE, LEAST_SIGMAS = 0.15, 2.3  # a stroke that is smaller than either is not looked at
SEEN_SIGMAS = 3  # a usual breath of less is lost in the noise
FALL_SHARE = 0.25  # of its rise: with a smaller fall it is a step, as when a blanket settles
REMEMBERED = 15


class BreathDetector:
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self.breathed_at = -inf  # the best estimate, which may be later than any sure breath
        self.restart(Rhythm(inf, profile.longest_breath_s))

    def restart(self, rhythm: Rhythm) -> None:
        self._depths = deque([rhythm.depth] * 3, REMEMBERED)
        self._periods = deque([rhythm.period_s] * 3, REMEMBERED)
        self.depth, self.period_s = rhythm
        self._peak_at = self._swung_at = -inf  # of the last breath, and of the last swing
        self._evidence = Evidence()
        self._stroke: deque[Sample] = deque()  # since the last turn, and not too long ago
        self._rise: list[Sample] = []  # from the trough to the highest sample since

    def can_see(self, sample: Sample) -> bool:
        return SEEN_SIGMAS * sample.noise < self.depth

    def add(self, sample: Sample) -> list[Swing]:
        """The breaths that this sample makes sure."""
        if self._stroke and sample.t <= self._stroke[-1].t:  # a fresh pattern may lag by more
            return []
        longest = min(1.5 * self.period_s, 0.75 * self._profile.longest_breath_s)
        if self._is_stale(sample.t, longest):
            self._rise, self._stroke = [], deque()
        stroke, rise = self._stroke, self._rise
        stroke.append(sample)
        while sample.t - stroke[0].t > longest:
            stroke.popleft()
        least = max(LEAST_SHARE * self.depth, LEAST_SIGMAS * sample.noise)
        if not rise:
            trough = min(stroke, key=lambda each: each.effort)
            if sample.effort - trough.effort > least:
                since = [each for each in stroke if each.t >= trough.t]
                # The top may be past, if it was hidden by noise that has now fallen.
                top = max(since, key=lambda each: each.effort)
                self._rise = [each for each in since if each.t <= top.t]
        elif sample.effort > rise[-1].effort:
            self._climb()
        elif rise[-1].effort - sample.effort > max(least, FALL_SHARE * _height(rise)):
            self._rise, self._stroke = [], deque([sample])
            return self._weigh(_measured(rise, self.period_s))
        return []

    def vouch(self, trend: Trend) -> list[Swing]:
        """The breaths that the trend makes sure."""
        if trend.period_s < self.period_s / 1.5:  # only the deepest breaths have been timed
            self._periods, self.period_s = deque([trend.period_s] * 3, REMEMBERED), trend.period_s
        return [self._learn(each) for each in self._evidence.vouch(trend.since, trend.breathed_at)]

    def _is_stale(self, t: float, longest: float) -> bool:
        """After a gap in the samples, or a rise that did not soon fall: a step or a drift."""
        if self._stroke and t - self._stroke[-1].t > 0.5:
            return True
        rise = self._rise
        return bool(rise) and (t - rise[-1].t > longest or t - rise[0].t > 3 * longest)

    def _climb(self) -> None:
        self._rise += [each for each in self._stroke if each.t > self._rise[-1].t]
        trough = self._rise[0]
        # If the signal is upside down, a full rise in rhythm is the last breath going out.
        in_rhythm = self._rise[-1].t - self._evidence.breathed_at < 1.4 * self.period_s
        if in_rhythm and _height(self._rise) > max(self.depth / 2, 2 * SEEN_SIGMAS * trough.noise):
            self.breathed_at = max(self.breathed_at, trough.t)

    def _weigh(self, swing: Swing) -> list[Swing]:
        if swing.peak_at - self._swung_at < 0.6 * self._profile.shortest_breath_s:
            return []
        self._swung_at = swing.peak_at
        sure = self._evidence.add(swing, self.depth, self.period_s)
        self.breathed_at = max(self.breathed_at, self._evidence.breathed_at)
        return [self._learn(each) for each in sure]

    def _learn(self, swing: Swing) -> Swing:
        self._depths.append(swing.depth)
        if swing.peak_at - self._peak_at < 1.2 * self._profile.longest_breath_s:
            self._periods.append(swing.peak_at - self._peak_at)
        self.depth, self.period_s = median(self._depths), median(self._periods)
        self._peak_at = swing.peak_at
        return swing


def _height(rise: list[Sample]) -> float:
    return rise[-1].effort - rise[0].effort


def _measured(rise: list[Sample], period_s: float) -> Swing:
    """A breath is timed at nine tenths of its rise: a sharper moment than its rounded top."""
    top = rise[-1]
    level = top.effort - 0.1 * _height(rise)
    index = next(index for index, sample in enumerate(rise) if sample.effort >= level)
    below, above = rise[index - 1], rise[index]
    at = below.t + (above.t - below.t) * (level - below.effort) / (above.effort - below.effort)
    # Noise wanders farther the longer it has, so only a breath's worth of the rise counts.
    lately = [each for each in rise[:-1] if top.t - each.t < 0.7 * period_s] or rise[-2:]
    depth = top.effort - min(each.effort for each in lately)
    return Swing(at, top.t, depth, max(1e-9, top.noise, *(each.noise for each in lately)))
