"""The rate of breathing just now, and the count of breaths in the last minute of clear sight."""

from collections import deque
from statistics import fmean

from ..config import Profile

RECENT_BREATHS = 4  # of the slowest kind: older intervals say nothing of the rate now


class Rate:
    def __init__(self, profile: Profile) -> None:
        self._recent_s = RECENT_BREATHS * profile.longest_breath_s
        self._intervals: deque[tuple[float, float]] = deque(maxlen=8)

    def add(self, at: float, interval_s: float) -> None:
        self._intervals.append((at, interval_s))

    def bpm(self, t: float) -> float | None:
        """From the middle half of the intervals, so that one missed breath does not show."""
        ordered = sorted(seconds for at, seconds in self._intervals if t - at < self._recent_s)
        quarter = len(ordered) // 4
        return round(60 / fmean(ordered[quarter : len(ordered) - quarter]), 1) if ordered else None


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
