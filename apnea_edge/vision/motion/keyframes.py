"""Tells when a codec has redrawn the whole picture. What the tiles read then is not motion.

Like patterns are redrawn alike, so a row of bars can jump as one, and in perfect rhythm.
"""

from ...signals import Floats
from .. import grid

# In times the usual change. A stream that was coded twice has jumps that no flag tells of.
FLAGGED_JUMP, JUMP = 1.5, 4


class Keyframes:
    def __init__(self) -> None:
        self._usual: float | None = None

    def is_redrawn(self, residual: Floats, flagged: bool) -> bool:
        """A keyframe that changes no more than other frames do is as good as they are."""
        change = grid.middle(residual)
        usual = change if self._usual is None else self._usual
        self._usual = usual + 0.15 * (min(change, JUMP * usual + 1) - usual)
        return change > (FLAGGED_JUMP * usual if flagged else JUMP * usual + 1)
