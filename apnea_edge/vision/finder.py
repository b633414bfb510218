"""Decides which moving patch, if any, is a breathing chest."""

from functools import lru_cache
from typing import NamedTuple

import cv2
import numpy as np

from .._signals import TICK_HZ, Floats, Mask, Rhythm
from ..config import Profile
from . import grid
from .motion import TileMotion
from .rhythm import rhythm_of
from .sources import Source, sources
from .tracker import Tracker

MIN_TEXTURE = 12  # a blanker tile shows only what the codec makes up
MIN_SNR = 8  # depth over noise
MAX_DOUBT = 1.5


class Candidate(NamedTuple):
    tracker: Tracker
    pixels: float  # the depth of a breath, in working pixels, where the chest moves most
    doubt: float  # how unlike a sleeper's chest its place and size are


@lru_cache(maxsize=8)
def _cosines(ticks: int) -> Floats:
    """Row k makes k half cycles."""
    rows = np.cos(np.pi / ticks * np.outer(np.arange(min(ticks, 48)), np.arange(ticks) + 0.5))
    return np.asarray(rows * np.sqrt(2 / ticks), np.float32)


def _without_drift(wave: Floats, ticks: int) -> Floats:
    """Less its running mean. A sharper filter would ring, and ringing has a rhythm."""
    return np.asarray(wave - cv2.blur(wave[None], (ticks | 1, 1))[0])


class Finder:
    def __init__(self, motion: TileMotion, profile: Profile) -> None:
        self._motion, self._profile = motion, profile
        share = 0.04 if profile.may_fill_frame else 0.012
        self.deepest_px = max(3, share * max(motion.picture.shape))
        self.hint: Mask = np.zeros(motion.shape, bool)  # where something else thinks the infant is

    def search(self, steps: Floats, slowest: int, cycles: float) -> list[Candidate]:
        """What has breathed for `cycles` in these steps, likeliest first.

        Motion that makes fewer than `slowest` cycles in that time is taken for drift.
        """
        ticks, cosines = len(steps), _cosines(len(steps))
        fastest = 1.2 * ticks / TICK_HZ / self._profile.shortest_breath_s
        band = cosines[2 * slowest : max(round(2 * min(fastest, 7 * slowest)), 2 * slowest + 10)]
        of_positions = np.cumsum(band[:, ::-1], axis=1)[:, ::-1] / np.sqrt(ticks, dtype=np.float32)
        spectra = (of_positions @ steps.reshape(ticks, -1)).reshape(len(band), *steps.shape[1:])
        found = []
        for source in sources(spectra, self._motion.texture > MIN_TEXTURE):
            wave = _without_drift(source.wave(steps), ticks // slowest)
            rhythm = rhythm_of(wave, self._profile, cycles)
            if rhythm and (candidate := self._judge(source, rhythm, wave, steps, len(band))):
                found.append(candidate)
        return sorted(found, key=lambda candidate: candidate.doubt)

    def _judge(
        self, source: Source, rhythm: Rhythm, wave: Floats, steps: Floats, bins: int
    ) -> Candidate | None:
        tracker = Tracker(source, rhythm, steps)
        shifts = np.zeros((2, *source.tiles.shape), np.float32)
        shifts[:, source.tiles] = source.pattern
        shifts = self._motion.in_pixels(shifts, floor=1)
        sizes = np.hypot(*shifts)
        pixels = rhythm.depth * _weighted_quantile(sizes, tracker.weight, 0.8)
        snr = rhythm.depth / tracker.noise
        # Noise alone fits a wave of this size, given so many tiles to choose from.
        luck = 2.8 * (1 + (2 * source.tiles.sum() / bins) ** 0.5)
        doubt = self._doubt(tracker, pixels)
        if snr < max(MIN_SNR, luck) or pixels < MIN_SNR * self._motion.unsteady_px:
            return None
        if doubt > MAX_DOUBT:
            return None
        # A chest rests longer empty than full, and rises toward the top of the picture.
        skew = float(np.mean(wave**3) / wave.std() ** 3)
        upward = -float((shifts[1] * tracker.weight).sum() / (sizes * tracker.weight).sum())
        if skew + 0.3 * upward < 0:
            source.pattern[:] *= -1
        return Candidate(tracker, pixels, doubt + 2 * MIN_SNR / snr / 4)

    def _doubt(self, tracker: Tracker, pixels: float) -> float:
        """People aim the camera at the sleeper. Curtains and visitors come in from the edge."""
        weight = tracker.weight
        off_centre = float(np.abs((grid.places(weight.shape) * weight).sum(axis=(1, 2))).max())
        at_edge = min(float(weight[grid.rim(weight.shape)].sum()) / 0.04, 1)
        place = (off_centre / 0.7) ** 2 + 0.8 * at_edge
        lenience = 0.5 if self._profile.may_fill_frame else 1
        hinted = float(weight[self.hint].sum())
        return lenience * place + (pixels / self.deepest_px) ** 2 - 0.5 * hinted


def _weighted_quantile(values: Floats, weights: Floats, share: float) -> float:
    order = np.argsort(values, axis=None)
    return float(values.ravel()[order[np.searchsorted(weights.ravel()[order].cumsum(), share)]])
