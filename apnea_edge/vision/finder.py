"""Decides which moving patch, if any, is a breathing chest."""

from functools import lru_cache
from typing import NamedTuple

import cv2
import numpy as np

from .._signals import TICK_HZ, Floats, Mask
from ..config import Profile
from . import grid, impostors
from .history import History
from .motion import TileMotion
from .rhythm import rhythm_of
from .sources import Source, sources
from .tracker import Tracker

MIN_TEXTURE = 12  # a blanker tile shows only what the codec makes up
MIN_AREA = 0.004  # of the frame
MIN_SNR = 7  # depth over noise
MAX_DOUBT = 1.5
MAX_RESTLESSNESS = 1.5
MIN_SAMENESS, CLEAR_SNR = 0.6, 16  # noise alone makes a fainter pattern differ from itself


class Candidate(NamedTuple):
    tracker: Tracker
    pixels: float  # the depth of a breath, in working pixels, where the chest moves most
    doubt: float  # how unlike a sleeper's chest its place and size are
    hinted: float  # how far the locator and the template speak for it
    drift_ticks: float  # slower motion than this was ignored

    @property
    def rank(self) -> float:
        """Lowest is best. Hints only rank, or a wrong box could make a curtain breathe."""
        return self.doubt - self.hinted / 2

    @property
    def px_a_unit(self) -> float:
        return self.pixels / self.tracker.rhythm.depth

    @property
    def snr(self) -> float:
        return float(self.tracker.rhythm.depth / self.tracker.noise)


@lru_cache(maxsize=8)
def _spectrum(ticks: int, first: int, last: int) -> Floats:
    """Takes steps to the cosine spectrum of their positions. Bin k makes k half cycles."""
    cosines = np.cos(np.pi / ticks * np.outer(np.arange(first, last), np.arange(ticks) + 0.5))
    return np.asarray(np.cumsum(cosines[:, ::-1], axis=1)[:, ::-1] * 2**0.5 / ticks, np.float32)


def _running_mean(wave: Floats, ticks: float) -> Floats:
    """A sharper filter would ring, and ringing has a rhythm."""
    return np.asarray(cv2.blur(wave[None], (int(ticks) | 1, 1))[0])


class Finder:
    def __init__(self, motion: TileMotion, profile: Profile) -> None:
        self._motion, self._profile = motion, profile
        share = 0.04 if profile.may_fill_frame else 0.012
        self.deepest_px = max(3, share * max(motion.picture.shape))
        self.camera = History((2,), profile)  # its steps, kept in time with the tiles'
        self.hint: Mask = np.zeros(motion.shape, bool)  # where something else thinks the infant is
        self.template: Mask = self.hint  # where PLIM has seen breathing since the sleeper moved

    def search(self, steps: Floats, slowest: int, cycles: float, within: Mask) -> list[Candidate]:
        """What has breathed for `cycles` in these steps, likeliest first.

        Motion that makes fewer than `slowest` cycles in that time is taken for drift.
        """
        ticks, first = len(steps), 2 * slowest
        fastest = 1.2 * ticks / TICK_HZ / self._profile.shortest_breath_s
        last = max(round(2 * min(fastest, 7 * slowest)), first + 10)
        # Undo the low-pass, or slow noise would outweigh quick breathing.
        gains = self.camera.gain(np.arange(first, last) * (TICK_HZ / 2 / ticks)).clip(0.5)
        spectra = np.tensordot(_spectrum(ticks, first, last) / gains[:, None], steps, 1)
        usable = (self._motion.texture > MIN_TEXTURE) & ~self._motion.keyframes.jumpy
        central, found = 1 - 0.3 * (grid.places(usable.shape) ** 2).sum(axis=0), []
        for source, tone in sources(spectra, usable, within * central):
            candidate = self.judge(
                source, steps, 2 * ticks / (first + tone), ticks / slowest, cycles
            )
            # Noise alone fits a wave of this size, given so many tiles to choose from.
            luck = 2.8 * (1 + (2 * source.tiles.sum() / len(spectra)) ** 0.5)
            if candidate and candidate.snr > luck:
                found.append(candidate)
        return sorted(found, key=lambda candidate: candidate.rank)

    def judge(
        self, source: Source, steps: Floats, period_ticks: float, drift_ticks: float, cycles: float
    ) -> Candidate | None:
        if source.tiles.mean() < MIN_AREA:
            return None
        wave = source.wave(steps)
        wave = _running_mean(wave, period_ticks / 5) - _running_mean(wave, drift_ticks)
        rhythm = rhythm_of(wave, self._profile, cycles)
        if rhythm is None:
            return None
        tracker = Tracker(source, rhythm, steps)
        shifts = np.zeros((2, *source.tiles.shape), np.float32)
        shifts[:, source.tiles] = source.pattern
        shifts = self._motion.in_pixels(shifts, floor=1)
        sizes = np.hypot(*shifts)
        pixels = rhythm.depth * grid.weighted_quantile(sizes, tracker.weight, 0.8)
        snr, doubt = rhythm.depth / tracker.noise, self._doubt(tracker, pixels)
        restlessness = impostors.restlessness(tracker, wave, steps, self._motion.shake.noise)
        if doubt > MAX_DOUBT or restlessness > MAX_RESTLESSNESS:
            return None
        if snr < MIN_SNR * (1 + doubt / 2) or pixels < MIN_SNR * self._motion.unsteady_px:
            return None
        camera = self.camera.last(len(steps))
        # An adult who fills the frame is itself taken for a shake, and far outdoes it.
        largest = 0.15 if self._profile.may_fill_frame else 0.7
        if impostors.is_left_by_shake(tracker, steps, camera, pixels, largest):
            return None
        if impostors.sameness(tracker, wave, steps) < MIN_SAMENESS * min(snr / CLEAR_SNR, 1):
            return None
        # A chest rests longer empty than full, and rises toward the top of the picture.
        skew = float(np.mean(np.clip(wave / wave.std(), -2, 2) ** 3))
        upward = -float((shifts[1] * tracker.weight).sum() / (sizes * tracker.weight).sum())
        if skew + 0.4 * upward < 0:
            source.pattern[:] *= -1
        hinted = tracker.weight[self.hint].sum() + tracker.weight[self.template].sum() / 2
        doubt += 0.5 * (MIN_SNR / snr + restlessness)
        return Candidate(tracker, pixels, doubt, float(hinted), drift_ticks)

    def _doubt(self, tracker: Tracker, pixels: float) -> float:
        """People aim the camera at the sleeper, while curtains and visitors come in from the edge.

        No one sign rules a source out, since a chest may show any one of them.
        """
        weight = tracker.weight
        off_centre = float(np.abs((grid.places(weight.shape) * weight).sum(axis=(1, 2))).max())
        at_edge = min(float(weight[grid.rim(weight.shape)].sum()) / 0.04, 1)
        place = (off_centre / 0.7) ** 2 + 0.8 * max(at_edge, tracker.source.reaches_edge)
        place += 0.7 * impostors.rigidity(tracker, self._motion) * min(off_centre / 0.5, 1)
        if self.hint.any() and weight[grid.grown(self.hint)].sum() < 0.2:
            place += 0.5
        lenience = 0.5 if self._profile.may_fill_frame else 1
        return lenience * place + (pixels / self.deepest_px) ** 2
