"""The graph of Yang et al.'s Fig. 3, whose nodes are blocks and whose signal is their motion."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ...signals import Floats

BLOCK = 16  # pixels a side
SIGMA_PX = 2.5  # blocks whose vectors differ by much more are different objects
SIGMA_MM = 3  # the same, in depth
DEPTH_SMOOTHNESS = 0.03

Sparse = Any  # SciPy has no types


class MotionGraph:
    def __init__(self, shape: tuple[int, int]) -> None:
        nodes = np.arange(shape[0] * shape[1]).reshape(shape)
        self._shape, self._places = shape, np.argwhere(nodes >= 0)
        self._from = np.concatenate([nodes[:, :-1].ravel(), nodes[:-1].ravel()])
        self._to = np.concatenate([nodes[:, 1:].ravel(), nodes[1:].ravel()])
        self.black = self._places.sum(axis=1) % 2 == 0  # as on a chessboard

    def prior(self, motion: NDArray[np.intp], before: NDArray[np.intp]) -> tuple[Sparse, Floats]:
        """L_vv and −L_vu·u of Eq. 11. Edges among the predictors (Eq. 5) only add a constant."""
        source = np.clip(np.rint(self._places + motion / BLOCK), 0, np.array(self._shape) - 1)
        earlier = before[np.ravel_multi_index(tuple(source.astype(int).T), self._shape)]
        in_time = _likeness(motion - earlier, SIGMA_PX) + 1e-6  # which spares a pseudo-inverse
        in_space = _likeness(motion[self._from] - motion[self._to], SIGMA_PX)
        return self._laplacian(in_space, in_time), in_time[:, None] * earlier

    @staticmethod
    def smoothest(laplacian: Sparse, pull: Floats) -> Floats:
        return np.asarray(spsolve(laplacian, pull)).reshape(pull.shape)

    def smoothed(self, sums: Floats, shares: Floats) -> Floats:
        """Each block's change of depth, `sums / shares`, under the same prior in space."""
        means = sums / np.maximum(shares, 0.1)
        edges = DEPTH_SMOOTHNESS * _likeness(
            (means[self._from] - means[self._to])[:, None], SIGMA_MM
        )
        return self.smoothest(self._laplacian(edges, shares + 1e-3), sums)

    def _laplacian(self, edges: Floats, loops: Floats) -> Sparse:
        half = sparse.coo_array((edges, (self._from, self._to)), shape=(len(loops),) * 2)
        adjacency = half + half.T
        return (sparse.diags_array(adjacency.sum(axis=1) + loops, dtype=float) - adjacency).tocsc()


def _likeness(differences: NDArray[Any], sigma: float) -> Floats:
    """Eq. 2."""
    return np.asarray(np.exp(-(differences**2).sum(axis=1) / sigma**2))
