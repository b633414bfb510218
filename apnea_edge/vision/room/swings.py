"""Tells a toy that swings across the chest, or a hand that pats it, from the sleeper's movement.

They go over the same path again and again, and leave the body lying as it was.
"""

from collections import deque

import numpy as np

from ...signals import TICK_HZ, Floats, Mask
from .. import grid

REMEMBERED_S, PROOF_S, OVER_S = 20, 5, 2
RETURN = 0.25  # a squared distance between pictures, as a share of the farthest in between
MOSTLY = 0.8


class Swings:
    def __init__(self) -> None:
        self._near: Mask | None = None  # the tiles around the chest when the stir began
        self._pictures: deque[Floats] = deque(maxlen=REMEMBERED_S * TICK_HZ)
        self._returns: deque[bool] = deque(maxlen=PROOF_S * TICK_HZ)
        self._stirred_at = -np.inf

    def is_swinging(self, t: float, thumbnail: Floats, stir: Mask, chest: Floats) -> bool:
        """`stir` is what moves at the chest."""
        if t - self._stirred_at > OVER_S:
            self._near = None
        if not stir.any():
            return False
        if self._near is None:
            self._near = grid.grown(chest > 0)
            self._pictures.clear()
            self._returns.clear()
        self._stirred_at = t
        picture = thumbnail.transpose(0, 2, 1, 3)[self._near].ravel()
        self._pictures.appendleft(picture - picture.mean())
        pictures = np.array(self._pictures)
        apart = ((pictures - pictures[0]) ** 2).sum(axis=1)
        returned = bool((apart < RETURN * np.maximum.accumulate(apart)).any())
        self._returns.append(returned and not grid.surrounds(stir & ~self._near, chest))
        return sum(self._returns) > MOSTLY * PROOF_S * TICK_HZ
