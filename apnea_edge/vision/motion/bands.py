"""Levels the bands that a lamp draws across a rolling shutter.

The tile shift solves out flat and sloping light, but a band curves within a tile, and what is
left would rise and fall like a breath.
"""

import cv2
import numpy as np

from ...signals import Floats, Pixels
from .. import grid

CELL_ROWS, CELLS_ACROSS = 4, 8
LEFT_PX = 0.2  # for each unit of the light's curvature from cell to cell
IDLE_TICKS = 3  # between looks, while there are no bands
FAINTEST = 0.003  # of the light


class Bands:
    def __init__(self) -> None:
        self._usual: Floats | None = None
        self._ticks = 0
        self.unsteady_px = 0.0  # the noise that bands may still leave in a measurement

    @property
    def are_gone(self) -> bool:
        return self.unsteady_px < 1e-5

    def level(self, sums: Pixels, white: int) -> None:
        """Divide each row by its light, in place, if most rows change all the way across."""
        self._ticks += 1
        if self.are_gone and self._ticks % IDLE_TICKS != 1:
            return
        rows, width = len(sums) // CELL_ROWS, sums.shape[1] // CELLS_ACROSS * CELLS_ACROSS
        whole = sums[: rows * CELL_ROWS, :width]
        cells = cv2.resize(whole, (CELLS_ACROSS, rows), interpolation=cv2.INTER_AREA) + np.float32(
            1
        )
        cells /= cells.mean()
        if self._usual is None:
            self._usual = cells
        ratios = np.sort(cells / self._usual, axis=1)
        self._usual = self._usual + 0.03 * (cells - self._usual)
        light = (ratios[:, 3] + ratios[:, 4]) / 2
        light /= light.mean()
        self.unsteady_px *= 0.95
        if grid.middle(abs(light - 1)) < max(FAINTEST, grid.middle(ratios[:, 5] - ratios[:, 2])):
            return
        self.unsteady_px += 0.05 * LEFT_PX * grid.middle(abs(np.diff(light, 2)))
        smooth = cv2.blur(light[:, None], (1, 3), borderType=cv2.BORDER_REPLICATE)
        smooth = 2 * smooth - cv2.blur(smooth, (1, 3), borderType=cv2.BORDER_REPLICATE)
        each_row = cv2.resize(smooth, (1, rows * CELL_ROWS), interpolation=cv2.INTER_LINEAR)
        each_row = np.pad(each_row.clip(0.7, 1.4), [(0, len(sums) % CELL_ROWS), (0, 0)], "edge")
        sums[:] = np.minimum(sums / each_row + 0.5, white)
