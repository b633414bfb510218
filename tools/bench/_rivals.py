"""The kernels' jobs, done as quickly as OpenCV and NumPy allow, with buffers reused."""

from collections.abc import Callable

import cv2
import numpy as np

from apnea_edge.kernels import EdgeCentroid
from apnea_edge.signals import Pixels

Job = Callable[[Pixels], object]


def edge_chains(first: Pixels, thresholds: tuple[float, float] | None = None) -> dict[str, Job]:
    """By default OpenCV is handed the paper's thresholds, and spared the work of finding them."""
    kernel = EdgeCentroid(first.shape)
    kernel.locate(first)
    low, high = thresholds or kernel.thresholds
    blurred, edges = np.empty_like(first), np.empty_like(first)

    def chain(sigma: float, exact_magnitude: bool) -> Job:
        def run(frame: Pixels) -> object:
            cv2.GaussianBlur(frame, (5, 5), sigma, blurred)
            return cv2.moments(cv2.Canny(blurred, low, high, edges, 3, exact_magnitude))

        return run

    return {
        "OpenCV, σ 1.4, L2": chain(1.4, True),
        "OpenCV, σ 1.4, L1": chain(1.4, False),
        "OpenCV, binomial, L2": chain(0, True),
    }


def sparse_chain(first: Pixels) -> Job:
    """Another job: fixed thresholds so high that Canny has few edges to follow."""
    blurred, edges = np.empty_like(first), np.empty_like(first)
    return lambda frame: cv2.moments(
        cv2.Canny(cv2.GaussianBlur(frame, (5, 5), 1.4, blurred), 50, 150, edges)
    )


def plims(first: Pixels) -> dict[str, Job]:
    held, up, down = first.copy(), np.empty_like(first), np.empty_like(first)
    above, below = np.empty((2, *first.shape), bool)

    def with_numpy(frame: Pixels) -> object:
        np.greater(frame, held, out=above)
        np.less(frame, held, out=below)
        np.add(held, above.view(np.uint8), out=held)
        np.subtract(held, below.view(np.uint8), out=held)
        np.subtract(np.maximum(frame, held, out=up), held, out=up)
        return np.count_nonzero(np.greater(up, 10, out=above))

    def with_opencv(frame: Pixels) -> object:
        cv2.add(held, one, up)
        cv2.subtract(held, one, down)
        cv2.max(cv2.min(frame, up, up), down, held)
        cv2.threshold(cv2.subtract(frame, held, up), 10, 1, cv2.THRESH_BINARY, up)
        return cv2.countNonZero(up)

    one = np.ones_like(first)
    return {"NumPy": with_numpy, "OpenCV": with_opencv}
