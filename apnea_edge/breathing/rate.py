"""The rate of breathing just now, and the count of breaths in the last minute of clear sight."""

from collections import deque
from math import inf
from statistics import fmean

from ..settings.profiles import Profile

RECENT_BREATHS = 4  # of the slowest kind: older intervals say nothing of the rate now
UNTIMED_PERIODS = 1.5  # breathing that goes on this long after the last breath held another


class Rate:
    def __init__(self, profile: Profile) -> None:
        self._longest_s = profile.longest_breath_s
        self._recent_s = RECENT_BREATHS * profile.longest_breath_s
        self._intervals: deque[tuple[float, float | None]] = deque(maxlen=12)
        self._found_at = -inf

    def add(self, at: float, interval_s: float | None) -> None:
        """None stands for a breath that could not be timed."""
        self._intervals.append((at, interval_s))

    def restart(self, t: float) -> None:
        """A chest was just found."""
        self._intervals.clear()
        self._found_at = t

    def bpm(self, t: float, period_s: float) -> float | None:
        """From the middle half of the intervals, so that one missed breath does not show.

        Where one breath in six went untimed, the rest are timed poorly. Then, or if none has come
        since the find, the period of the whole wave is the better measure.
        """
        recent = [seconds for at, seconds in self._intervals if t - at < self._recent_s]
        if None in recent:  # then a long interval most likely holds another
            longest_s = UNTIMED_PERIODS * period_s
            recent = [each if each and each < longest_s else None for each in recent]
        ordered, interval_s = sorted(filter(None, recent)), inf
        just_found, untimed = t - self._found_at < self._recent_s, recent.count(None)
        if len(ordered) > 5 * untimed and (sum(ordered) >= self._longest_s or just_found):
            quarter = len(ordered) // 4
            interval_s = fmean(ordered[quarter : len(ordered) - quarter])
        elif untimed or just_found:
            interval_s = period_s
        return round(60 / interval_s, 1) if interval_s < 1.3 * self._longest_s else None


class MinuteCount:
    """Its clock runs only while the chest is in clear sight."""

    def __init__(self) -> None:
        self._seen_s = 0.0
        self._breaths: deque[float] = deque()

    @property
    def breaths(self) -> int:
        return len(self._breaths)

    @property
    def is_whole(self) -> bool:
        return self._seen_s >= 60

    def watch(self, seconds: float) -> None:
        self._seen_s += seconds
        while self._breaths and self._breaths[0] <= self._seen_s - 60:
            self._breaths.popleft()

    def add(self) -> None:
        self._breaths.append(self._seen_s)
