"""Follows one source: fits its pattern to the tiles at each tick, and says how well it fits.

A breath must have the shape that breathing had. Whatever else moves those tiles is left over by
the fit, and so raises the noise that a breath must rise above.
"""

import numpy as np

from .._signals import TICK_HZ, Floats, Rhythm
from . import grid
from .sources import Source

MISFIT = 0.05  # no tile is trusted beyond this share of a breath, so that none rules alone
EASING = 12  # the low-pass has a time constant of a period over this
SHARED_NOISE = 1.3  # neighbouring tiles' errors are not quite independent


class Tracker:
    def __init__(self, source: Source, rhythm: Rhythm, past: Floats) -> None:
        self.source, self.rhythm = source, rhythm
        self._at = np.flatnonzero(source.tiles)
        self._power = (source.pattern**2).sum(axis=0)
        # Drift much slower than the breathing, and jitter much faster, are not held against it.
        self._leak = float(np.exp(-4 / (rhythm.period_s * TICK_HZ)))
        self._ease = float(1 - np.exp(-EASING / (rhythm.period_s * TICK_HZ)))
        self.lag_s = (1 / self._ease - 1) / TICK_HZ
        self._floor = self._usual_noise(past) + (MISFIT * rhythm.depth) ** 2 * self._power
        say = self._power / self._floor
        self.noise = SHARED_NOISE / float(say.sum()) ** 0.5
        self.weight: Floats = np.zeros(source.tiles.shape, np.float32)  # sums to 1
        self.weight[source.tiles] = say / say.sum()
        self.effort, self.noise_now = 0.0, self.noise
        self.restart()

    def restart(self) -> None:
        self._position = np.zeros_like(self.source.pattern)
        self._step = np.zeros_like(self._position)
        self._unexplained, self._fit = self._floor.copy(), 0.0

    def share_near(self, other: "Tracker") -> float:
        """How much of this one's weight lies on the other's tiles, or beside them."""
        return float(self.weight[grid.grown(other.source.tiles)].sum())

    def move(self, rows: int, columns: int) -> None:
        """By so many tiles, or as far as the frame's edge."""
        places = np.argwhere(self.source.tiles)
        room = np.array(self.weight.shape) - 1 - places.max(axis=0)
        by = tuple(np.clip((rows, columns), -places.min(axis=0), room))
        self.source = self.source._replace(tiles=np.roll(self.source.tiles, by, (0, 1)))
        self._at, self.weight = np.flatnonzero(self.source.tiles), np.roll(self.weight, by, (0, 1))

    def rescaled(self, scale: float, past: Floats) -> "Tracker":
        """One whose effort is `scale` times this one's, and that has followed the last cycle."""
        source = self.source._replace(pattern=self.source.pattern / scale)
        tracker = Tracker(source, self.rhythm._replace(depth=self.rhythm.depth * abs(scale)), past)
        for step in past[-round(self.rhythm.period_s * TICK_HZ) :]:
            tracker.follow(step)
        return tracker

    def follow(self, step: Floats) -> tuple[float, float]:
        """The effort and its noise. Tiles that stray from the pattern lose their say at once."""
        pattern = self.source.pattern
        self._step += self._ease * (step.reshape(2, -1).take(self._at, axis=1) - self._step)
        self._position = self._leak * self._position + self._step
        along = self._position[0] * pattern[0] + self._position[1] * pattern[1]
        trust = 1 / np.maximum(self._unexplained, self._floor)
        stray = (self._position - pattern * (along @ trust / (self._power @ trust))) ** 2
        self._unexplained += 0.2 * ((stray[0] + stray[1]) / 2 - self._unexplained)
        trust = 1 / np.maximum(self._unexplained, self._floor)
        certainty = float(self._power @ trust)
        fit = float(along @ trust) / certainty
        # Undo the leak, or the decay after a twitch would pass for breathing out.
        self.effort = 0.997 * self.effort + fit - self._leak * self._fit
        self._fit = fit
        self.noise_now = SHARED_NOISE / certainty**0.5
        return self.effort, self.noise_now

    def _usual_noise(self, past: Floats) -> Floats:
        fits = np.diff(self.source.wave(past), prepend=0)
        strays = self.source.select(past) - fits[:, None, None] * self.source.pattern
        strays *= self._ease
        for pole in (1 - self._ease, self._leak):
            for tick in range(1, len(strays)):
                strays[tick] += pole * strays[tick - 1]
        return np.asarray((strays**2).mean(axis=(0, 1)) + 1e-3, np.float32)
