"""A stage that hands on the breathing waveform: once for each tick, and in usual breaths."""

from collections.abc import Callable, Iterable, Sequence
from math import inf, isfinite

from ..events import Event, Summary
from ..signals import TICK_HZ, Observation
from .traces import Point

LIMIT = 100  # breaths deep; more is not breathing, and would not fit the stored numbers


class Waveform:
    def __init__(self, keep: Callable[[Point], object]) -> None:
        self.noise = inf  # of the latest point
        self._keep, self._depth, self._t = keep, inf, -1 / TICK_HZ

    def observe(self, seen: Observation, events: Sequence[Event]) -> Iterable[Event]:
        if seen.found:
            self._depth = seen.found.depth
        for t, effort, noise in seen.samples:
            value = float(effort / self._depth)
            # A chest just found brings its past, some of which may be known already.
            if t > self._t + 0.5 / TICK_HZ and isfinite(value):
                self._t, self.noise = t, float(noise / self._depth)
                self._keep((t, min(max(value, -LIMIT), LIMIT)))
        return ()

    def finish(self, summary: Summary) -> tuple[Iterable[Event], Summary]:
        return (), summary
