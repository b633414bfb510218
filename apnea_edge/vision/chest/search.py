"""Finds the patches of tiles that move as one, and the pattern in which each moves."""

from collections.abc import Iterator
from functools import cached_property
from math import log
from typing import NamedTuple

import cv2
import numpy as np

from ...kernels import Axis
from ...signals import Floats, Mask
from .. import grid
from ..motion.matrices import applied, texture_of
from .buffer import Stretch
from .coherence import RADII, evidence_of

POOL_TILES = RADII[0]  # the radius over which a chest's motion is about the same
TONE = 1.25  # even breathing spreads this far to each side of its frequency
BAND = 1.6  # and uneven breathing this far
AROUND = 2  # and noise is measured this far to each side
MAX_SEEDS = 5
LEAST_EVIDENCE = 10  # noise alone reaches this on a body in about one look in twenty
SURE_EVIDENCE = 25  # less must be borne out by what the patch does next
MEMBER_SIGMAS = 2.5  # above chance
ALIKE = 0.3  # the squared correlation from which two patterns are one
FRINGE = 0.15  # of a patch's motion: what follows it by less is no part of it
CORE = 0.6  # and from this share of the most, a tile is in its core
RED_HZ = 0.65  # below this, drift and a codec make noise the louder the slower it is
QUIETEST = 0.01  # a variance: a codec may hold a tile perfectly still


class Patch(NamedTuple):
    """Tiles that follow one wave. The maps are shaped as a step is, or as one plane of it."""

    tiles: Mask
    pattern: Floats  # what each tile reads for one pixel of the wave; 0 outside the patch
    shifts: Floats  # the same as a smooth field, in pixels, and not cut off
    noise: Floats  # each tile's variance at one frequency, beside the wave
    hz: float
    evidence: float  # the log-likelihood ratio of motion against noise
    shared: float  # the factor by which neighbouring tiles' errors add up to more than their sum
    clutter: float  # what else the patch does as a whole, as a share of the wave's energy
    discord: float  # the share of the motion around it that does not follow its wave
    roughness: float  # the share of the tiles' motion that is not the smooth field's
    softness: float  # the motion just outside its core, as a share of a bell curve's

    @property
    def weight(self) -> Floats:
        """Each tile's say in the wave. They sum to 1."""
        say = (self.pattern**2).sum(axis=0) / self.noise
        return np.asarray(say / say.sum())

    def wave(self, steps: Floats) -> Floats:
        """The least-squares fit of the pattern to a stretch of steps, summed."""
        gains = self.pattern / self.noise
        return np.cumsum(steps.reshape(len(steps), -1) @ gains.ravel()) / np.vdot(
            gains, self.pattern
        )

    def reads(self, other: "Patch") -> float:
        """This one's wave, for one unit of the other's."""
        gains = self.pattern / self.noise
        return float(np.vdot(gains, other.pattern) / np.vdot(gains, self.pattern))

    def is_like(self, other: "Patch") -> bool:
        return self.reads(other) * other.reads(self) > ALIKE


def _power(spectra: Floats) -> Floats:
    return np.asarray(np.einsum("fdij,fdij->ij", spectra, spectra))


def _floored(variance: Floats) -> Floats:
    """A tile that happens to be quieter than its neighbours is not more accurate than they are."""
    variance = variance.astype(np.float32)
    return np.asarray(np.maximum(variance, cv2.medianBlur(variance, 5)) + QUIETEST)


class Search:
    def __init__(self, stretch: Stretch, response: Floats, allowed: Mask) -> None:
        self._stretch, self._response, self._allowed = stretch, response * allowed, allowed
        self._tilt = stretch.hz / np.hypot(stretch.hz, RED_HZ)
        spectra = stretch.spectra * self._tilt[:, None, None, None]
        # No tile may outweigh its neighbours by much, however bold its edge or large its motion.
        texture = texture_of(response)
        self._texture = texture * allowed
        say = self._response / np.sqrt(
            (texture + 4 * grid.middle(texture) + 1) * _floored(_power(spectra))
        )
        self._votes = say[0] * spectra[:, :1] + say[1] * spectra[:, 1:]
        self._pooled = grid.pooled(self._votes, POOL_TILES)
        bins = np.arange(len(spectra))
        centres = np.unique(np.geomspace(1, len(bins), 14).astype(int) - 1)
        hz = stretch.hz
        near = abs(np.log(hz / hz[centres, None])) < np.log(TONE)
        self._bands = (near | (abs(bins - centres[:, None]) <= 1)).astype(np.float32)
        wide = abs(np.log(hz / hz[centres, None])) < np.log(BAND)
        self._wide = np.maximum(wide, self._bands)
        self._evidence, self._shared = evidence_of(self._votes, self._pooled, self._wide)
        apart = self._bands @ self._bands.T == 0
        around = apart * np.exp(-2 * np.log(hz[centres] / hz[centres, None]) ** 2)
        self._around = around / (around.sum(axis=1, keepdims=True) + 1e-9)

    def patches(self, prior: Floats) -> Iterator[Patch]:
        """The places that agree most, times `prior`, are tried first."""
        if self._evidence.max() <= LEAST_EVIDENCE:
            return
        together = np.tensordot(
            self._bands, np.einsum("fdij,fdij->fij", self._pooled, self._pooled), 1
        )
        apart = np.tensordot(self._bands, np.einsum("fdij,fdij->fij", self._votes, self._votes), 1)
        by_chance = grid.pooled(apart, POOL_TILES, power=2) + 1e-3
        widths = self._bands.sum(axis=1)[:, None, None]
        # A twitch or a drift is in the bands around too, while a rhythm stands out from them.
        density = (together - by_chance) / widths
        around = np.tensordot(self._around, density, 1).clip(0)
        excess = np.maximum(density - 0.8 * around, 0.1 * density) * np.sqrt(widths)
        likely = self._allowed & (self._evidence > LEAST_EVIDENCE)
        promise = np.sqrt(excess.clip(0)) * prior * likely
        for _ in range(MAX_SEEDS):
            band, row, column = np.unravel_index(promise.argmax(), promise.shape)
            if promise[band, row, column] <= 0:
                return
            seed = np.zeros(prior.shape, bool)
            seed[row, column] = True
            spectrum = self._pooled[:, :, row, column] * self._bands[band, :, None]
            patch = self.fit(self._along_axis(spectrum), seed)
            # Quicker breathing may hide under a slow drift, so other bands stay open.
            tried = grid.grown(seed, 2) | (grid.grown(patch.tiles) if patch else seed)
            promise[:, tried] *= np.where(self._bands @ self._bands[band], 0, 0.5)[:, None]
            if patch:
                yield patch

    def tilted(self, spectrum: Floats) -> Floats:
        return np.asarray(spectrum * self._tilt, np.float32)

    def _along_axis(self, spectrum: Floats) -> Floats:
        """The spectrum of a place's motion along its own axis, by the centroid PCA."""
        cosines, axis = self._stretch.cosines, Axis()
        path = cosines.T @ spectrum
        path *= 100 / (abs(path).max() + 1e-9)
        for x, y in path[:10][::-1].tolist():
            axis.project(x, y)
        return np.asarray(
            cosines @ np.array([axis.project(x, y) for x, y in path.tolist()], np.float32)
        )

    def fit(self, wave: Floats, seed: Mask) -> Patch | None:
        """The patch around the seed that follows a wave, which is given as its spectrum."""
        hz = self._stretch.hz
        peak_hz = self._peak_hz(wave)
        nearest = abs(np.log(hz / peak_hz))
        near = np.flatnonzero(nearest <= max(np.log(AROUND), np.sort(nearest)[:10][-1]))
        band = slice(near[0], near[-1] + 1)
        tilt, wave = self._tilt[band], wave[band]
        spectra, pooled = (
            self._stretch.spectra[band] * tilt[:, None, None, None],
            self._pooled[band],
        )
        total, pooled_total, spare = _power(spectra), _power(pooled), len(wave) - 1
        tone = 1 / (1 + (nearest[band] / log(1.5)) ** 4)
        for _ in range(2):
            wave = tone * wave / (np.linalg.norm(tone * wave) + 1e-9)
            raw = np.tensordot(wave, spectra, 1)
            noise = _floored((total - (raw**2).sum(axis=0)) / (2 * spare))
            # Judged on the pooled motion, since what moves as one is also wrong as one.
            explained = (np.tensordot(wave, pooled, 1) ** 2).sum(axis=0) / (pooled_total + 1e-9)
            chance = 1 - np.exp(-(MEMBER_SIGMAS**2) / (2 * spare))
            follows = (explained > max(chance, explained[seed].max() / 3)) & self._allowed
            tiles = grid.touching(follows, grid.grown(seed))
            if tiles.sum() < 4:
                return None
            shifts = self._field(raw, noise)
            smooth = applied(self._response, shifts)
            # Where a tile's own reading is sure, it is better than its neighbours'.
            misfit = (((raw - smooth) ** 2).sum(axis=0) / noise - 2) * tiles / 2
            sureness = (smooth**2).sum(axis=0) / 16 + noise * grid.blurred(misfit).clip(0)
            pattern = (smooth + (raw - smooth) * (sureness / (sureness + noise))) * tiles
            gains = pattern / noise
            if (certainty := float(np.vdot(gains, pattern))) < 1:  # blank tiles beside a motion
                return None
            wave = spectra.reshape(len(wave), -1) @ gains.ravel()

        say = (gains * pattern).sum(axis=0) / certainty
        bands = self._wide[:, nearest.argmin()] > 0
        evidence = self._evidence[bands][:, say > say.max() / 4].max()
        rough = ((((raw - smooth) ** 2).sum(axis=0) / noise - 2) * tiles).sum()
        roughness = rough / (rough.clip(0) + certainty)
        clutter, discord = self._clutter(gains, say, tiles)
        size = float(np.sqrt(np.vdot(say, (shifts**2).sum(axis=0)))) + 1e-9
        tiles = tiles & ((np.hypot(*shifts) > FRINGE * size) | (say > say.max() / 4))
        return Patch(
            tiles,
            pattern * tiles / size,
            shifts / size,
            noise,
            peak_hz,
            float(evidence),
            self._shared,
            clutter,
            discord,
            float(roughness),
            self._softness(raw, pattern),
        )

    def _softness(self, raw: Floats, pattern: Floats) -> float:
        """Noise reads as motion too, so only a plain edge counts as abrupt."""
        texture = self._texture
        damped = texture + grid.middle(texture) / 2 + 1e-6
        sure, read = np.hypot(*pattern) / np.sqrt(damped), np.hypot(*raw) / np.sqrt(damped)
        most = np.quantile(sure[sure > 0], 0.85)
        core = ~grid.grown(~grid.grown(sure > CORE * most))  # with its holes closed
        ring = grid.grown(core) & ~core & self._allowed
        bell = CORE ** ((1 + 0.8 / np.sqrt(core.sum() / np.pi)) ** 2)  # 0.8 tiles farther out
        seen = np.minimum(read / most, 1)[ring].sum() / bell
        return float((seen + 1) / ((texture / damped)[ring].sum() + 1))

    def _peak_hz(self, wave: Floats) -> float:
        power = wave**2
        band = self._bands[(self._bands @ power).argmax()] * power + 1e-12
        return float(band @ self._stretch.hz / band.sum())

    def _field(self, raw: Floats, noise: Floats) -> Floats:
        """The smooth shifts that best explain what the tiles read."""
        (a, b), (_, d) = self._response
        sums = np.array([*applied(self._response, raw), a * a + b * b, b * (a + d), b * b + d * d])
        x, y, xx, xy, yy = grid.pooled(sums / noise, POOL_TILES)
        damping = (
            0.02 * (xx + yy) + 1e-3 * grid.middle(xx + yy) + 1e-6
        )  # nothing tells of motion along a stripe
        xx, yy = xx + damping, yy + damping
        return np.asarray(np.array([yy * x - xy * y, xx * y - xy * x]) / (xx * yy - xy * xy))

    def _clutter(self, gains: Floats, say: Floats, tiles: Mask) -> tuple[float, float]:
        """In the patch and around it: over every frequency, and less what noise alone leaves."""
        wave = self._stretch.spectra.reshape(len(self._tilt), -1) @ gains.ravel() * self._tilt
        total, by_chance = self._energies
        explained = (np.tensordot(wave, self._pooled, 1) ** 2).sum(axis=0) / (wave @ wave + 1e-9)
        other = total - explained - by_chance * (1 - explained / (total + 1e-9))
        around = grid.grown(tiles, 4)
        excess = (other - (self._shared - 1) * by_chance)[around].sum().clip(0)
        clutter = np.vdot(say, other) / (np.vdot(say, explained) + 1e-9)
        return float(clutter), float(excess / (excess + explained[around].sum() + 1e-9))

    @cached_property
    def _energies(self) -> tuple[Floats, Floats]:
        return _power(self._pooled), grid.pooled(_power(self._votes), POOL_TILES, power=2)
