"""The last half minute or so of tile steps, low-passed to the band of breathing."""

import numpy as np

from .._signals import TICK_HZ, Floats
from ..config import Profile
from .rhythm import low_pass


class History:
    def __init__(self, shape: tuple[int, ...], profile: Profile) -> None:
        taps = self._taps = low_pass(profile)
        self._taps_from = [np.roll(taps, slot + 1) for slot in range(len(taps))]
        self._raw = np.zeros((len(taps), np.prod(shape)), np.float32)
        self._smooth = np.zeros((round(5 * profile.longest_breath_s * TICK_HZ), *shape), np.float32)
        self._count = 0
        self.lag_s = len(taps) // 2 / TICK_HZ

    def __len__(self) -> int:
        return min(self._count, len(self._smooth))

    def gain(self, hz: Floats) -> Floats:
        """The share of a wave that the low-pass leaves."""
        delays_s = np.arange(len(self._taps)) / TICK_HZ - self.lag_s
        return np.asarray(np.cos(2 * np.pi * np.outer(hz, delays_s)) @ self._taps, np.float32)

    def clear(self) -> None:
        self._raw[:], self._count = 0, 0

    def add(self, step: Floats) -> Floats:
        """Return the step of `lag_s` ago, smoothed."""
        slot = self._count % len(self._raw)
        self._raw[slot] = step.ravel()
        smooth: Floats = self._smooth[self._count % len(self._smooth)]
        np.dot(self._taps_from[slot], self._raw, out=smooth.reshape(-1))
        self._count += 1
        return smooth

    def last(self, ticks: int) -> Floats:
        """Oldest first."""
        since = np.arange(self._count - min(ticks, len(self)), self._count)
        return self._smooth.take(since, axis=0, mode="wrap")
