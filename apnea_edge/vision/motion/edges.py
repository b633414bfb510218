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

    def grain(self, reference: Pixels, texture: Floats) -> float:
        """The texture that noise alone gives a tile: that of the tiles with no edge in them."""
        gain = 128 / (cv2.mean(reference)[0] + 128)
        self._kernel.locate(np.asarray(cv2.convertScaleAbs(reference, alpha=gain), np.uint8))
        blank = texture[grid.counts(self._kernel.map, texture.shape) == 0]
        return float(np.quantile(blank, 0.25)) if len(blank) >= MIN_BLANK_TILES else 0
