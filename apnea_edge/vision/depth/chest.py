"""The breathing signal (Coronel et al., Section V) in causal form: the mean of the active tiles,
less its baseline, low-passed."""

from collections import deque
from collections.abc import Iterable
from statistics import median

import numpy as np

from ...settings.profiles import Profile
from ...signals import TICK_HZ, Floats, Mask, Rhythm, Sample
from ..cycles import low_pass

COMMON_LEFT = 0.15  # of what the whole scene does, the share that may stay in a tile
TILE_DEPENDENCE = 1.5  # neighbouring tiles share some of their noise
NOISE_TICKS = 20
CAUTION = 1.25  # noise that is measured over so few ticks may be this much too low


class Chest:
    """`weight` sums to 1 over the active tiles. `pattern` is how far each rises in a breath."""

    def __init__(self, weight: Floats, pattern: Floats, rhythm: Rhythm, profile: Profile) -> None:
        self.weight, self.rhythm, self.tiles = weight, rhythm, np.asarray(weight > 0)
        self.core = np.asarray(weight > weight.max() / 5)
        rises = abs(pattern[self.core])
        self.deepest_mm = float(rises.max())
        self.size = float(rises.sum() ** 2 / (rises @ rises))  # in tiles, were all to rise alike
        self._weights, self._pattern = weight[self.tiles], pattern[self.tiles] / rhythm.depth
        self._taps = low_pass(profile)
        self._leak = 1 - 1 / (5 * profile.longest_breath_s * TICK_HZ)
        self._brief = 1 - 2 / (rhythm.period_s * TICK_HZ)
        self._variance, self._ticks = np.zeros(2), 0
        self.effort = self.ambient = 0.0
        self.efforts: deque[float] = deque(maxlen=round(1.5 * rhythm.period_s * TICK_HZ))
        self.restart()

    def restart(self) -> None:
        self._steps = np.zeros((len(self._taps), len(self._weights) + 1), np.float32)
        self._recent = np.zeros(len(self._weights) + 1, np.float32)
        self.efforts.clear()

    @property
    def noise(self) -> float:
        return max(float(np.sqrt(self._variance.max())), self.ambient)

    @property
    def breathing(self) -> bool:
        swing = max(self.efforts, default=0) - min(self.efforts, default=0)
        return swing > max(0.45 * self.rhythm.depth, 7 * self.noise)

    def go_on_from(self, effort: float) -> None:
        """Take over from another fit of the same chest, with no seam."""
        self.effort = effort

    def allow_for(self, ambient: float) -> None:
        """Its noise is no less than that of other patches of its size."""
        self.ambient = ambient

    def share(self, tiles: Mask) -> float:
        return float(self.weight[tiles].sum())

    def follow(self, t: float, step: Floats, common: float) -> Sample:
        self._steps[1:] = self._steps[:-1]
        self._steps[0, :-1], self._steps[0, -1] = step[self.tiles], common
        smooth = self._taps @ self._steps
        self.effort = self._leak * self.effort + float(smooth[:-1] @ self._weights)
        self.efforts.append(self.effort)
        self._recent = self._brief * self._recent + smooth
        self._ticks += 1
        rate = max(1 / NOISE_TICKS, 1 / self._ticks)
        self._variance += rate * ((self._roughness(), self._discord()) - self._variance)
        return Sample(t - len(self._taps) // 2 / TICK_HZ, self.effort, CAUTION * self.noise)

    def replay(self, t: float, past: Iterable[tuple[Floats, float]]) -> list[Sample]:
        """Follow afresh the steps that led up to `t`."""
        self.restart()
        ticks = list(past)
        times = t - np.arange(len(ticks))[::-1] / TICK_HZ
        samples = [self.follow(float(at), *tick) for at, tick in zip(times, ticks, strict=True)]
        # The first ticks have no past to measure their noise by.
        usual = median(sample.noise for sample in samples)
        return [each._replace(noise=usual) for each in samples[:NOISE_TICKS]] + samples[
            NOISE_TICKS:
        ]

    def _roughness(self) -> float:
        """Noise by what is too quick for breathing. A third difference multiplies it by √20."""
        now, last, before = self._steps[:3, :-1] @ self._weights
        return float((now - 2 * last + before) ** 2 / 20 * (self._taps @ self._taps))

    def _discord(self) -> float:
        """Noise by how the tiles disagree, and by how unsteady the whole scene is."""
        tiles, common = self._recent[:-1], self._recent[-1]
        errors = self._weights * (tiles - self._pattern * (tiles @ self._weights))
        return float(TILE_DEPENDENCE**2 * (errors @ errors) + (COMMON_LEFT * common) ** 2)
