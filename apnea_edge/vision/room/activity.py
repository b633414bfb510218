"""Which tiles are disturbed: moved or changed far more than breathing does.

PLIM's activity map and the tile shifts must agree. PLIM is blind to noise and codec damage but
not to light; the shifts are blind to light but not to damage.
"""

import cv2
import numpy as np

from ...kernels import TILE, Plim
from ...signals import Floats, Mask, Pixels
from .. import grid
from ..motion.tiles import TileMotion
from .motion_events import impression_step
from .shadows import Shadows

MID_GREY = 110
MAX_GAIN = 4
ACTIVE_PIXELS = 3  # of a tile
LIGHT_JUMP = 0.25  # in one tick, as a logarithm


class Activity:
    def __init__(self, motion: TileMotion) -> None:
        self._motion = motion
        self._plim: Plim | None = None
        self._ticks, self._brightness = 0, 0.0
        self._calm: Mask = np.zeros(motion.shape, bool)
        self.picture: Pixels = np.zeros(motion.picture.shape, np.uint8)  # at a steady brightness
        self.disturbed, self.shadows = self._calm, Shadows()

    def measure(self, limit_px: float) -> None:
        """Motion within `limit_px` could be breathing."""
        picture = self._motion.picture
        self.shadows.see(picture)
        before, self._brightness = self._brightness, cv2.mean(picture)[0] / 16 + 1
        light_jumped = before > 0 and abs(np.log(self._brightness / before)) > LIGHT_JUMP
        gain = min(MID_GREY / self._brightness, MAX_GAIN)
        cv2.convertScaleAbs(picture, self.picture, gain / 16)
        if self._plim is None or light_jumped:
            self._plim = Plim(self.picture, two_sided=True)
        self._ticks += 1
        level = self._plim.update(self.picture, impression_step(self._ticks))
        if level < ACTIVE_PIXELS or not (active := self.tiles_of(self._plim.active)).any():
            self.disturbed = self._calm
        else:
            stirred = self._stirred(limit_px)
            sure = stirred & active
            # PLIM sees only the outline of a plain blanket that rolls slowly.
            rolls = np.count_nonzero(sure) > ACTIVE_PIXELS
            self.disturbed = grid.joined_to(stirred, sure) if rolls else sure

    def thumbnail(self) -> Floats:
        """Four levels for each tile, as logarithms, shaped (rows, 2, columns, 2)."""
        rows, columns = self._motion.shape
        small = cv2.resize(
            grid.tiled(self.picture, (rows, columns)),
            (2 * columns, 2 * rows),
            interpolation=cv2.INTER_AREA,
        )
        return np.asarray(np.log(small + np.float32(20))).reshape(rows, 2, columns, 2)

    def pixels_of(self, tiles: Mask) -> Pixels:
        pixels = np.zeros_like(self.picture)
        grid.tiled(pixels, tiles.shape)[:] = tiles.repeat(TILE, axis=0).repeat(TILE, axis=1)
        return pixels

    def tiles_of(self, pixels: Pixels) -> Mask:
        return grid.counts(pixels, self._motion.shape) >= ACTIVE_PIXELS

    def _stirred(self, limit_px: float) -> Mask:
        motion, residual = self._motion, self._motion.residual
        bent = (0.1 * limit_px) ** 2 * motion.texture  # what a shift of that size leaves over
        changed = residual > 8 * grid.middle(residual) + 100 + bent
        gone = motion.position[0] ** 2 + motion.position[1] ** 2
        going = motion.step[0] ** 2 + motion.step[1] ** 2
        limit = limit_px**2 * motion.texture / 2 + 12 * motion.shake.noise
        return np.asarray(changed | (gone > limit) & (going > limit / 150))
