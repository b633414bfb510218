"""Follows one source: fits its pattern to the tiles at each tick, and says how well it fits.

A breath must have the shape that breathing had. Whatever else moves those tiles is left over by
the fit, and so raises the noise that a breath must rise above.
"""

import numpy as np

from .._signals import TICK_HZ, Floats, Rhythm
from .sources import Source

MISFIT = 0.05  # no tile is trusted beyond this share of a breath, so that none rules alone
SHARED_NOISE = 1.3  # neighbouring tiles' errors are not quite independent


class Tracker:
    def __init__(self, source: Source, rhythm: Rhythm, past: Floats) -> None:
        self.source, self.rhythm = source, rhythm
        self._at = np.flatnonzero(source.tiles)
        self._power = (source.pattern**2).sum(axis=0)
        # Drift slower than the breathing is not held against a tile.
        self._leak = float(np.exp(-4 / (rhythm.period_s * TICK_HZ)))
        self._floor = self._usual_noise(past) + (MISFIT * rhythm.depth) ** 2 * self._power
        say = self._power / self._floor
        self.noise = SHARED_NOISE / float(say.sum()) ** 0.5
        self.weight: Floats = np.zeros(source.tiles.shape, np.float32)  # sums to 1
        self.weight[source.tiles] = say / say.sum()
        self.effort = 0.0
        self.restart()

    def restart(self) -> None:
        self._position = np.zeros_like(self.source.pattern)
        self._unexplained, self._fit = self._floor.copy(), 0.0

    def follow(self, step: Floats) -> tuple[float, float]:
        """The effort and its noise. Tiles that stray from the pattern lose their say at once."""
        pattern = self.source.pattern
        self._position = self._leak * self._position + step.reshape(2, -1).take(self._at, axis=1)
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
        return self.effort, SHARED_NOISE / certainty**0.5

    def _usual_noise(self, past: Floats) -> Floats:
        fits = np.diff(self.source.wave(past), prepend=0)
        strays = self.source.select(past) - fits[:, None, None] * self.source.pattern
        for tick in range(1, len(strays)):
            strays[tick] += self._leak * strays[tick - 1]
        return np.asarray((strays**2).mean(axis=(0, 1)) + 1e-3, np.float32)
