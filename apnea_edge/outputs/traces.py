"""The breathing waveform, as unbroken stretches. Between them the chest was not measured."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

HZ = 10  # part of the history's format

Point = tuple[float, float]  # a time, and the chest's position in usual breaths


class Trace(NamedTuple):
    t: float
    values: Sequence[float]

    @property
    def end(self) -> float:
        """When the next sample would be."""
        return self.t + len(self.values) / HZ


def joined(points: Iterable[Point]) -> list[Trace]:
    traces: list[Trace] = []
    values: list[float] = []
    for t, value in points:
        if not traces or abs(t - traces[-1].end) > 0.5 / HZ:
            values = []
            traces.append(Trace(round(t, 3), values))
        values.append(value)
    return traces
