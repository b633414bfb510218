"""What each tile does that a chest would not: flutter, or change in a way that is no shift."""

import numpy as np

from ...signals import TICK_HZ, Floats
from .. import grid

MEMORY_S = 5
USUAL = 3  # times the median tile: what noise may give a bold one


class Flutter:
    def __init__(self, shape: tuple[int, ...]) -> None:
        self._means: Floats = np.zeros((2, *shape), np.float32)
        self._before: Floats = np.zeros_like(self._means)
        self._ticks = 0

    def clear(self) -> None:
        self._ticks = 0

    def add(self, step: Floats, residual: Floats) -> None:
        x, y = step - self._before
        self._before, self._ticks = step, min(self._ticks + 1, MEMORY_S * TICK_HZ)
        self._means += (np.array([x * x + y * y, residual], np.float32) - self._means) / self._ticks

    def maps(self) -> Floats:
        """Flutter and change, beyond the noise, in the units of a squared step."""
        return np.array([(mean - USUAL * grid.middle(mean)).clip(0) for mean in self._means])
