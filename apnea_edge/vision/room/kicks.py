"""A kick is a sign of life, though it leaves most of the chest alone.

It is short, it stands alone, and its place is still afterwards. A toy that has begun to swing
fails one of those, so a kick is credited only some time after it is over.
"""

from collections.abc import Callable

import numpy as np

from ...signals import Mask

CALM_S, LONGEST_S = 2.5, 6
MIN_TILES = 3


class Kicks:
    def __init__(self, shape: tuple[int, ...], astir: Callable[[], Mask]) -> None:
        self._astir = astir
        self._tiles: Mask = np.zeros(shape, bool)
        self._from = self._to = -np.inf

    def note(self, t: float, beside_chest: Mask, own: Mask) -> None:
        """Take the disturbed tiles that touch the chest, and those that may be the sleeper."""
        if beside_chest.sum() < MIN_TILES:
            return
        if t - self._to > CALM_S:
            self._from, self._tiles = t, beside_chest
        self._to, self._tiles = t, self._tiles | beside_chest
        if (beside_chest & ~own).any():
            self._from = -np.inf

    def ended_at(self, t: float) -> float | None:
        """Once for each kick."""
        if t - self._to <= CALM_S or self._from == -np.inf:
            return None
        brief, self._from = self._to - self._from < LONGEST_S, -np.inf
        return self._to if brief and self._astir()[self._tiles].mean() < 0.2 else None
