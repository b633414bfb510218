"""Small shifts of the tiles, read from twice the detail and with no smoothing.

Most of a faint breath shows in the finest texture. Each tile has two filters: the gradients of a
long mean of the frames, less all that a change of light could explain, and whitened.
"""

from math import exp

import cv2
import numpy as np

from ...kernels import TILE, TileMatch
from ...signals import TICK_HZ, Floats, Pixels
from .edges import Edges
from .matrices import DAMPING, applied, square_root, texture_of, without_grain

FIRST_TICKS, RENEW_TICKS = 16, 128  # the filters are made after so long, and then ever more seldom
MOST_SUMMED = 257  # samples of 255 that a uint16 holds
LENGTH = 4000  # of a filter, which the kernel allows to be 4096
SLOPE = np.array([[1, -8, 0, 8, -1]], np.float32) / 12
DARK = 4  # grey levels, added to each light so that a black tile divides safely
FAR_PX = 0.3  # from its place of rest, as a root mean square: fine texture is then left behind
SWING_S = 10  # a swing is remembered for so long, or trust would come and go with each one
STEADY_S = 30  # what a tile reads for a pixel changes no faster than this
MOST_GAIN = 3  # to keep it so


class FineShift:
    def __init__(self, kernel: TileMatch, edges: Edges) -> None:
        self._kernel, self._edges = kernel, edges
        self._tiles, self._side = kernel.filters.shape[:2], kernel.side
        self._zoom = kernel.side // TILE
        self._unit = 1 / (1.25 * self._zoom)  # gives it about the noise of the coarse shift
        self._total, self._summed = np.zeros_like(kernel.sums), 0
        self._reference: Floats | None = None
        self._before: Floats = np.zeros((2, *self._tiles), np.float32)
        self._step: Floats = np.zeros_like(self._before)  # whitened
        self._levels = np.zeros(self._tiles, np.int32)  # each tile's brightness, Q10
        self._light: Floats = np.ones(self._tiles, np.float32)  # of the reference
        self._swing: Floats = np.zeros(self._tiles, np.float32)
        self._trust = self._usual_trust = self._gain = np.zeros_like(self._swing)
        self._weighed_at = 0  # in ticks, and 0 until there were filters to trust
        self._new_root: Floats | None = None  # of the texture, until `weigh` takes it up
        self._response: Floats | None = None  # None while there are no filters
        self._ticks, self._renew_at = 0, FIRST_TICKS

    def forget(self) -> None:
        """The scene is changing, so its past is no reference."""
        self._total[:] = self._swing[:] = self._summed = self._ticks = self._weighed_at = 0
        self._reference = self._new_root = self._response = None
        self._renew_at = FIRST_TICKS

    def weigh(self, swing: Floats, steady_light: bool, coarse: Floats) -> Floats:
        """Set each tile's trust in its fine reading, and return the response of the blend.

        What swings far, the whole picture included, is followed only by its coarse shape. That
        reads less for a pixel, and is scaled up, or a gasp would seem no deeper than a breath.
        """
        passed_s = (self._ticks - self._weighed_at) / TICK_HZ if self._weighed_at else 0
        faded = self._swing * exp(-passed_s / SWING_S)
        self._swing = np.maximum(faded, (self._swing + np.minimum(swing, (3 * FAR_PX) ** 2)) / 2)
        if (root := self._new_root) is not None:
            self._new_root = None
            self._response = without_grain(root, self._edges.grain(texture_of(root)))
        if self._response is None:
            return coarse
        self._trust = steady_light / (1 + (self._swing / FAR_PX**2) ** 2)
        share = passed_s / min(self._ticks / TICK_HZ, STEADY_S) if self._weighed_at else 1
        self._usual_trust = self._usual_trust + share * (self._trust - self._usual_trust)
        now, usual = (
            coarse + trust * (self._response - coarse) for trust in (self._trust, self._usual_trust)
        )
        ratio = (texture_of(usual) + DAMPING) / (texture_of(now) + DAMPING)
        self._gain, self._weighed_at = np.minimum(np.sqrt(ratio), MOST_GAIN), self._ticks
        return np.asarray(now * self._gain)

    def refined(self, coarse: Floats, shake: Floats | None) -> Floats:
        """The coarse step, blended with the fine one. `shake` was taken out of it, in pixels."""
        if self._response is None:
            return coarse
        fine = self._step if shake is None else self._step - applied(self._response, shake)
        return self._gain * (coarse + self._trust * (fine - coarse))

    def measure(self, brightening: Pixels) -> None:
        """Read the step since the last call, in which each tile grew brighter by so much, Q10."""
        self._levels += brightening
        light = self._levels.astype(np.float32) / 1024
        kernel, now = self._kernel, self._read(light)
        self._step, self._before, self._ticks = now - self._before, now, self._ticks + 1
        if self._summed + kernel.summed <= MOST_SUMMED:
            cv2.add(self._total, kernel.sums, self._total)
            self._summed += kernel.summed
        if self._ticks == self._renew_at:
            self._renew_at += min(self._ticks, RENEW_TICKS)
            self._renew()
            self._before = self._read(light)
        kernel.clear()

    def _read(self, light: Floats) -> Floats:
        """A tile that rests away from the reference reads as farther away in a brighter light."""
        scale = np.float32(-self._unit / LENGTH / self._kernel.summed)
        return self._kernel.match().astype(np.float32) * (scale * self._light / (light + DARK))

    def _renew(self) -> None:
        mean: Floats = self._total * np.float32(1 / self._summed)
        self._reference = mean if self._reference is None else (self._reference + mean) / 2
        self._total[:] = self._summed = 0
        planes = [cv2.filter2D(self._reference, -1, taps) for taps in (SLOPE, SLOPE.T)]
        terms = np.stack([self._tiled(each) for each in (*planes, self._reference)], axis=2)
        terms = terms.reshape(*self._tiles, 3, -1)  # two slopes and the light, for each tile
        self._light = terms[:, :, 2].mean(axis=2) + DARK
        pixels, flat = terms.reshape(-1, self._side**2), self._flat_and_sloping()
        pixels -= pixels @ flat @ flat.T
        moments = np.moveaxis(terms @ terms.swapaxes(2, 3), (2, 3), (0, 1))
        gains = moments[:2, 2] / (moments[2, 2] + DAMPING)
        (xx, xy), (_, yy) = moments[:2, :2] - gains[:, None] * moments[:2, 2]
        root = square_root(xx.clip(0) + DAMPING, xy, yy.clip(0) + DAMPING)
        whiten = LENGTH * np.linalg.inv(np.moveaxis(root, (0, 1), (2, 3)))
        mix = np.concatenate([whiten, -whiten @ np.moveaxis(gains, 0, 2)[..., None]], axis=3)
        filters = self._kernel.filters
        filters[:] = np.rint(mix @ terms).reshape(filters.shape)
        self._new_root = root * np.float32(self._zoom * self._unit)

    def _flat_and_sloping(self) -> Floats:
        y, x = np.indices((self._side, self._side), np.float32).reshape(2, -1)
        return np.linalg.qr(np.column_stack([np.ones_like(x), x, y]))[0]

    def _tiled(self, plane: Pixels) -> Pixels:
        """A view, shaped (row, column, y, x)."""
        (rows, columns), side = self._tiles, self._side
        top, left = self._kernel.top, self._kernel.left
        inside = plane[top : top + rows * side, left : left + columns * side]
        return inside.reshape(rows, side, columns, side).swapaxes(1, 2)
