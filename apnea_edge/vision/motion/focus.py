"""Notices a lens that hunts for its focus. A blur moves each edge a little, as a breath would."""

import cv2
import numpy as np

from ...kernels import TILE
from ...signals import Floats, Pixels
from .. import grid

EVERY_TICKS = 2
BOLD_TILES = 64
MOST = 0.25  # all but this share of them must agree, so a thing that moves does not count
DRIFT = 0.015  # of the sharpness, as a logarithm: a codec alone changes it by up to this
BY_LIGHT = 0.2  # and by this much of a change in light, as the noise's share changes
LEFT_PX = 0.5  # for each unit of that logarithm
LEAK = 0.8  # at each look


class Focus:
    def __init__(self) -> None:
        self.unsteady_px = 0.0  # the noise that blur may leave in a measurement
        self._before: Floats | None = None
        self._change: Floats = np.zeros(BOLD_TILES, np.float32)
        self._light = self._light_change = 0.0
        self._ticks, self._redrawn = 0, False

    def choose(self, texture: Floats) -> None:
        """Watch tiles with edges in them, from all over the picture."""
        bold = np.flatnonzero(texture >= np.quantile(texture, 0.7))
        chosen = bold[np.linspace(0, len(bold) - 1, BOLD_TILES).astype(int)]
        self._shape, self._at = texture.shape, np.unravel_index(chosen, texture.shape)
        self._before = None
        self._change[:] = grid.middle(self._change)

    def look(self, picture: Pixels, redrawn: bool) -> None:
        """A codec's fresh picture is sharper, but its step is never used."""
        self._ticks, self._redrawn = self._ticks + 1, self._redrawn or redrawn
        if self._ticks % EVERY_TICKS and self._before is not None:
            return
        now, light = self._sharpness_and_light(picture)
        if self._before is not None and not self._redrawn:
            self._change = LEAK * self._change + now - self._before
            self._light_change = LEAK * self._light_change + light - self._light
        self._before, self._light, self._redrawn = now, light, False
        ordered, few = np.sort(self._change), int(MOST * BOLD_TILES)
        agreed = float(max(ordered[few], -ordered[-few - 1]))
        blur = agreed - DRIFT - BY_LIGHT * abs(self._light_change)
        self.unsteady_px = max(LEFT_PX * blur, LEAK * self.unsteady_px)

    def _sharpness_and_light(self, picture: Pixels) -> tuple[Floats, float]:
        """As logarithms. Sharpness is a tile's curvature over its contrast."""
        (rows, columns), (y, x) = self._shape, self._at
        tiles = grid.tiled(picture, self._shape).reshape(rows, TILE, columns, TILE)[y, :, x]
        pixels = tiles.astype(np.float32)
        curves = cv2.Laplacian(pixels.reshape(-1, TILE), -1).reshape(pixels.shape)[:, 1:-1, 1:-1]
        sharpness = (abs(curves).sum(axis=(1, 2)) + 1) / (pixels.std(axis=(1, 2)) + 1)
        return np.log(sharpness), float(np.log(abs(pixels.mean()) + 1))
