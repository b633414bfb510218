"""Tells a movement, which goes on, from a knock or a glitch, whose stir soon dies away."""

from collections import deque
from math import inf

LEAST_TICKS, WITHIN_S = 5, 3
HALVED_S = 2  # in this time, the largest stir comes to count for half


class Flashes:
    def __init__(self) -> None:
        self._strong_at = deque([-inf] * LEAST_TICKS, LEAST_TICKS)
        self._most = self._t = 0.0

    def note(self, t: float, tiles: int) -> None:
        """So many are disturbed at the chest."""
        self._most, self._t = max(tiles, self._most * 0.5 ** ((t - self._t) / HALVED_S)), t
        if 2 * tiles > self._most:
            self._strong_at.append(t)

    def went_on(self, until: float) -> bool:
        return until - self._strong_at[0] < WITHIN_S
