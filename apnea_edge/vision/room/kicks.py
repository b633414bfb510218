"""A kick is a sign of life, though it leaves most of the chest alone.

It is short, it stands alone, and its place is still afterwards. A toy that has begun to swing
fails one of those, so a kick is credited only some time after it is over.

A slow roll looks the same, but its place breathes afterwards. It is known by leaving the chest
somewhere else.
"""

from collections.abc import Callable

import numpy as np

from ...signals import Mask

CALM_S, LONGEST_S, LONGEST_ROLL_S = 2.5, 6, 10
MIN_TILES = 3


class Kicks:
    def __init__(self, shape: tuple[int, ...], astir: Callable[[], Mask]) -> None:
        self._astir = astir
        self._tiles: Mask = np.zeros(shape, bool)
        self._from = self._to = self._displaced_at = -np.inf
        self._all_own = False

    def note(self, t: float, beside_chest: Mask, own: Mask) -> None:
        """Take the disturbed tiles that touch the chest, and those that may be the sleeper."""
        if beside_chest.sum() < MIN_TILES:
            return
        if t - self._to > CALM_S:
            self._from, self._tiles, self._all_own = t, beside_chest, True
        self._to, self._tiles = t, self._tiles | beside_chest
        self._all_own &= not (beside_chest & ~own).any()

    def note_displaced(self, t: float) -> None:
        """The chest has left its place, and nobody was there to move it."""
        self._displaced_at = t

    def goes_on(self, t: float) -> bool:
        return t == self._to and t - self._from < LONGEST_ROLL_S

    def ended_at(self, t: float) -> float | None:
        """Once for each kick."""
        if t - self._to <= CALM_S or self._from == -np.inf:
            return None
        began, self._from = self._from, -np.inf
        if self._displaced_at >= began and self._to - began < LONGEST_ROLL_S:
            return self._to
        brief = self._all_own and self._to - began < LONGEST_S
        return self._to if brief and self._astir()[self._tiles].mean() < 0.2 else None
