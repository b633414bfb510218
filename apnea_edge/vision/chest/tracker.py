"""Follows one patch: fits its pattern to the tiles at each tick, and says how well it fits.

A breath must have the shape that breathing had. Whatever else moves those tiles is left over by
the fit, and so raises the noise that a breath must rise above.
"""

import numpy as np

from ...settings.profiles import Profile
from ...signals import TICK_HZ, Floats, Rhythm
from .. import grid
from .search import Patch
from .stopping import Energy

MISFIT = 0.03  # no tile is trusted beyond this share of a breath, so that none rules alone
EASING = 9  # the low-pass has a time constant of a period over this
SHARED_NOISE = 1.2  # neighbouring tiles' errors are not quite independent
WIDTH = 1  # of the band of breathing, in times its frequency
STRAY = 2.5  # times its usual variance: a tile that strays farther loses its say


class Tracker:
    def __init__(self, patch: Patch, rhythm: Rhythm, past: Floats, profile: Profile) -> None:
        self.patch, self.rhythm, self.effort = patch, rhythm, 0.0
        self._at = np.flatnonzero(patch.tiles)
        self._pattern = self._select(patch.pattern)
        self._power = (self._pattern**2).sum(axis=0) + 1e-9
        # Drift much slower than the breathing, and jitter much faster, are not held against it.
        self._leak = float(np.exp(-3 / (rhythm.period_s * TICK_HZ)))
        quickest_s = 2.5 * profile.shortest_breath_s  # so that a quickening is not smoothed away
        self._ease = float(1 - np.exp(-EASING / (min(rhythm.period_s, quickest_s) * TICK_HZ)))
        self.lag_s = (1 / self._ease - 1) / TICK_HZ
        lagging = 2 * np.pi * self.lag_s / rhythm.period_s
        self.usual_swing = 0.9 * rhythm.depth / float(np.hypot(1, lagging))  # of the effort
        self._pole = complex(np.exp(np.pi * (2j - WIDTH) / (rhythm.period_s * TICK_HZ)))
        self._usual = self._usual_noise(past) + (MISFIT * rhythm.depth) ** 2 * self._power
        say = self._power / self._usual
        self.noise = SHARED_NOISE / float(say.sum()) ** 0.5
        self._core = np.flatnonzero(say >= grid.middle(say))
        self.weight: Floats = np.zeros(patch.tiles.shape, np.float32)  # sums to 1
        self.weight[patch.tiles] = say / say.sum()
        self.restart()
        self._breath_energy = self._usual_energy(past)

    @property
    def is_upset(self) -> bool:
        """Its tiles move against the pattern by more than a breath moves them along it."""
        return self._noise_energy > self._breath_energy

    def restart(self) -> None:
        self._position, self._step = np.zeros((2, *self._pattern.shape), np.float32)
        self._unexplained, self._fit = self._usual.copy(), 0.0
        self._ringing = np.zeros(len(self._at), np.complex64)
        self._energy = self._noise_energy = 0.0

    def warm_up(self, past: Floats) -> None:
        for step in past[-round(1.5 * self.rhythm.period_s * TICK_HZ) :]:
            self.follow(step)

    def go_on_from(self, effort: float) -> None:
        """Take over from another fit of the same chest, with no seam."""
        self.effort = effort

    def move(self, rows: int, columns: int) -> None:
        """By so many tiles, or as far as the frame's edge."""
        places = np.argwhere(self.patch.tiles)
        room = np.array(self.weight.shape) - 1 - places.max(axis=0)
        by = tuple(np.clip((rows, columns), -places.min(axis=0), room))
        maps = ("tiles", "pattern", "shifts", "noise")
        rolled = {name: np.roll(getattr(self.patch, name), by, (-2, -1)) for name in maps}
        self.patch, self.weight = self.patch._replace(**rolled), np.roll(self.weight, by, (0, 1))
        self._at = np.flatnonzero(self.patch.tiles)

    def follow(self, step: Floats) -> tuple[float, float]:
        """The effort and its noise."""
        self._step += self._ease * (self._select(step) - self._step)
        self._position = self._leak * self._position + self._step
        along = self._position[0] * self._pattern[0] + self._position[1] * self._pattern[1]
        trust = 1 / np.maximum(self._unexplained / STRAY, self._usual)
        stray = (self._position - self._pattern * (along @ trust / (self._power @ trust))) ** 2
        self._unexplained += 0.2 * ((stray[0] + stray[1]) / 2 - self._unexplained)
        trust = 1 / np.maximum(self._unexplained / STRAY, self._usual)
        certainty = float(self._power @ trust)
        fit = float(along @ trust) / certainty
        # Undo the leak, or the decay after a twitch would pass for breathing out.
        self.effort = 0.997 * self.effort + fit - self._leak * self._fit
        self._fit = fit
        # What moves most of the tiles against the pattern moves them along it too, and all alike.
        alien = grid.middle(((self._unexplained - STRAY * self._usual) / self._power)[self._core])
        self._ring(trust / certainty, max(alien, 0))
        return self.effort, (SHARED_NOISE**2 / certainty + max(alien, 0) / 2) ** 0.5

    def energy(self, unsteady: float) -> Energy:
        """`unsteady` is what shake, bands of light and blur may add, in the units of effort."""
        noise = self._noise_energy + 2 * unsteady**2
        return Energy(self._energy, noise, self._breath_energy, self.rhythm.period_s)

    def _ring(self, gains: Floats, alien: float) -> None:
        """The energy in the band of breathing, and what the tiles' errors would give by chance."""
        along = self._step[0] * self._pattern[0] + self._step[1] * self._pattern[1]
        self._ringing = self._pole * self._ringing + along
        fit, say = complex(self._ringing @ gains), gains * self._power
        errors = abs(self._ringing * gains - fit * say) ** 2
        noise = self.patch.shared * float(errors @ (1 / (1.01 - say))) + alien
        self._energy = abs(fit) ** 2
        self._noise_energy += (0.5 if noise > 2 * self._noise_energy else 0.1) * (
            noise - self._noise_energy
        )

    def _usual_energy(self, past: Floats) -> float:
        energies, step, ringing = [], 0.0, 0j
        for fit in np.diff(self.patch.wave(past), prepend=0).tolist():
            step += self._ease * (fit - step)
            ringing = self._pole * ringing + step
            energies.append(abs(ringing) ** 2)
        return float(
            max(np.quantile(energies, [0.6, 0.95]) * [1, 0.25])
        )  # much of it may be pauses

    def _select(self, maps: Floats) -> Floats:
        return maps.reshape(*maps.shape[:-2], -1).take(self._at, axis=-1)

    def _usual_noise(self, past: Floats) -> Floats:
        fits = np.diff(self.patch.wave(past), prepend=0).astype(np.float32)
        strays = (self._select(past) - fits[:, None, None] * self._pattern) * self._ease
        for pole in (1 - self._ease, self._leak):
            for tick in range(1, len(strays)):
                strays[tick] += pole * strays[tick - 1]
        noise = (strays**2).mean(axis=(0, 1))
        return np.asarray(np.maximum(noise, grid.middle(noise)) + 1e-3, np.float32)
