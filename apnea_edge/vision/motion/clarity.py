"""Is there anything in the picture? A covered lens or a dead lamp leaves only noise and glow."""

import cv2
import numpy as np

from ...signals import Floats, Pixels
from .. import grid

COARSE = 8  # pixels averaged each way
MIN_DETAIL = 0.005  # share of the picture


class Clarity:
    def __init__(self) -> None:
        self._before: Floats | None = None

    def is_usable(self, picture: Pixels) -> bool:
        """Detail is what stays from one call to the next. The picture is in Q4 grey levels."""
        height, width = (np.array(picture.shape) - 2) // COARSE
        inner = picture[1 : 1 + height * COARSE, 1 : 1 + width * COARSE]
        coarse = cv2.resize(inner, (width, height), interpolation=cv2.INTER_AREA)
        detail = cv2.Laplacian(coarse.astype(np.float32), -1)[1:-1, 1:-1] / 16
        before, self._before = self._before, detail
        noise = 0 if before is None else grid.middle(abs(detail - before))
        return bool((abs(detail) > 3 + 4 * noise).mean() > MIN_DETAIL)
