"""The rate of breathing just now."""

from collections import deque
from statistics import fmean


class Rate:
    def __init__(self) -> None:
        self._intervals: deque[float] = deque(maxlen=8)

    @property
    def bpm(self) -> float | None:
        """From the middle half of the intervals, so that one missed breath does not show."""
        ordered, quarter = sorted(self._intervals), len(self._intervals) // 4
        return round(60 / fmean(ordered[quarter : len(ordered) - quarter]), 1) if ordered else None

    def add(self, interval_s: float) -> None:
        self._intervals.append(interval_s)

    def forget(self) -> None:
        self._intervals.clear()
