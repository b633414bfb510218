"""Finds breaths in the effort signal.

A breath is a rise and then a fall. Each must be quick enough, a fair share of the usual depth, and
well above the noise. Only breaths teach the usual depth, so a pause cannot wear it down.
"""

from collections import deque
from statistics import median
from typing import NamedTuple

from .._signals import Rhythm, Sample
from ..config import Profile

DEPTH_SHARE, FAINT_SHARE = 0.18, 0.4  # of the usual depth; a faint breath may not be shallow too
REMEMBERED = 15
# Strokes over noise. The fainter a breath, the more its timing must speak for it.
FAINT, PLAIN, CERTAIN = 4, 6, 10
FAINT_RUN, PLAIN_RUN = 5, 3  # breaths in step that prove each other after a pause


class _Swing(NamedTuple):
    at: float
    peak_at: float
    depth: float
    snr: float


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
        self._unproved: list[_Swing] = []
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
            return [self._learn(swing) for swing in self._proved_by(_measured(rise))]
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

    def _proved_by(self, swing: _Swing) -> list[_Swing]:
        since_s, run = swing.peak_at - self._peak_at, self._unproved
        if since_s < 0.6 * self._profile.shortest_breath_s:
            return []
        if swing.snr < PLAIN and swing.depth < FAINT_SHARE * self.depth:
            return []
        if since_s < (2.5 if swing.snr > PLAIN else 1.8) * self.period_s:
            run, proved = [swing], True
        else:
            in_step = run and 0.7 < (swing.peak_at - run[-1].peak_at) / self.period_s < 1.4
            run = [*run, swing] if in_step else [swing]
            plain = sum(each.snr > PLAIN for each in run)
            proved = swing.snr > CERTAIN or plain >= PLAIN_RUN or len(run) >= FAINT_RUN
        self._unproved = [] if proved else run
        return run if proved else []

    def _learn(self, swing: _Swing) -> float:
        self._depths.append(swing.depth)
        if swing.peak_at - self._peak_at < 1.2 * self._profile.longest_breath_s:
            self._periods.append(swing.peak_at - self._peak_at)
        self.depth, self.period_s = median(self._depths), median(self._periods)
        self._peak_at, self.stirred_at = swing.peak_at, max(self.stirred_at, swing.peak_at)
        return swing.at


def _measured(rise: list[Sample]) -> _Swing:
    """A breath is timed at nine tenths of its rise: a sharper moment than its rounded top."""
    depth = rise[-1].effort - rise[0].effort
    level = rise[-1].effort - 0.1 * depth
    index = next(index for index, sample in enumerate(rise) if sample.effort >= level)
    below, above = rise[index - 1], rise[index]
    at = below.t + (above.t - below.t) * (level - below.effort) / (above.effort - below.effort)
    return _Swing(at, rise[-1].t, depth, depth / max(1e-9, *(each.noise for each in rise)))
