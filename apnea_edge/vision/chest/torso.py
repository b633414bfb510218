"""Measures the parts of the torso apart, so that chest and abdomen need no boxes drawn by hand.

Under a blanket the place that breathes is nearly round, and its shape does not say where the waist
is. So it is cut into wedges like a pie, and scoring later joins them into two halves. All of the
pattern is turned to point one way, so the wedges add up to a volume even if it was learned from a
chest that moved against the abdomen.
"""

import numpy as np

from ...signals import Floats
from .. import grid
from ..motion.tiles import TileMotion
from .search import Patch

WEDGES = 6
LEARNING = 0.06  # of each fresh pattern: an obstruction must not soon become the usual shape
SAME_PLACE = 0.3  # a pattern with less of its motion on the known torso starts a new one
FAINT_TEXTURE = 15  # a tile that reads less for a pixel is mostly noise, and adds less volume


class Torso:
    def __init__(self, motion: TileMotion) -> None:
        self._motion = motion
        self._patch: Patch | None = None
        self._pattern: Floats = np.zeros_like(motion.step)  # whitened
        self._patterns = 0
        self._efforts: Floats = np.zeros(WEDGES)
        self.centres: Floats = np.zeros((WEDGES, 2))  # x and y of each wedge, from -1 to 1

    def follow(self, step: Floats, patch: Patch) -> list[float]:
        """The shift of each wedge, in pixels summed over its tiles."""
        if patch is not self._patch:
            self._patch = patch
            self._learn(patch)
            self._cut()
        self._efforts += self._gains @ step.take(self._at)
        return [*self._efforts.tolist()]

    def _learn(self, patch: Patch) -> None:
        pattern = patch.pattern.astype(np.float32)
        shifts = self._motion.in_pixels(pattern, FAINT_TEXTURE).reshape(2, -1)
        rise = np.linalg.eigh(shifts @ shifts.T)[1][:, -1] @ shifts
        pattern *= (np.sign(rise) / abs(rise).sum()).reshape(patch.tiles.shape)
        pattern *= np.copysign(1, np.vdot(pattern, self._pattern))
        known = abs(rise) @ self._pattern.any(axis=0).ravel() > SAME_PLACE * abs(rise).sum()
        self._patterns = self._patterns + 1 if known else 1
        self._pattern += max(1 / self._patterns, LEARNING) * (pattern - self._pattern)

    def _cut(self) -> None:
        sizes = np.hypot(*self._motion.in_pixels(self._pattern, FAINT_TEXTURE))
        self._pattern[:, sizes < 0.01 * sizes.max()] = 0
        places = grid.places(sizes.shape)
        middle = (places * sizes).sum(axis=(1, 2)) / sizes.sum()
        x, y = places - middle[:, None, None]
        turn = np.arctan2(y * sizes.shape[0], x * sizes.shape[1]) / (2 * np.pi)
        wedges = np.floor(WEDGES * turn) % WEDGES == np.arange(WEDGES)[:, None, None]
        volumes = (wedges * sizes).sum(axis=(1, 2))
        self.centres = np.einsum("wij,dij->wd", wedges * sizes, places) / (volumes[:, None] + 1e-9)

        self._at = np.flatnonzero(self._pattern)
        parts = np.array([(self._pattern * wedge).take(self._at) for wedge in wedges])
        power = (parts**2).sum(axis=1)
        # A wedge of blank cloth would add only noise, so it is given less than its share.
        self._gains = parts * (volumes / (power + 0.05 * power.mean()))[:, None]
