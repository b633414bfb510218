"""Which edges of the reference picture are real. In dim light most of its gradients are noise."""

import cv2
import numpy as np

from ...kernels import EdgeCentroid
from ...signals import Floats, Pixels
from .. import grid

MIN_BLANK_TILES = 10


class Edges:
    def __init__(self, shape: tuple[int, ...]) -> None:
        self._kernel = EdgeCentroid(shape)

    def look(self, reference: Pixels, tiles: tuple[int, ...]) -> None:
        gain = 128 / (cv2.mean(reference)[0] + 128)
        self._kernel.locate(np.asarray(cv2.convertScaleAbs(reference, alpha=gain), np.uint8))
        self._blank = grid.counts(self._kernel.map, tiles) == 0

    def grain(self, texture: Floats) -> float:
        """The texture that noise alone gives a tile: that of the tiles with no edge in them."""
        blank = texture[self._blank]
        return float(np.quantile(blank, 0.25)) if len(blank) >= MIN_BLANK_TILES else 0
