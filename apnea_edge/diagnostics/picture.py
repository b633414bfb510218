"""One frame, for aiming the camera: how it is lit, how sharp it is, and what is seen in it."""

from math import ceil
from typing import NamedTuple

import cv2
import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from ..events import Box
from ..signals import Pixels

CRIB = (255, 255, 255)
JUDGED_WIDTH = 320  # about what the detector works at
FINE, COARSE = 1.0, 3.0  # the two blurs that sharpness is judged between
FAINTEST_EDGE = 1.5  # grey levels a pixel
MAX_BLUR_PX = 10
SHOWN_WIDTH = 640  # at least
INFANT, CHEST = (60, 200, 255), (110, 255, 90)  # blue, green, red


class Light(NamedTuple):
    level: float  # the median, of 255
    glare: float  # the share that is burnt out


class Picture(Struct, frozen=True):
    age_s: float
    shape: tuple[int, int]
    depth: bool  # millimetres in 16 bits, not grey levels in 8
    data: bytes
    chest: Box | None
    infant: Box | None
    crib: Box | None = None

    @property
    def pixels(self) -> Pixels:
        return np.frombuffer(self.data, np.uint16 if self.depth else np.uint8).reshape(self.shape)

    def light(self) -> Light:
        return Light(float(np.median(self.pixels)), float((self.pixels >= 250).mean()))

    def blur_px(self) -> float | None:
        """How wide the strongest edges are, or None if there are none.

        Blurring flattens a sharp edge more than a soft one, whatever its contrast.
        """
        scale = JUDGED_WIDTH / max(self.shape)
        small = cv2.resize(self.pixels, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        fine, coarse = (_steepest(small, sigma) for sigma in (FINE, COARSE))
        if fine < FAINTEST_EDGE:
            return None
        squared = (fine / coarse) ** 2
        width = max(COARSE**2 - squared * FINE**2, 0) / max(squared - 1, 1e-6)
        return min(float(width**0.5), MAX_BLUR_PX)

    def drawn(self, ending: str) -> bytes:
        """With its boxes, in the format that a file of this ending has."""
        scale = max(SHOWN_WIDTH / self.shape[1], 1)
        grey = cv2.resize(self._grey(), None, fx=scale, fy=scale)
        canvas = cv2.cvtColor(grey, cv2.COLOR_GRAY2BGR)
        boxes = ("infant", self.infant, INFANT), ("breathing region", self.chest, CHEST)
        outline = [("crib", self.crib, CRIB)] if self.crib else []
        for row, (name, box, colour) in enumerate(
            [*boxes[self.depth :], *outline]
        ):  # no locator for depth
            if box:
                x, y, width, height = np.array(box) * np.tile(canvas.shape[1::-1], 2)
                cv2.rectangle(canvas, (int(x), int(y), int(width), int(height)), colour, 2)
            _label(canvas, name if box else f"no {name} found", row, colour)
        return cv2.imencode(ending, canvas)[1].tobytes()

    def plain(self) -> bytes:
        """With no boxes, as a JPEG."""
        return cv2.imencode(".jpg", self._grey(), [cv2.IMWRITE_JPEG_QUALITY, 80])[1].tobytes()

    def shrunk(self, longest_px: int) -> "Picture":
        scale = 1 / ceil(max(self.shape) / longest_px)
        small = cv2.resize(self.pixels, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        return replace(self, shape=small.shape, data=small.tobytes())

    def _grey(self) -> Pixels:
        """In a depth picture, near is bright and unknown is black."""
        pixels = self.pixels
        if not self.depth:
            return pixels
        near, far = np.percentile(pixels[pixels > 0], [1, 99]) if pixels.any() else (0, 1)
        return np.asarray(np.interp(pixels, [near, far], [255, 40]) * (pixels > 0), np.uint8)


def _steepest(pixels: Pixels, sigma: float) -> float:
    smooth = cv2.GaussianBlur(pixels.astype(np.float32), (0, 0), sigma)
    return float(np.percentile(np.hypot(*np.gradient(smooth)), 99.5))


def _label(canvas: Pixels, text: str, row: int, colour: tuple[int, int, int]) -> None:
    (width, _), _ = cv2.getTextSize(text, cv2.FONT_HERSHEY_SIMPLEX, 0.55, 1)
    canvas[24 * row : 24 * row + 24, : width + 12] //= 4
    cv2.putText(
        canvas, text, (6, 24 * row + 17), cv2.FONT_HERSHEY_SIMPLEX, 0.55, colour, 1, cv2.LINE_AA
    )
