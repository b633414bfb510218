"""Small operations on masks and maps with one element a tile."""

from functools import cache

import cv2
import numpy as np

from .._signals import Floats, Mask


def grown(mask: Mask, tiles: int = 1) -> Mask:
    return cv2.dilate(mask.view(np.uint8), np.ones((2 * tiles + 1,) * 2, np.uint8)).view(bool)


def blurred(values: Floats) -> Floats:
    return np.asarray(cv2.blur(values, (3, 3)))


def joined_to(mask: Mask, seeds: Mask) -> Mask:
    """The parts of the mask that reach a seed, across gaps of up to two tiles."""
    count, parts = cv2.connectedComponents(grown(mask).view(np.uint8))
    labels = np.asarray(parts, np.int32)
    reached = np.zeros(count, bool)
    reached[labels[seeds & mask]] = True
    return np.asarray(reached[labels] & mask)


def surrounds(mask: Mask, weight: Floats) -> bool:
    """Does the mask lie on nearly every side of a patch, whose weights sum to 1?"""
    centre = (np.indices(weight.shape) * weight).sum(axis=(1, 2))
    down, across = (np.argwhere(mask) - centre).T
    outside = np.hypot(down, across) > max((np.count_nonzero(weight) / np.pi) ** 0.5, 2.5)
    eighths = np.floor(4 / np.pi * np.arctan2(down, across)[outside]) % 8
    return len(set(eighths.tolist())) >= 7


def middle(values: Floats) -> float:
    """The median, or the upper of two. It is several times quicker than NumPy's."""
    return float(np.partition(values, values.size // 2, axis=None)[values.size // 2])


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
