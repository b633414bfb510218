"""Finds breaths in the effort signal.

A breath is a rise and then a fall. Each must be quick enough, a fair share of the usual depth, and
above the noise by the rule in `proof`. Only breaths teach the usual depth, so a pause cannot wear
it down.
"""

from collections import deque
from statistics import median

from .._signals import Rhythm, Sample
from ..config import Profile
from .proof import PLAIN, Proof, Swing

DEPTH_SHARE = 0.18  # of the usual depth
FAINT = 4  # the least stroke, over the noise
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
        self._peak_at = float("-inf")  # of the last breath
        self._proof = Proof()
        self._stroke: deque[Sample] = deque()  # since the last turn, and not too long ago
        self._rise: list[Sample] = []  # from the trough to the highest sample since

    def can_see(self, sample: Sample) -> bool:
        return PLAIN * sample.noise < 2 * self.depth

    def add(self, sample: Sample) -> list[float]:
        """The times of the breaths that this sample proves."""
        longest = min(1.5 * self.period_s, 0.75 * self._profile.longest_breath_s)
        if self._is_stale(sample.t, longest):
            self._rise, self._stroke = [], deque()
        stroke = self._stroke
        stroke.append(sample)
        while sample.t - stroke[0].t > longest:
            stroke.popleft()
        factor = PLAIN if sample.t - self._peak_at < 0.6 * self.period_s else FAINT
        needed = max(DEPTH_SHARE * self.depth, factor * max(each.noise for each in stroke))
        if not self._rise:
            trough = min(stroke, key=lambda each: each.effort)
            if sample.effort - trough.effort > needed:
                self._rise = [each for each in stroke if each.t >= trough.t]
        elif sample.effort > self._rise[-1].effort:
            self._climb()
        elif self._rise[-1].effort - sample.effort > needed:
            rise, self._rise, self._stroke = self._rise, [], deque([sample])
            return [self._learn(each) for each in self._proved_by(_measured(rise, self.period_s))]
        return []

    def _is_stale(self, t: float, longest: float) -> bool:
        """After a gap in the samples, or a rise that did not soon fall: a step or a drift."""
        if self._stroke and t - self._stroke[-1].t > 0.5:
            return True
        rise = self._rise
        return bool(rise) and (t - rise[-1].t > longest or t - rise[0].t > 3 * longest)

    def _climb(self) -> None:
        self._rise += [each for each in self._stroke if each.t > self._rise[-1].t]
        trough, top = self._rise[0], self._rise[-1]
        # If the signal is upside down, a full rise in rhythm is the last breath going out.
        if trough.t - self._peak_at < self.period_s and top.effort - trough.effort > self.depth / 2:
            self.stirred_at = max(self.stirred_at, trough.t)

    def _proved_by(self, swing: Swing) -> list[Swing]:
        since_s = swing.peak_at - self._peak_at
        if since_s < 0.6 * self._profile.shortest_breath_s:
            return []
        return self._proof.add(swing, self.depth, self.period_s, since_s < 2.5 * self.period_s)

    def _learn(self, swing: Swing) -> float:
        self._depths.append(swing.depth)
        if swing.peak_at - self._peak_at < 1.2 * self._profile.longest_breath_s:
            self._periods.append(swing.peak_at - self._peak_at)
        self.depth, self.period_s = median(self._depths), median(self._periods)
        self._peak_at, self.stirred_at = swing.peak_at, max(self.stirred_at, swing.peak_at)
        return swing.at


def _measured(rise: list[Sample], period_s: float) -> Swing:
    """A breath is timed at nine tenths of its rise: a sharper moment than its rounded top."""
    depth = rise[-1].effort - rise[0].effort
    level = rise[-1].effort - 0.1 * depth
    index = next(index for index, sample in enumerate(rise) if sample.effort >= level)
    below, above = rise[index - 1], rise[index]
    at = below.t + (above.t - below.t) * (level - below.effort) / (above.effort - below.effort)
    lately = [each.effort for each in rise if rise[-1].t - each.t < period_s / 2 + 0.051]
    noise = max(1e-9, *(each.noise for each in rise))
    return Swing(at, rise[-1].t, depth, rise[-1].effort - min(lately), noise)
