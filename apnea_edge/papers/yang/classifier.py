"""Graph classifiers (Yang et al., V): is a 10 s window of breathing normal (+1) or not (−1)?

The nodes are windows, and the edges join those whose ellipse radii vary alike.
"""

from itertools import product
from typing import Self

import numpy as np

from ...signals import Floats

WINDOW_S = 10
SIGMAS = (0.5, 0.7, 1, 1.4, 2, 2.8)  # in standard deviations of the features
GAMMAS = (0.3, 1, 3)  # over the mean degree, so that they suit any number of windows
FLOOR_MM2 = 1e-4


class GraphClassifier:
    """With `gamma` 0 it is the plain classifier (Eq. 15), and otherwise the robust one (Eq. 17)."""

    def __init__(self, variances: Floats, labels: Floats, sigma: float, gamma: float) -> None:
        self.sigma, self.gamma, self._labels = sigma, gamma, labels
        logs = np.log(variances + FLOOR_MM2)
        self._scale = (logs.std(axis=0) + 1e-3) * sigma  # d_k and σ_c of Eq. 14
        self._nodes = logs / self._scale
        self._adjacency = np.exp(-self._distances(variances)) - np.eye(len(labels))
        self._smoothing = gamma / (self._adjacency.sum(axis=1).mean() + 1e-9)
        laplacian = np.diag(self._adjacency.sum(axis=1)) - self._adjacency
        self._system = np.eye(len(labels)) + self._smoothing * laplacian

    @classmethod
    def trained(cls, variances: Floats, labels: Floats, robust: bool) -> Self:
        """With the σ and γ that best predict each label from the others."""
        choices = product(SIGMAS, GAMMAS if robust else [0])
        return min((cls(variances, labels, *each) for each in choices), key=cls._held_out_error)

    def scores(self, variances: Floats) -> Floats:
        """From −1 to 1 for each window. The sign is the class, and the size is the confidence."""
        distances = self._distances(variances)
        edges, shares = np.exp(-distances), _shares(distances)
        if not self.gamma:
            return np.asarray(shares @ self._labels)  # Eq. 16
        scores = []
        for edge, share in zip(edges, shares, strict=True):
            # The new node is the mean of its neighbours, so Eq. 17 can be solved without it.
            through = np.diag(edge) - np.outer(edge, share)
            mended = np.linalg.solve(self._system + self._smoothing * through, self._labels)
            scores.append(share @ mended)
        return np.array(scores)

    def _distances(self, variances: Floats) -> Floats:
        points = np.log(variances + FLOOR_MM2) / self._scale
        return np.asarray(((points[:, None] - self._nodes) ** 2).sum(axis=2))

    def _held_out_error(self) -> float:
        """Each node's own label is taken out of its score, which is linear in the labels."""
        influence = self._adjacency + 1e-12
        if self.gamma:
            influence = influence @ np.linalg.inv(self._system)
        np.fill_diagonal(influence, 0)
        guesses = influence @ self._labels / influence.sum(axis=1)
        return float(((guesses - self._labels) ** 2).mean())


def _shares(distances: Floats) -> Floats:
    """Edge weights that sum to 1, even for a window so far from all others that each is 0."""
    edges = np.exp(distances.min(axis=1, keepdims=True) - distances)
    return np.asarray(edges / edges.sum(axis=1, keepdims=True))
