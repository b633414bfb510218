"""Positive evidence that the infant was lifted out, and that the crib is still empty."""

import numpy as np

from .._signals import Floats, Mask
from . import grid
from .motion import TileMotion

SETTLE_S = 1.5  # for the reference picture to forget the visitor


class Absence:
    def __init__(self, motion: TileMotion) -> None:
        self._motion = motion
        self._before: tuple[Floats, Floats] | None = None  # level and texture, with the infant
        self._empty: Floats | None = None  # texture, without
        self._visited_at: float | None = None

    @property
    def empty(self) -> bool:
        return self._empty is not None

    def remember(self) -> None:
        """The infant is in view and breathing."""
        self._before = self._motion.level, self._motion.texture
        self._empty = self._visited_at = None

    def update(self, t: float, visitor: bool, chest: Mask) -> None:
        if visitor:
            self._visited_at = t
        elif self._visited_at is not None and t - self._visited_at > SETTLE_S:
            self._visited_at = None
            if self._empty is not None:
                if self._appeared(self._empty, chest):
                    self._before = self._empty = None
            elif self._before and self._bare_mattress(*self._before, chest):
                self._empty = self._motion.texture

    def _appeared(self, texture: Floats, chest: Mask) -> bool:
        gained = self._motion.texture > 3 * texture + 2 * grid.middle(texture)
        return bool(gained.sum() > max(3, chest.sum() / 5))

    def _bare_mattress(self, level: Floats, texture: Floats, chest: Mask) -> bool:
        """The chest's place now looks like what lay around the body, and no body lies elsewhere.

        A blanket drawn over the infant fails this: it has a shade or an outline of its own.
        """
        now, ratio = self._motion.level, np.log((self._motion.level + 8) / (level + 8))
        body = grid.joined_to(abs(ratio - grid.middle(ratio)) > 0.12, chest)
        around = grid.grown(body, 3) & ~grid.grown(body)
        if body[chest].mean() < 0.6 or not around.any() or self._appeared(texture, chest):
            return False
        was_apart = abs(np.log(grid.middle(level[chest]) / grid.middle(level[around] + 1) + 1e-3))
        is_apart = abs(np.log(grid.middle(now[chest]) / grid.middle(now[around] + 1) + 1e-3))
        smoother = self._motion.texture[body].sum() < 0.4 * texture[body].sum()
        return bool(smoother and is_apart < 0.4 * was_apart)
