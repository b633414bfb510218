"""Small operations on masks and maps with one element a tile."""

from functools import cache

import cv2
import numpy as np

from ..kernels import TILE
from ..signals import Floats, Mask, Pixels


@cache
def _square(reach: int) -> Pixels:
    return np.ones((2 * reach + 1,) * 2, np.uint8)


def grown(mask: Mask, tiles: int = 1) -> Mask:
    if not np.count_nonzero(mask):  # as most are, all night
        return mask.copy()
    return cv2.dilate(mask.view(np.uint8), _square(tiles)).view(bool)


def blurred(values: Floats) -> Floats:
    return np.asarray(cv2.blur(values, (3, 3)))


def resized(values: Floats, shape: tuple[int, ...]) -> Floats:
    return np.asarray(cv2.resize(values, shape[::-1]), np.float32)


def joined_to(mask: Mask, seeds: Mask) -> Mask:
    """The parts of the mask that reach a seed, across gaps of up to two tiles."""
    seeds = seeds & mask
    return np.asarray(touching(grown(mask), seeds) & mask) if np.count_nonzero(seeds) else seeds


def touching(mask: Mask, seeds: Mask) -> Mask:
    """The unbroken parts of the mask that hold a seed."""
    count, parts = cv2.connectedComponents(mask.view(np.uint8))
    labels = np.asarray(parts, np.int32)
    reached = np.zeros(count, bool)
    reached[labels[seeds & mask]] = True
    return reached.take(labels)


def surrounds(mask: Mask, weight: Floats) -> bool:
    """Does the mask lie on nearly every side of a patch, whose weights sum to 1?"""
    centre = (np.indices(weight.shape) * weight).sum(axis=(1, 2))
    down, across = (np.argwhere(mask) - centre).T
    outside = np.hypot(down, across) > max((np.count_nonzero(weight) / np.pi) ** 0.5, 2.5)
    eighths = np.floor(4 / np.pi * np.arctan2(down, across)[outside]) % 8
    return len(set(eighths.tolist())) >= 7


def middle(values: Floats) -> float:
    """The median, or the upper of two. It is several times quicker than NumPy's."""
    flat = values.flatten()
    flat.partition(flat.size // 2)
    return float(flat[flat.size // 2])


def weighted_quantile(values: Floats, weights: Floats, share: float) -> float:
    """The weights sum to 1."""
    order = np.argsort(values, axis=None)
    return float(values.ravel()[order[np.searchsorted(weights.ravel()[order].cumsum(), share)]])


@cache
def rim(shape: tuple[int, ...]) -> Mask:
    mask = np.ones(shape, bool)
    mask[1:-1, 1:-1] = False
    return mask


@cache
def places(shape: tuple[int, ...]) -> Floats:
    """The x and y of each tile, from -1 to 1."""
    return np.array(np.meshgrid(*(np.linspace(-1, 1, n) for n in shape[::-1])), np.float32)


def tiled(pixels: Pixels, shape: tuple[int, ...]) -> Pixels:
    """The part of a working picture that the tiles cover."""
    rows, columns = shape
    top, left = (pixels.shape[0] - TILE * rows) // 2, (pixels.shape[1] - TILE * columns) // 2
    return pixels[top : top + TILE * rows, left : left + TILE * columns]


def counts(marks: Pixels, shape: tuple[int, ...]) -> Pixels:
    """The marked pixels in each tile. Each byte is 0 or 1, so eight can be added at a time."""
    sums = tiled(marks, shape).copy().view(np.uint64).reshape(shape[0], TILE, shape[1]).sum(axis=1)
    return np.asarray(sums * np.uint64(0x0101010101010101) >> np.uint64(56))


@cache
def _bell(length: int, sigma: float, power: int) -> Floats:
    apart = np.subtract.outer(np.arange(length), np.arange(length)) / sigma
    return np.asarray(np.exp(-power * apart**2 / 2) * (abs(apart) < 3), np.float32)


def pooled(maps: Floats, sigma: float, power: int = 1) -> Floats:
    """Sums of each tile's neighbours, weighed by a bell curve of height 1, or a power of it."""
    rows, columns = maps.shape[-2:]
    across = maps.reshape(-1, columns) @ _bell(columns, sigma, power)
    return np.asarray(_bell(rows, sigma, power) @ across.reshape(maps.shape))
