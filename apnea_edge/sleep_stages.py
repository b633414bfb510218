"""Stages of sleep, as a file gives them and as scoring uses them."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Sleep(IntEnum):
    UNKNOWN = 0
    WAKE = 1
    NREM = 2
    REM = 3


class Hypnogram(NamedTuple):
    """Each stage lasts until the next onset, and the last is UNKNOWN."""

    onsets_s: NDArray[np.float64]
    stages: NDArray[np.int_]

    def at(self, t: ArrayLike) -> NDArray[np.int_]:
        return self.stages[np.searchsorted(self.onsets_s, t, side="right") - 1]
