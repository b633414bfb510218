"""Tells a light or a shadow that passes over the sleeper from a movement.

Either changes the picture, but light leaves the fine texture where it was.
"""

from collections import deque

import cv2
import numpy as np

from ...kernels import TILE
from ...signals import Floats, Mask, Pixels
from .. import grid

EVERY_TICKS = 5
KEPT = 0.3  # of the texture: a movement keeps none of it, and a sweeping beam most
BOLDEST = 0.85  # a quantile: no pixel has more say, since a bold edge outlasts a small movement


class Shadows:
    def __init__(self) -> None:
        self._past: deque[Pixels] = deque(maxlen=3)
        self._ticks = 0

    def see(self, picture: Pixels) -> None:
        if self._ticks % EVERY_TICKS == 0:
            self._past.append(picture.copy())
        self._picture, self._ticks = picture, self._ticks + 1

    def explain(self, disturbed: Mask) -> bool:
        """Is the texture of these tiles still that on which two earlier pictures agree?"""
        if len(self._past) < 3 or not disturbed.any():
            return False
        first, second, now = (
            _texture(picture, disturbed)
            for picture in (self._past[0], self._past[1], self._picture)
        )
        say = np.minimum(abs(first), abs(second)) * (first * second > 0)
        say = np.minimum(say, np.quantile(say, BOLDEST))
        return bool(np.vdot(say, np.sign(now * second)) > KEPT * say.sum())


def _texture(picture: Pixels, tiles: Mask) -> Floats:
    curves = cv2.Laplacian(grid.tiled(picture, tiles.shape).astype(np.float32), -1)
    rows, columns = np.nonzero(tiles)
    return np.asarray(curves.reshape(len(tiles), -1, tiles.shape[1], TILE)[rows, :, columns])
