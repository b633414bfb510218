"""The part of the frame that is worked on, and where the crib's outline lies in it."""

import cv2
import numpy as np

from ..events import Box
from ..frames.sizes import MIN_SIDES
from ..kernels import TILE
from ..signals import Floats, Mask, Pixels
from .motion.tiles import bin_for

MARGIN = 0.15  # of the crib, on each side: a visitor is seen there before reaching it


class Crop:
    """The whole frame, unless the crib and its margin alone can be seen in finer detail."""

    def __init__(self, shape: tuple[int, ...], crib: Box | None) -> None:
        self._frame = np.array(shape)
        self._corner, self.shape = np.zeros(2, int), shape
        if crib is None:
            return
        x, y, width, height = crib
        size = np.ceil(np.multiply((height, width), shape) * (1 + 2 * MARGIN) / 4) * 4
        size = np.clip(size, max(MIN_SIDES), shape).astype(int)
        if bin_for(tuple(size)) < bin_for(shape):
            middle = np.multiply((y + height / 2, x + width / 2), shape)
            self._corner = np.clip(middle - size / 2, 0, self._frame - size).astype(int)
            self.shape = tuple(size.tolist())

    @property
    def region(self) -> tuple[int, int, int, int]:
        """Its left, top, width and height, in pixels of the frame."""
        (top, left), (height, width) = self._corner.tolist(), self.shape
        return left, top, width, height

    def cut(self, pixels: Pixels) -> Pixels:
        (top, left), (height, width) = self._corner, self.shape
        return pixels[top : top + height, left : left + width]

    def places(self, tiles: tuple[int, ...]) -> Floats:
        """The y and x of each tile's middle, as fractions of the frame."""
        steps = np.indices(tiles) + 0.5 - np.reshape(tiles, (2, 1, 1)) / 2
        middle = self._corner + np.divide(self.shape, 2)
        pixels = middle[:, None, None] + steps * TILE * bin_for(self.shape)
        return np.asarray(pixels / self._frame[:, None, None], np.float32)

    def sampled(self, whole: Floats, tiles: tuple[int, ...]) -> Floats:
        """A map of the whole frame, at each tile."""
        y, x = (self.places(tiles) * np.reshape(whole.shape, (2, 1, 1)) - 0.5).astype(np.float32)
        found = cv2.remap(whole, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        return np.asarray(found, np.float32)

    def inside(self, box: Box | None, tiles: tuple[int, ...]) -> Mask:
        left, top, width, height = box or (0, 0, 1, 1)
        y, x = self.places(tiles)
        return np.asarray((left <= x) & (x <= left + width) & (top <= y) & (y <= top + height))

    def box_of(self, tiles: Mask) -> Box:
        places, tile = self.places(tiles.shape)[:, tiles], TILE * bin_for(self.shape) / self._frame
        top, left = (places.min(axis=1) - tile / 2).tolist()
        height, width = (np.ptp(places, axis=1) + tile).tolist()
        return left, top, width, height
