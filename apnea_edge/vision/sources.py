"""Finds patches of tiles that move as one.

A moving surface carries neighbouring tiles the same way at the same time. Noise, flicker and codec
damage do not: each tile reads those in a direction of its own.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._signals import Floats, Mask
from . import grid

MAX_SEEDS = 6
TONE_BINS = 4  # a steady rhythm spreads over about this many
MIN_AGREEMENT = 0.06  # among a seed's neighbours; noise has about 0.02
MIN_TILES = 4
MIN_SMOOTHNESS = 0.2
FAINT = 0.55  # the share of its tiles' motion that a faint wave explains
MAX_ECHO = 0.25  # share of the rest of the frame that follows the same wave


class Source(NamedTuple):
    tiles: Mask
    pattern: Floats  # the whitened shift of each of those tiles, for one unit of the wave
    noise: Floats  # each tile's variance that the wave leaves unexplained
    reaches_edge: bool = False  # the wave goes on, however faintly, to the edge of the frame

    def select(self, steps: Floats) -> Floats:
        """This source's tiles, out of maps shaped (..., 2, rows, columns)."""
        return steps.reshape(*steps.shape[:-2], -1).take(np.flatnonzero(self.tiles), axis=-1)

    def wave(self, steps: Floats) -> Floats:
        """The least-squares fit of the pattern to a stretch of steps, summed."""
        gains = self.pattern / (self.noise + self.noise.mean() / 4)
        fits = self.select(steps).reshape(len(steps), -1) @ gains.ravel()
        return np.asarray(np.cumsum(fits) / (gains * self.pattern).sum())


def _agreement(vectors: Floats) -> Floats:
    """Each tile's mean dot product with those to its right and below; (..., 2, rows, columns)."""
    products = np.zeros_like(vectors)
    np.multiply(vectors[..., :-1], vectors[..., 1:], out=products[..., :-1])
    products[..., :-1, :] += vectors[..., :-1, :] * vectors[..., 1:, :]
    return np.asarray(products[..., 0, :, :] + products[..., 1, :, :]) / 2


def _smoothness(pattern: Floats, tiles: Mask) -> float:
    """From 1 for a solid patch that moves one way, to 0 for scattered or discordant tiles."""
    direction = pattern * (tiles / np.sqrt((pattern**2).sum(axis=0) + 1e-9))
    return float(_agreement(direction).sum() / tiles.sum())


def _widened(tiles: Mask, pattern: Floats) -> Mask:
    """With the tiles around that are too faint alone, but go with their neighbours."""
    around = np.array([grid.blurred(each) for each in pattern]) - pattern / 9
    return np.asarray(tiles | grid.grown(tiles) & ((around * pattern).sum(axis=0) > 0.015))


def _promise(unit: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """How well each neighbourhood agrees on one tone, and the first bin of that tone."""
    agreement = _agreement(unit)
    stacked = grid.blurred(agreement.transpose(1, 2, 0).copy())
    tones = sum(stacked[..., k : k + len(unit) - TONE_BINS + 1] for k in range(TONE_BINS))
    return np.max(tones, axis=-1), np.argmax(tones, axis=-1)


def _main_wave(series: Floats) -> Floats:
    """The first principal component of some columns, at unit length."""
    products = series @ series.T
    wave = products[np.argmax(products.diagonal())]
    for _ in range(5):
        wave = products @ (wave / np.linalg.norm(wave))
    return np.asarray(wave / np.linalg.norm(wave))


def sources(spectra: Floats, usable: Mask, odds: Floats) -> Iterator[tuple[Source, int]]:
    """Search the tiles' spectra, which are shaped (frequency, 2, rows, columns).

    Seeds are tried in the order of their promise times their `odds`. Each source comes with
    the bin in which it is strongest.
    """
    bins, shape = len(spectra), spectra.shape[2:]
    size = np.sqrt(np.einsum("fdij,fdij->ij", spectra, spectra) + 1e-3)
    unit = spectra * (usable / size)
    flat = unit.reshape(bins, -1)
    promise, tone = _promise(unit)
    promise *= odds
    chance = 1.5 * (1 - 0.03 ** (1 / (bins - 1)))  # a share of a still tile seldom explained

    for _ in range(MAX_SEEDS):
        best = np.unravel_index(promise.argmax(), shape)
        if promise[best] < MIN_AGREEMENT:
            return
        seed = np.zeros(shape, bool)
        seed[best] = True
        seed, band = grid.grown(seed), slice(tone[best], tone[best] + TONE_BINS)
        wave = np.zeros(bins, np.float32)
        wave[band] = _main_wave(unit[band][:, :, seed].reshape(TONE_BINS, -1))
        for _ in range(2):
            pattern = (wave @ flat).reshape(2, *shape)
            explained = np.minimum((pattern**2).sum(axis=0), 0.999)
            follows = explained > max(chance, 0.5 * explained[seed].max())
            tiles = grid.joined_to(follows & (grid.blurred(explained) > 0.7 * chance), seed)
            if tiles.sum() < MIN_TILES:
                break
            wave = flat @ (pattern * (tiles / (1.05 - explained))).ravel()
            wave /= np.linalg.norm(wave)
        promise[grid.grown(seed | tiles)] = 0
        if tiles.sum() < MIN_TILES or _smoothness(pattern, tiles) < MIN_SMOOTHNESS:
            continue
        reach = grid.joined_to(explained > chance, tiles)
        promise[grid.grown(reach) & (abs(tone - tone[best]) < 2)] = 0
        if (follows & ~grid.grown(tiles)).sum() <= MAX_ECHO * tiles.size:
            if explained[tiles].mean() < FAINT:
                tiles = _widened(tiles, pattern)
            unexplained = size[tiles] ** 2 * (1 - explained[tiles])
            outer = bool((reach & (explained > 0.5))[grid.rim(shape)].sum() >= 3)
            source = Source(tiles, pattern[:, tiles] * size[tiles], unexplained / (2 * bins), outer)
            yield source, int(np.argmax(abs(wave)))
