"""Finds the chest: a patch of tiles whose energy in the band of breathing is one shared wave."""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from ...settings.profiles import Profile
from ...signals import Floats, Mask
from .. import grid
from ..cycles import low_pass, rhythm_of
from .chest import Chest
from .reach import REACHES

SEEDS = 3
MIN_PROMISE = 0.08  # the correlation among a seed's tiles
MIN_TILES = 6
MIN_DEPTH_MM, MIN_AREA_MM2 = 0.3, 2500
MIN_SNR = 9  # depth over noise
MIN_CONTRAST = 4  # the patch's wave, over how far other tiles seem to follow it
MIN_NET = 0.4  # below this, one part only rises as another falls: nothing swells
MAX_DOUBT = 1.5


class Stretch(NamedTuple):
    """The scene's recent past, up to time `t`."""

    t: float
    steps: Floats  # tick, row, column
    common: Floats  # tick
    calm: Mask  # the tiles that were in view and undisturbed throughout
    level: Floats
    tile_angle: float  # a tile's side, over its distance
    border: Mask  # the edge of the field of view


class Candidate(NamedTuple):
    chest: Chest
    doubt: float  # how unlike a sleeper's its place is


def search(stretch: Stretch, profile: Profile, slowest: int, cycles: float) -> list[Candidate]:
    """What has breathed for `cycles`, likeliest first. Under `slowest` cycles is drift."""
    ticks, shape = len(stretch.steps), stretch.calm.shape
    steps = np.column_stack([stretch.steps.reshape(ticks, -1), stretch.common])
    in_band = _in_band(np.cumsum(steps, axis=0), profile, ticks // slowest)
    waves, common = in_band[:, :-1] * stretch.calm.ravel(), in_band[:, -1]
    found = []
    for weight, wave in _patches(waves, shape):
        rhythm = rhythm_of(wave, profile, cycles)
        if rhythm is None or rhythm.depth < MIN_DEPTH_MM or _echoes(wave, common):
            continue
        rise = wave @ waves / (wave @ wave)
        pattern = rhythm.depth * rise.reshape(shape)
        chest = Chest(weight, pattern, rhythm, profile)
        doubt = _doubt(chest, stretch, profile)
        if doubt > MAX_DOUBT or rhythm.depth < MIN_NET * (weight * abs(pattern)).sum():
            continue
        chest.allow_for(_ambient(chest, waves - np.outer(wave, rise), stretch, profile))
        if rhythm.depth < MIN_SNR * chest.ambient:
            continue
        chest.replay(stretch.t, zip(stretch.steps, stretch.common.tolist(), strict=True))
        if rhythm.depth > MIN_SNR * chest.noise:
            found.append(Candidate(chest, doubt))
    return sorted(found, key=lambda each: each.doubt)


def _in_band(positions: Floats, profile: Profile, drift_ticks: int) -> Floats:
    """Gentle filters only: a sharp one would ring, and ringing has a rhythm."""
    smooth = cv2.filter2D(positions, -1, low_pass(profile)[:, None])
    return np.asarray(smooth - cv2.blur(smooth, (1, drift_ticks | 1)))


def _patches(waves: Floats, shape: tuple[int, ...]) -> Iterator[tuple[Floats, Floats]]:
    """Each patch's weights, and its mean wave."""
    energy = np.einsum("ti,ti->i", waves, waves).reshape(shape) + 1e-6
    calm, unit = energy > 2e-6, waves.reshape(-1, *shape) / np.sqrt(energy)
    # Noise has energy too, but a tile does not share it with the tiles two places away.
    promise = np.zeros(shape, np.float32)
    promise[:, 1:-1] += np.einsum("tij,tij->ij", unit[:, :, 2:], unit[:, :, :-2]) / 2
    promise[1:-1] += np.einsum("tij,tij->ij", unit[:, 2:], unit[:, :-2]) / 2
    promise = grid.blurred(promise)
    for _ in range(SEEDS):
        if promise.max() < MIN_PROMISE:
            return
        tiles = seed = grid.grown(np.asarray(promise == promise.max()))
        wave = unit[:, seed].sum(axis=1)
        for _ in range(3):
            wave = wave / (np.linalg.norm(wave) + 1e-9)
            rise = (wave @ waves).reshape(shape)
            likeness = rise / np.sqrt(energy)
            follows = (abs(grid.blurred(likeness)) > 0.35) & (abs(likeness) > 0.35)
            strong = abs(rise) > 0.25 * grid.middle(abs(rise[seed]))
            tiles = grid.joined_to(follows & strong, seed)
            if tiles.sum() < MIN_TILES:
                break
            wave = unit[:, tiles] @ likeness[tiles]
        promise[seed | grid.grown(grid.joined_to(follows, seed | tiles))] = 0
        around = calm & ~grid.grown(tiles)
        if tiles.sum() < MIN_TILES or not around.any():
            continue
        # A tile counts for less if it hardly moves, or lies on a flickering edge. It never counts
        # against the rest, so a chest that sinks as the belly rises cancels, as the volume does.
        noise, size = energy - rise**2 + 1e-6, abs(rise)
        weight = np.minimum(size, 2 * grid.middle(size[tiles])) * tiles
        weight /= np.maximum(noise, 2 * grid.middle(noise[tiles]))
        weight /= weight.sum()
        wave = waves @ weight.ravel()
        if np.linalg.norm(wave) > MIN_CONTRAST * grid.middle(size[around]):
            yield weight, wave


def _echoes(wave: Floats, common: Floats) -> bool:
    """The whole scene does the same, in some phase, so this is left over from the camera's part."""
    phases = np.column_stack([common, np.gradient(common)])
    echo = phases @ np.linalg.lstsq(phases, wave)[0]
    return bool(common @ common > 0.15 * (wave @ wave) and echo @ echo > 0.6 * (wave @ wave))


def _ambient(chest: Chest, waves: Floats, stretch: Stretch, profile: Profile) -> float:
    """How much patches of this size move elsewhere on the bed.

    A stereo camera's noise comes in slow blotches, within which all tiles agree, as a chest's do.
    """
    apart = abs(stretch.level - grid.middle(stretch.level[chest.core]))
    others = stretch.calm & ~grid.grown(chest.tiles)
    others &= apart <= max(REACHES[profile.name].thickest_mm, grid.middle(apart[others]))
    box = (min(round(chest.size**0.5), 8),) * 2
    counts = cv2.blur(others.astype(np.float32), box)[others]
    maps = waves[:: len(waves) // 60 + 1].reshape(-1, *others.shape) * others
    means = np.array([cv2.blur(each, box)[others] for each in maps]) / np.sqrt(counts)
    return grid.middle(means.std(axis=0))


def _doubt(chest: Chest, stretch: Stretch, profile: Profile) -> float:
    """People aim the camera at the sleeper, who lies on a bed. A toy hangs, and a curtain or an
    arm comes in from the edge."""
    weight, reach = chest.weight, REACHES[profile.name]
    around = grid.grown(chest.tiles, 3) & ~grid.grown(chest.tiles) & (stretch.level > 0)
    distance = grid.middle(stretch.level[chest.core])
    # A streak along an edge, where reflections play, is not solid.
    solid = float((weight * grid.blurred(chest.tiles.astype(np.float32))).sum())
    area = (distance * stretch.tile_angle) ** 2 * chest.size * solid
    if chest.rhythm.depth > reach.deepest_mm or area < MIN_AREA_MM2 or not around.any():
        return np.inf
    height = grid.middle(stretch.level[around]) - distance
    if height > reach.thickest_mm and not profile.may_fill_frame:
        return np.inf
    off_centre = float(abs((grid.places(weight.shape) * weight).sum(axis=(1, 2))).max())
    at_edge = min(chest.share(stretch.border) / 0.04, 1)
    return (0.7 if profile.may_fill_frame else 1) * (off_centre / 0.6) ** 2 + 0.9 * at_edge
