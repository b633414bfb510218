"""Small operations on evenly sampled signals. NaN marks a sample that is missing."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..signals import Floats, Mask


def runs(mask: Mask) -> list[tuple[int, int]]:
    """The start and stop of each stretch that is true."""
    edges: list[int] = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def moving_mean(wave: Floats, samples: float) -> Floats:
    return convolve(wave, np.ones(_odd(samples)) / _odd(samples))


def low_pass(samples: float) -> Floats:
    """A bell of this width. It does not ring, so it cannot carry a breath into a pause."""
    bell = np.hanning(_odd(samples) + 2)[1:-1]
    weights: Floats = bell / bell.sum()
    return weights


def convolve(wave: Floats, weights: Floats) -> Floats:
    """Centred, so that nothing is delayed."""
    return np.convolve(np.pad(wave, len(weights) // 2, mode="reflect"), weights, mode="valid")


def minima(wave: Floats, starts: np.ndarray, length: int) -> Floats:
    """Of the stretches that begin at `starts`, a few at a time: all at once they fill memory."""
    stretches = sliding_window_view(wave, length)
    parts = np.array_split(starts, len(starts) // 4096 + 1)
    return np.concatenate([stretches[part].min(axis=1) for part in parts])


def _odd(samples: float) -> int:
    return int(samples) // 2 * 2 + 1
