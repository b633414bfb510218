import numpy as np
from numpy.typing import NDArray

from ...signals import Floats, Mask

BLOCK: int  # pixels a side

def mismatches(target: Floats, before: Floats, shifts: NDArray[np.intp], leap: float) -> Floats:
    """The variance of each block's difference from `before`, for each trial of a shift.

    `before` has a margin on every side. `shifts` is indexed by trial, block, and down or right.
    Differences are capped at `leap`, and a hole in either picture counts as no difference.
    """

def predict(
    seen: Floats, before: Floats, motion: NDArray[np.intp], leap: float
) -> tuple[Floats, Mask, Floats, Floats]:
    """Where its block's motion says each pixel was, and whether its reading agrees with that.

    Then, for each block, the mean error of the readings that agree, and their share. Both are
    over the whole block.
    """
