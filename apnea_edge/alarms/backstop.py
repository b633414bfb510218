"""The rule that holds even if everything else is wrong: breathing that ends is never ignored.

It knows only what the monitor has said aloud, and nothing of pictures or of the mode.
"""

from math import inf

QUIET_S = 20
RESTLESS_S = 300  # movement can defer it for no longer than this


class Backstop:
    def __init__(self) -> None:
        self._breathed_at = self._moved_at = self._excused_at = -inf

    def breathed(self, t: float) -> None:
        self._breathed_at = max(self._breathed_at, t)

    def moved(self, t: float) -> None:
        self._moved_at = t

    def excuse(self, t: float) -> None:
        """A departure was announced, or a person resumed. That covers only earlier breathing."""
        self._excused_at = t

    def is_due(self, t: float) -> bool:
        """Whether an alarm must stand now, unless the monitor is on standby."""
        if self._breathed_at <= self._excused_at:
            return False
        quiet_s = t - max(self._breathed_at, self._moved_at)
        return quiet_s >= QUIET_S or t - self._breathed_at >= RESTLESS_S
