"""The graph of Yang et al.'s Fig. 3, whose nodes are blocks and whose signal is their motion."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solveh_banded

from ...signals import Floats
from ._blocks import BLOCK

SIGMA_PX = 2.5  # blocks whose vectors differ by much more are different objects
SIGMA_MM = 3  # the same, in depth
DEPTH_SMOOTHNESS = 0.03


class Laplacian(NamedTuple):
    """No edge is longer than a row of blocks, so the matrix is a narrow band."""

    band: Floats  # the diagonal, and then each one below it

    def solve(self, pull: Floats) -> Floats:
        band = self.band[: len(pull)]
        return np.asarray(solveh_banded(band, pull, lower=True, check_finite=False))

    def times(self, vectors: NDArray[Any]) -> Floats:
        product: Floats = self.band[0, :, None] * vectors
        for offset in {1, len(self.band) - 1}:
            edges = self.band[offset, :-offset, None]
            product[:-offset] += edges * vectors[offset:]
            product[offset:] += edges * vectors[:-offset]
        return product


class MotionGraph:
    def __init__(self, shape: tuple[int, int]) -> None:
        nodes = np.arange(shape[0] * shape[1]).reshape(shape)
        self._shape, self._places = shape, np.argwhere(nodes >= 0)
        self._from = np.concatenate([nodes[:, :-1].ravel(), nodes[:-1].ravel()])
        self._to = np.concatenate([nodes[:, 1:].ravel(), nodes[1:].ravel()])
        self.black = self._places.sum(axis=1) % 2 == 0  # as on a chessboard

    def prior(self, motion: NDArray[np.intp], before: NDArray[np.intp]) -> tuple[Laplacian, Floats]:
        """L_vv and −L_vu·u of Eq. 11. Edges among the predictors (Eq. 5) only add a constant."""
        source = np.clip(np.rint(self._places + motion / BLOCK), 0, np.array(self._shape) - 1)
        earlier = before[np.ravel_multi_index(tuple(source.astype(int).T), self._shape)]
        in_time = _likeness(motion - earlier, SIGMA_PX) + 1e-6  # which spares a pseudo-inverse
        in_space = _likeness(motion[self._from] - motion[self._to], SIGMA_PX)
        return self._laplacian(in_space, in_time), in_time[:, None] * earlier

    def smoothed(self, sums: Floats, shares: Floats) -> Floats:
        """Each block's change of depth, `sums / shares`, under the same prior in space."""
        means = sums / np.maximum(shares, 0.1)
        edges = DEPTH_SMOOTHNESS * _likeness(
            (means[self._from] - means[self._to])[:, None], SIGMA_MM
        )
        return self._laplacian(edges, shares + 1e-3).solve(sums)

    def _laplacian(self, edges: Floats, loops: Floats) -> Laplacian:
        band = np.zeros((self._shape[1] + 1, len(loops)))
        band[0] = loops + sum(np.bincount(end, edges, len(loops)) for end in (self._from, self._to))
        band[self._to - self._from, self._from] = -edges
        return Laplacian(band)


def _likeness(differences: NDArray[Any], sigma: float) -> Floats:
    """Eq. 2."""
    return np.asarray(np.exp(-(differences**2).sum(axis=1) / sigma**2))
