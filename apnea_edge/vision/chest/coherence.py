"""Is there a rhythm here? Measures how well neighbouring tiles agree, against chance.

A moving surface carries neighbouring tiles the same way at the same time. Noise and codec damage
do not, so their sum has only the energy of its parts, whatever their size or spectrum.
"""

import numpy as np

from ...signals import Floats
from .. import grid

RADII = 1.3, 2.2  # in tiles: the motion of a far and of a near chest is about even over these
MOST_SHARED = 2.5  # more agreement than this all over the picture is motion, not noise
PATCHY = 1.4  # a power: where a codec shares much noise, it shares more still in places
# The energy along each of four directions, from xx, xy and yy.
DIRECTIONS = np.array([[1, 0, 0], [0.5, 1, 0.5], [0, 0, 1], [0.5, -1, 0.5]], np.float32)


def evidence_of(votes: Floats, near: Floats, bands: Floats) -> tuple[Floats, float]:
    """The log-likelihood ratio of motion against noise, for each band at each tile.

    `votes` are the tiles' spectra, `near` the same pooled over the first radius, and `bands` mark
    frequencies. Noise is somewhat shared too, so the second result is the factor by which pooling
    raises it in this picture.
    """
    pooled = [near, grid.pooled(votes, RADII[1])]
    # A keyframe's rhythm shows everywhere, and must not drown the other frequencies of its band.
    usual = np.median((pooled[-1][..., ::3, ::3] ** 2).sum(axis=1), axis=(1, 2))
    weights = bands / (usual + 0.1 * usual.mean() + 1e-9)
    apart = _moments(votes, weights)
    together = np.array([_along(_moments(each, weights)) for each in pooled])
    by_chance = np.array([_along(grid.pooled(apart, radius, power=2)) for radius in RADII])
    by_chance += 0.06 * by_chance.mean(axis=1, keepdims=True) + 1e-9  # nothing moves along a stripe

    say = by_chance[-1].sum(axis=(0, 1))
    shared = grid.weighted_quantile(together[-1].sum(axis=(0, 1)) / say, say / say.sum(), 0.5)
    shared = min(max(shared, 1), MOST_SHARED) ** PATCHY
    ratio = np.maximum((together / by_chance).max(axis=(0, 1)) / shared, 1)
    return bands.sum(axis=1)[:, None, None] / 2 * (ratio - 1 - np.log(ratio)), shared


def _moments(spectra: Floats, weights: Floats) -> Floats:
    x, y = spectra[:, 0], spectra[:, 1]
    return np.array([np.tensordot(weights, product, 1) for product in (x * x, x * y, y * y)])


def _along(moments: Floats) -> Floats:
    return np.tensordot(DIRECTIONS, moments, 1)
