"""Jayatilaka's breathing signal as published, for comparison. See `docs/how-it-works.md`."""

from math import exp, tau

from ...kernels import Axis, EdgeCentroid
from ...signals import Frame

LOW_PASS_HZ = 1  # the paper names no filter: this one has four equal poles
NEW_SHARE = 0.8  # Eq. 24


class CentroidPeaks:
    """The peak rule has no test of amplitude, so noise yields breaths. It must drive no alarm."""

    def __init__(self, shape: tuple[int, ...], box: tuple[int, int, int, int] | None) -> None:
        self._edges, self._axis, self._box = EdgeCentroid(shape), Axis(), box
        self._last: tuple[float, float, float] | None = None
        self._poles = [0.0] * 4
        self._before = self._signal = 0.0

    def feed(self, frame: Frame) -> float | None:
        """The time of the frame before, if that was a peak."""
        x, y = self._edges.locate(frame.pixels, self._box)
        last, self._last = self._last, (frame.t, x, y)
        if last is None:
            return None
        value, earlier = self._axis.project(x - last[1], y - last[2]), self._poles[-1]
        share = 1 - exp(-tau * LOW_PASS_HZ * (frame.t - last[0]))
        for pole in range(4):
            value = self._poles[pole] = self._poles[pole] + share * (value - self._poles[pole])
        signal = NEW_SHARE * value + (1 - NEW_SHARE) * earlier
        peaked = self._before < self._signal >= signal
        self._before, self._signal = self._signal, signal
        return last[0] if peaked else None
