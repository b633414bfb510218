"""Finds the tiles that move only when a codec redraws the whole picture.

Like patterns are redrawn alike, so a row of bars can jump as one, and in perfect rhythm.
"""

import numpy as np

from .._signals import Floats, Mask
from . import grid

JUMP = 4  # times the usual change
FORGET_TICKS = 100  # with no keyframe
MEMORY = 0.985  # a tick


class Keyframes:
    def __init__(self, shape: tuple[int, ...]) -> None:
        self._usual: float | None = None
        self._since = FORGET_TICKS
        self._at_keyframes, self._between = np.zeros((2, *shape), np.float32)

    @property
    def jumpy(self) -> Mask:
        return np.asarray(self._at_keyframes > 2 * self._between + 1e-3)

    def note(self, residual: Floats, step: Floats) -> None:
        change = grid.middle(residual)
        usual = self._usual or change
        self._usual = usual + 0.15 * (min(change, JUMP * usual + 1) - usual)
        self._since = 0 if change > JUMP * usual + 1 else self._since + 1
        if self._since < FORGET_TICKS:
            self._at_keyframes *= MEMORY
            self._between *= MEMORY
            energy = self._between if self._since else self._at_keyframes
            energy += step[0] ** 2 + step[1] ** 2
        elif self._since == FORGET_TICKS:
            self._at_keyframes[:] = self._between[:] = 0
