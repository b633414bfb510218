"""The room as it looked before the stir, so that a visitor who holds still is not forgotten."""

from collections.abc import Callable

import numpy as np

from ...signals import Floats, Mask
from .. import grid

CHANGED = 0.2  # the sum of a tile's four changes in level, as logarithms
CROWDED = 0.3  # with more of the picture busy, its light cannot be told
EVERY_S = 1  # while all is calm


def differences(now: Floats, before: Floats) -> tuple[Mask, float]:
    """The tiles of two thumbnails that differ, and the change of light that was left out."""
    light = grid.middle(now - before)
    change = abs(now - before - light)
    total = change[:, 0, :, 0] + change[:, 0, :, 1] + change[:, 1, :, 0] + change[:, 1, :, 1]
    return total > CHANGED, light


class Backdrop:
    def __init__(self, thumbnail: Callable[[], Floats]) -> None:
        self._thumbnail = thumbnail
        self._calm: Floats | None = None
        self._taken_at = 0.0

    @property
    def known(self) -> bool:
        return self._calm is not None

    def forget(self) -> None:
        self._calm = None

    def rest(self, t: float) -> None:
        if self._calm is None or t - self._taken_at > EVERY_S:
            self._calm, self._taken_at = self._thumbnail(), t

    def compare(self, busy: Mask) -> tuple[Floats, Mask]:
        """The thumbnail, and the tiles that differ. Those not `busy` then join the backdrop."""
        now = self._thumbnail()
        calm = now if self._calm is None else self._calm
        changed, light = differences(now, calm)
        if (busy | changed).mean() < CROWDED:
            self._calm = np.where(busy[:, None, :, None], calm, now - light)
        return now, changed
