"""Graph classifiers (Yang et al., V): is a 10 s window of breathing normal (+1) or not (−1)?

The nodes are windows, and the edges join those whose ellipse radii vary alike.
"""

from typing import Self

import numpy as np

from ...signals import Floats

WINDOW_S = 10
# σ, in standard deviations of the features, and γ, over the mean degree so that it suits any number
# of windows. They are fixed: wrong labels would choose a wide σ, which joins the two classes.
PLAIN, ROBUST = (1.4, 0), (0.5, 30)  # from `python -m tools.evaluate depth tuning`
FLOOR_MM2 = 1e-4


class GraphClassifier:
    """With `gamma` 0 it is the plain classifier (Eq. 15), and otherwise the robust one (Eq. 17)."""

    def __init__(self, variances: Floats, labels: Floats, sigma: float, gamma: float) -> None:
        self.sigma, self.gamma, self._labels = sigma, gamma, labels
        logs = np.log(variances + FLOOR_MM2)
        self._scale = (logs.std(axis=0) + 1e-3) * sigma  # d_k and σ_c of Eq. 14
        self._nodes = logs / self._scale
        adjacency = np.exp(-self._distances(variances)) - np.eye(len(labels))
        self._smoothing = gamma / (adjacency.sum(axis=1).mean() + 1e-9)
        laplacian = np.diag(adjacency.sum(axis=1)) - adjacency
        self._system = np.eye(len(labels)) + self._smoothing * laplacian

    @classmethod
    def trained(cls, variances: Floats, labels: Floats, robust: bool) -> Self:
        return cls(variances, labels, *(ROBUST if robust else PLAIN))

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


def _shares(distances: Floats) -> Floats:
    """Edge weights that sum to 1, even for a window so far from all others that each is 0."""
    edges = np.exp(distances.min(axis=1, keepdims=True) - distances)
    return np.asarray(edges / edges.sum(axis=1, keepdims=True))
