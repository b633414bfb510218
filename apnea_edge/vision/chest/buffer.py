"""The last half minute or so of tile steps, low-passed to the band of breathing."""

from functools import lru_cache
from typing import NamedTuple

import cv2
import numpy as np

from ...settings.profiles import Profile
from ...signals import TICK_HZ, Floats, Mask
from .. import grid
from ..cycles import low_pass

LONGEST_BREATHS = 6  # that it holds
SLOWEST, FASTEST = 0.6, 1.3  # the spectrum's ends, as shares of the profile's rates
BLOCK_TICKS = 6  # about as long as a twitch
USUAL_SHARE, LOUDEST = 0.65, 1.5  # a quantile of a place's energy, and a multiple of that


class Stretch(NamedTuple):
    """Some seconds of every tile's motion."""

    steps: Floats  # (tick, x or y, row, column), oldest first
    spectra: Floats  # (frequency, x or y, row, column): the cosine transform of the positions
    cosines: Floats  # (frequency, tick), each of length 1
    hz: Floats
    keyframes: Mask  # for each tick


@lru_cache(maxsize=8)
def _cosines(ticks: int, first: int, last: int) -> tuple[Floats, Floats]:
    """Cosine k makes k half cycles. The second matrix applies them to steps, not positions."""
    angles = np.pi / ticks * np.outer(np.arange(first, last), np.arange(ticks) + 0.5)
    cosines = (np.cos(angles) * (2 / ticks) ** 0.5).astype(np.float32)
    return cosines, np.cumsum(cosines[:, ::-1], axis=1)[:, ::-1].copy()


def _without_twitches(steps: Floats) -> Floats:
    """Turns each place down while it moves far more than it usually does.

    One twitch or sigh holds more energy than all the breaths around it, and would shape the fit.
    """
    blocks = len(steps) // BLOCK_TICKS
    if blocks < 4:
        return steps
    squares = np.einsum("tdij,tdij->tij", steps, steps)
    energy = cv2.resize(
        squares.reshape(len(steps), -1), (squares[0].size, blocks), interpolation=cv2.INTER_AREA
    )
    energy = grid.pooled(energy.reshape(blocks, *squares.shape[1:]), 1).reshape(blocks, -1)
    usual = np.sort(energy, axis=0)[int(USUAL_SHARE * blocks)]
    gains = np.sqrt(np.minimum((LOUDEST * usual + 1e-9) / (energy + 1e-9), 1))
    return steps * grid.resized(gains, (len(steps), gains.shape[1])).reshape(squares[:, None].shape)


class StepBuffer:
    def __init__(self, shape: tuple[int, ...], profile: Profile) -> None:
        taps = low_pass(profile)
        self._profile, self._count, self._cleared = profile, 0, 0
        self._taps_from = [np.roll(taps, slot + 1) for slot in range(len(taps))]
        self._raw = np.zeros((len(taps), np.prod(shape)), np.float32)
        self.most = round(LONGEST_BREATHS * profile.longest_breath_s * TICK_HZ)  # ticks
        self._smooth = np.zeros((self.most, *shape), np.float32)
        self._keyframes = np.zeros(self.most, bool)
        self.lag_s = len(taps) // 2 / TICK_HZ

    def __len__(self) -> int:
        return min(self._count - self._cleared, self.most)

    def clear(self, filter_too: bool) -> None:
        self._cleared = self._count
        if filter_too:
            self._raw[:] = 0

    def wipe(self, tiles: Mask) -> None:
        self._smooth[:, :, tiles] = 0

    def add(self, step: Floats, keyframe: bool = False) -> Floats:
        """Return the step of `lag_s` ago, smoothed."""
        slot = self._count % len(self._raw)
        self._raw[slot] = step.ravel()
        smooth: Floats = self._smooth[self._count % len(self._smooth)]
        np.dot(self._taps_from[slot], self._raw, out=smooth.reshape(-1))
        self._keyframes[self._count % self.most] = keyframe
        self._count += 1
        return smooth

    def last(self, ticks: int) -> Floats:
        """Oldest first."""
        since = np.arange(self._count - min(ticks, len(self)), self._count)
        return self._smooth.take(since, axis=0, mode="wrap")

    def stretch(self, ticks: int) -> Stretch:
        steps = _without_twitches(self.last(ticks))
        bins_a_bpm = 2 * len(steps) / TICK_HZ / 60
        first = max(round(SLOWEST * self._profile.min_rate_bpm * bins_a_bpm), 2)
        last = round(FASTEST * self._profile.max_rate_bpm * bins_a_bpm) + 2
        cosines, of_steps = _cosines(len(steps), first, last)
        hz = np.arange(first, last, dtype=np.float32) / (60 * bins_a_bpm)
        keyframes = self._keyframes.take(range(self._count - len(steps), self._count), mode="wrap")
        return Stretch(steps, np.tensordot(of_steps, steps, 1), cosines, hz, keyframes)
