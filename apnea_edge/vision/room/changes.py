"""What looks different from when the sleeper was last seen to breathe."""

from collections.abc import Callable

import numpy as np

from ...signals import Floats, Mask
from .backdrop import differences


class Changes:
    def __init__(self, thumbnail: Callable[[], Floats]) -> None:
        self._thumbnail, self._before = thumbnail, thumbnail()

    def remember(self) -> None:
        self._before = self._thumbnail()

    def tiles(self) -> Mask:
        return np.asarray(differences(self._thumbnail(), self._before)[0])
