"""What a time-of-flight sensor does to true depth.

The figures are those that `python -m tools.evaluate depth sensor` measures on real frames.
"""

import cv2
import numpy as np
from numpy.random import Generator

from ..signals import Pixels
from .solids import Depths

GRAIN_PX = 0.8  # of a Gaussian blur: neighbours' errors then correlate by about 0.65
EDGE_MM = 50  # a greater range among a pixel's neighbours is an edge
EDGE_NOISE = 2  # times the noise of a flat surface
EDGE_HOLES, EDGE_FLIPS = 0.06, 0.008  # shares of readings: missing, and from the wrong side
RIM_HOLES = 0.45  # beside a patch that never reads
WARM_UP_MM, WARM_UP_S = 1.5, 0.5
RANGE_MM = (200, 8000)
_AROUND = np.ones((3, 3), np.uint8)


class DepthSensor:
    def __init__(
        self, random: Generator, shape: tuple[int, ...], noise_mm: float, flicker: float
    ) -> None:
        """`flicker` multiplies the shares of holes and wrong readings at edges."""
        self._random, self._flicker = random, flicker
        # Fresh noise for each frame would cost more than all the rest.
        white = random.standard_normal((shape[0] + 512, shape[1] + 512), np.float32)
        grain = cv2.GaussianBlur(white, (0, 0), GRAIN_PX)
        self._grain = grain * (noise_mm / grain.std())
        patches = cv2.GaussianBlur(white[: shape[0], : shape[1]], (0, 0), shape[1] / 150)
        dead = patches > np.quantile(patches, 0.995)
        self._dead = np.flatnonzero(dead)
        self._rim = np.flatnonzero(cv2.dilate(dead.view(np.uint8), _AROUND))

    def read(self, true: Depths, t: float) -> Pixels:
        random, (height, width) = self._random, true.shape
        top, left = random.integers(512, size=2)
        noise = self._grain[top : top + height, left : left + width].flatten()
        far, near = cv2.dilate(true, _AROUND).ravel(), cv2.erode(true, _AROUND).ravel()
        edges = np.flatnonzero(far - near > EDGE_MM)
        noise[edges] *= EDGE_NOISE
        depth = true.ravel() + noise
        luck = random.random(len(edges)) / self._flicker
        flipped = edges[luck < EDGE_FLIPS]
        depth[flipped] = far[flipped] + near[flipped] - depth[flipped]
        depth += np.float32(0.5 - WARM_UP_MM * np.exp(-t / WARM_UP_S))
        depth[(depth < RANGE_MM[0]) | (depth > RANGE_MM[1])] = 0
        depth[edges[(luck >= EDGE_FLIPS) & (luck < EDGE_FLIPS + EDGE_HOLES)]] = 0
        depth[self._rim[random.random(len(self._rim)) < RIM_HOLES]] = 0
        depth[self._dead] = 0
        return np.asarray(depth, np.uint16).reshape(true.shape)
