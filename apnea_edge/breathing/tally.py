"""Counts for the severity windows and the summary, in memory that does not grow."""

from collections import Counter
from statistics import median

from msgspec.structs import replace

from ..events import MovementKind, Severity, Summary

WINDOW_S = 200
SEVERE_S = 15


def vahi(overbreathings: int, deep_breaths: int, seconds: float) -> float:
    """Wang's index for adults (Eq. 20), from the gasps that follow apneas."""
    return (overbreathings + deep_breaths / 2) / (seconds / 3600)


class Tally:
    def __init__(self, with_vahi: bool = False) -> None:
        self.movements: Counter[MovementKind] = Counter()
        self._with_vahi = with_vahi
        self._breaths = self._pauses = self._severe = 0
        self._observed_s = self._observed_before = 0.0
        self._intervals_ms: Counter[int] = Counter()
        self._window_end = float(WINDOW_S)
        self._counted_since: float | None = None

    def observe(self, seconds: float) -> None:
        self._observed_s += seconds

    def breath(self, interval_ms: int | None) -> None:
        """Give the interval only if it counts toward the rate."""
        self._breaths += 1
        if interval_ms:
            self._intervals_ms[interval_ms] += 1

    def pause(self, since: float, duration_s: float) -> None:
        self._pauses += 1
        self._count_once(since, duration_s)

    def window(self, t: float, since: float, paused_s: float) -> list[Severity]:
        """The window that has ended by `t`, if any, with the pause still going on."""
        if t < self._window_end:
            return []
        self._count_once(since, paused_s)
        observed_s = min(self._observed_s - self._observed_before, WINDOW_S)
        event = Severity(self._window_end, WINDOW_S, self._severe, round(observed_s, 1))
        self._severe, self._observed_before = 0, self._observed_s
        self._window_end += WINDOW_S
        return [event]

    def summary(self, t: float) -> Summary:
        intervals_ms = self._intervals_ms
        rate = round(60_000 / median(intervals_ms.elements()), 1) if intervals_ms else None
        observed_s = min(round(self._observed_s, 1), t)
        summary = Summary(t, t, observed_s, self._breaths, rate, self._pauses)
        if not (self._with_vahi and observed_s):
            return summary
        index = vahi(self.movements["overbreathing"], self.movements["deep_breath"], observed_s)
        return replace(summary, vahi=round(index, 1))

    def _count_once(self, since: float, duration_s: float) -> None:
        if duration_s > SEVERE_S and since != self._counted_since:
            self._severe, self._counted_since = self._severe + 1, since
