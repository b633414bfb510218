"""Notices effort without volume: a chest and an abdomen that have begun to cancel each other.

Many healthy infants breathe with the two opposed, so opposition alone is not enough. The volume
must also have fallen, and the halves must cancel far more than this sleeper's usually do.
"""

from collections import deque

import numpy as np

from ...settings.profiles import Profile
from ...signals import TICK_HZ, Floats
from .paradox import TINY, Motion, motion_of, period_of

REMEMBERED = 120  # looks, one a second
FEWEST = 5
PERIOD_EVERY, PERIOD_FROM_S = 10, 60
BREATHS, SHORTEST_S, LONGEST_S = 1.5, 2.5, 8  # of the stretch that one look takes in
OPPOSED = -0.5
MIN_SNR = 3.5
VOLUME_LEFT = 0.4  # of the usual: uncalibrated halves cannot show the 90% fall of a lab's rule
UNCANCELLED = 0.6  # volume over effort, as a share of the usual


class Obstruction:
    def __init__(self, profile: Profile) -> None:
        self._profile, self._period_s, self._looks = profile, profile.longest_breath_s, 0
        self._past: deque[Motion] = deque(maxlen=REMEMBERED)

    def look(self, parts: Floats) -> float:
        """Call once a second. Returns how many of the last seconds were obstructed, or 0."""
        if len(self._past) < FEWEST or self._looks % PERIOD_EVERY == 0:
            self._period_s = period_of(parts[:, -PERIOD_FROM_S * TICK_HZ :], self._profile)
        self._looks += 1
        ticks = round(TICK_HZ * min(max(BREATHS * self._period_s, SHORTEST_S), LONGEST_S))
        recent = parts[:, -ticks:]
        if recent.shape[1] < ticks or not np.isfinite(recent).all():
            return 0
        now = motion_of(recent, self._period_s)
        self._past.append(now)
        struggles = now.phase < OPPOSED and now.effort > MIN_SNR * _hiss(recent)
        return ticks / TICK_HZ if struggles and self._has_lost_volume(now) else 0

    def _has_lost_volume(self, now: Motion) -> bool:
        usual = sorted(self._past, key=lambda each: each.volume)[3 * len(self._past) // 4]
        return (
            len(self._past) > FEWEST
            and now.volume < VOLUME_LEFT * usual.volume
            and now.volume / now.effort < UNCANCELLED * usual.volume / (usual.effort + TINY)
        )


def _hiss(parts: Floats) -> float:
    """The effort that white noise would show. One look is too short for `Motion.noise`."""
    # Breathing hardly shows in a third difference, which has 20 times the variance of the noise.
    return float(2 * np.sqrt(np.diff(parts, 3).var(axis=1).sum() / 20 / parts.shape[1]))
