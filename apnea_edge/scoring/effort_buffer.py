"""The last minutes of effort, in one unit for as long as that can be known."""

from collections.abc import Sequence

import numpy as np

from ..signals import TICK_HZ, Observation, Sample

BRIDGED_TICKS = 10  # a shorter loss of sight does not break the waveform
LEAST_OVERLAP = 3 * TICK_HZ
LEAST_CORRELATION = 0.7


class EffortBuffer:
    def __init__(self, seconds: int) -> None:
        self.effort = np.full(seconds * TICK_HZ, np.nan)
        self._origin, self._last = 0, -1  # the tick of the first place, and the last place filled
        self._gain, self._offset, self._joined = 1.0, 0.0, False

    def add(self, seen: Observation) -> None:
        if seen.found:
            self._match(seen.samples)
        for sample in seen.samples:
            at, last = self._place(sample), self._last
            if at < 0 or at <= last + (not self._joined):  # a missing tick keeps two units apart
                continue
            self.effort[at] = self._gain * sample.effort + self._offset
            if self._joined and last >= 0 and 1 < at - last <= BRIDGED_TICKS:
                self.effort[last : at + 1] = np.linspace(
                    self.effort[last], self.effort[at], at + 1 - last
                )
            self._last, self._joined = at, True

    def slide(self, seconds: int) -> None:
        ticks = seconds * TICK_HZ
        self.effort[:-ticks], self.effort[-ticks:] = self.effort[ticks:], np.nan
        self._origin, self._last = self._origin + ticks, self._last - ticks

    def _place(self, sample: Sample) -> int:
        return round(sample.t * TICK_HZ) - self._origin

    def _match(self, samples: Sequence[Sample]) -> None:
        """A chest is often found anew just as its effort changes. Its past tells the new unit."""
        pairs = [
            (self.effort[at], each.effort) for each in samples if (at := self._place(each)) >= 0
        ]
        old, new = np.reshape([pair for pair in pairs if np.isfinite(pair[0])], (-1, 2)).T
        self._gain, self._offset, self._joined = 1, 0, False
        if len(old) >= LEAST_OVERLAP and old.std() and new.std():
            correlation = np.corrcoef(old, new)[0, 1]
            if abs(correlation) >= LEAST_CORRELATION:
                self._gain = float(np.sign(correlation) * old.std() / new.std())
                self._offset, self._joined = float(old[-1] - self._gain * new[-1]), True
