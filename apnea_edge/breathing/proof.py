"""Decides which swings of the effort are breaths. Faint ones must prove each other.

Each swing adds its strength to the evidence, less what noise alone could make, and the evidence
fades while none comes. Noise is slow, shallow and out of step, so each of those weakens a swing.
"""

from typing import NamedTuple

# In units of the noise
PLAIN, CERTAIN = 6, 10  # a swing that needs no other: amid breathing, and after a pause
BY_CHANCE, BY_CHANCE_IN_STEP = 4, 2  # the strength that noise alone reaches
PROOF = 5  # the evidence that turns the waiting swings into breaths
FADING = 1  # for each breath that fails to come

FULL_SHARE = 0.5  # of the usual depth: a shallower swing is weakened


class Swing(NamedTuple):
    at: float
    peak_at: float
    depth: float
    quick: float  # the part of its depth that it rose in half a usual breath
    noise: float


class Proof:
    def __init__(self) -> None:
        self._evidence, self._swung_at = 0.0, float("-inf")
        self._waiting: list[Swing] = []

    def add(self, swing: Swing, depth: float, period_s: float, amid_breathing: bool) -> list[Swing]:
        """The swings that are now proved, given the usual depth and period."""
        periods = (swing.peak_at - self._swung_at) / period_s
        in_step = 0.7 < periods < 1.4
        strength = swing.quick / swing.noise * min(swing.quick / (FULL_SHARE * depth), 1) ** 2
        gain = strength - (BY_CHANCE_IN_STEP if in_step else BY_CHANCE)
        plain = amid_breathing and swing.quick > PLAIN * swing.noise
        sure = plain or swing.depth > CERTAIN * swing.noise
        if gain <= 0 and not (in_step or sure):
            return []
        before = max(self._evidence - FADING * max(periods - 1, 0), 0)
        run = [*self._waiting, swing] if before and (in_step or not sure) else [swing]
        self._evidence = PROOF if sure else min(max(before + gain, 0), PROOF)
        proved = self._evidence == PROOF
        self._swung_at, self._waiting = swing.peak_at, [] if proved else run
        return run if proved else []
