"""Positive evidence that the infant was lifted out, and that the crib is still empty.

A body that leaves takes its outline with it, and leaves the bedding around it as it was. A cover
brings an outline of its own or hides that bedding, and an infant who was moved has a new outline.
"""

import cv2
import numpy as np

from ...signals import Floats, Mask, Pixels
from .. import grid
from ..motion.tiles import TileMotion

SETTLE_S = 1.5  # for the reference picture to forget the visitor
EVERY_S, TRIED_S = 1, 8  # between looks, and for how long after a visit
SHADE = 0.08  # a change of level, as a logarithm, that is not noise
OUTLINE_LEFT = 0.7  # of its strength, at most
BEDDING_KEPT = 0.7  # of its detail, at least
MOSTLY = 0.75  # of the bedding is so kept, and of what left was the body
CARRIED = 0.8  # what left is smaller than its visitor by this, while a cover is all of its own
RETURNED = 0.2  # of the area that left


class Absence:
    def __init__(self, motion: TileMotion) -> None:
        self._motion = motion
        self._occupied: Pixels | None = None
        self._empty: Floats | None = None
        self._left_tiles = 0
        self._visited_at = self._looked_at = -np.inf
        self._body: Floats = np.zeros(motion.shape, np.float32)
        self._visitor_tiles = 0  # of the largest to hide the chest since it last breathed

    @property
    def empty(self) -> bool:
        return self._empty is not None

    def remember(self, t: float, body: Floats) -> None:
        """The infant is in view and breathing. `body` is the locator's map."""
        if t - self._looked_at >= EVERY_S or self.empty:
            self._occupied = self._motion.kernel.steady_picture.copy()
            self._empty, self._looked_at = None, t
            self._body, self._visitor_tiles = body, 0

    def visit(self, t: float, over_chest: Mask | None) -> None:
        """With the visitor's tiles, if they hide the chest."""
        self._visited_at = t
        if over_chest is not None:
            self._visitor_tiles = max(self._visitor_tiles, int(np.count_nonzero(over_chest)))

    def look(self, t: float, chest: Floats, body: Floats, restless: Mask) -> None:
        """`chest` weighs its tiles. `restless` ones move all the time, and tell nothing."""
        if t - self._visited_at < SETTLE_S or t - self._looked_at < EVERY_S:
            return
        self._looked_at = t
        if self._empty is not None:
            new = self._replaced(self._empty, self._picture()) & ~restless
            if np.count_nonzero(new) > RETURNED * self._left_tiles:
                self._occupied = self._empty = None
        elif self._visitor_tiles and t - self._visited_at > TRIED_S:
            self._occupied = None  # the next visit may bring the infant back
        elif self._occupied is not None and self._visitor_tiles:
            now = self._picture()
            if self._has_left(self._levels(self._occupied), now, chest, body, restless):
                self._empty = now

    def _has_left(
        self, before: Floats, now: Floats, chest: Floats, body: Floats, restless: Mask
    ) -> bool:
        change = now - before
        unlike = cv2.blur(abs(change - grid.middle(change[::4, ::4])), (3, 3)) > SHADE
        shape = cv2.morphologyEx(unlike.view(np.uint8), cv2.MORPH_CLOSE, np.ones((5, 5), np.uint8))
        shape[cv2.resize(restless.view(np.uint8), shape.shape[::-1]) > 0] = 0
        outlines = cv2.findContours(shape, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0]
        outlines = [outline for outline in outlines if len(outline) > 30]
        filled = cv2.drawContours(np.zeros_like(shape), outlines, -1, 1, cv2.FILLED)
        gone = grid.counts(filled, chest.shape) > 16
        self._left_tiles = int(np.count_nonzero(gone))
        kept = self._kept(before, now)
        if not gone[chest > 0].any() or np.vdot(chest, kept.clip(0, 1)) > 0.5:
            return False
        if body[gone].mean() > 0.5:
            return False
        was_body = grid.grown(self._body > 0.25, 2)
        if self._body[gone].max() > 0.5 and was_body[gone].mean() < MOSTLY:
            return False
        edges = np.array([_edges(now), _edges(before)])
        places = (np.asarray(each, int)[:, 0].T for each in outlines)
        strengths = np.array([edges[:, y, x].sum(axis=1) for x, y in places])
        # Each outline that has grown counts against it, or a bold old one would hide a faint new.
        grown = (strengths[:, 0] - strengths[:, 1]).clip(0).sum()
        outline_left = (strengths[:, 0].sum() + 3 * grown) / strengths[:, 1].sum()
        bedding = grid.grown(gone, 3) & ~grid.grown(gone) & ~restless
        return bool(
            self._left_tiles < CARRIED * self._visitor_tiles
            and outline_left < OUTLINE_LEFT
            and bedding.any()
            and np.quantile(kept[bedding], 1 - MOSTLY) > BEDDING_KEPT
        )

    def _picture(self) -> Floats:
        return self._levels(self._motion.kernel.steady_picture)

    def _levels(self, steady: Pixels) -> Floats:
        levels = grid.tiled(steady, self._motion.shape)
        return np.asarray(np.log(levels.clip(0) / np.float32(128) + 10))

    def _kept(self, before: Floats, now: Floats) -> Floats:
        """The share of each tile's detail that is still there."""
        old, _, shared = self._detail(before, now)
        return np.asarray(shared / (old + 1e-9))

    def _replaced(self, before: Floats, now: Floats) -> Mask:
        """The tiles that have other detail than they had, whatever the light."""
        old, new, shared = self._detail(before, now)
        noise = grid.middle(old + new - 2 * shared) + 1e-6
        return np.asarray((old + new > 8 * noise) & (old + new > 4 * shared))

    def _detail(self, before: Floats, now: Floats) -> Floats:
        """For each tile, the energy of its detail before and now, and what the two share."""
        a, b = (cv2.blur(each, (3, 3)) - cv2.blur(each, (9, 9)) for each in (before, now))
        size, area = self._motion.shape[::-1], cv2.INTER_AREA
        return np.array([cv2.resize(x, size, interpolation=area) for x in (a * a, b * b, a * b)])


def _edges(picture: Floats) -> Floats:
    return np.asarray(cv2.morphologyEx(picture, cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8)))
