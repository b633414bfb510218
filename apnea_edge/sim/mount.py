"""A camera on two hobby servos, which sees part of a larger scene."""

from collections.abc import Callable, Iterator

import cv2
import numpy as np

from ..signals import Frame
from .crib import Crib

MIDDLE_S, DEGREES_PER_S = 1.45e-3, 88e3  # of pulse; no real servo is quite to its data sheet
SPEED_DEG_S = 300


class Mount:
    """`pulses` gives the widths now sent to the pan and tilt servos, in seconds, or 0 for none."""

    def __init__(
        self,
        crib: Crib,
        pulses: Callable[[], tuple[float, float]],
        size: tuple[int, int] = (320, 240),
        view_deg: float = 62,
    ) -> None:
        self.crib, self.size, self._pulses = crib, size, pulses
        self.angles = np.zeros(2)
        self._focal_px = size[0] / 2 / np.tan(np.radians(view_deg / 2))

    @property
    def middle(self) -> tuple[float, float]:
        """The place in the scene that the camera looks at. A longer pulse is left, or down."""
        x, y = np.divide(self.crib.size, 2) + self._focal_px * np.radians(self.angles) * (-1, 1)
        return float(x), float(y)

    @property
    def infant_offset(self) -> tuple[float, float]:
        """The truth: from the picture's middle to the infant's, in fractions of the picture."""
        x, y = np.subtract(self.crib.pose[:2], self.middle) / self.size
        return float(x), float(y)

    def frames(self) -> Iterator[Frame]:
        reach = SPEED_DEG_S / self.crib.fps
        for t, scene, _ in self.crib.frames():
            pulses = np.array(self._pulses())
            turn = np.clip((pulses - MIDDLE_S) * DEGREES_PER_S - self.angles, -reach, reach)
            self.angles += np.where(pulses > 0, turn, 0)
            # Whole pixels, so that the sensor's noise stays as it is.
            left, top = np.round(np.subtract(self.middle, np.divide(self.size, 2)))
            placing = np.array([[1, 0, -left], [0, 1, -top]])
            yield Frame(t, cv2.warpAffine(scene, placing, self.size, borderMode=cv2.BORDER_WRAP))
