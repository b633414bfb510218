"""An ellipse fitted to a slice of the torso (Yang et al., Fig. 2)."""

import numpy as np
from numpy.typing import NDArray

from ...signals import Floats, Pixels

STRAY_MM = 15  # a point this far off the ellipse, on an arm or a fold, counts for half
STIFFNESS = 0.005  # holds a radius that the visible arc says little about


class Section:
    """The centre stays where it was found, and the radii follow the surface."""

    def __init__(
        self, pixels: NDArray[np.intp], view: Floats, origin: Floats, filled: Pixels
    ) -> None:
        """A pixel's point in the head-on view is `view * depth + origin`: across, then up."""
        self._pixels, self._depths = pixels, filled.flat[pixels].astype(float)
        points = view * self._depths + origin[:, None]
        # A bare torso has its centre half way up, and a blanket's mound has it on the bed.
        top = float(np.quantile(points[1], 0.95))
        bare, mound = _fit(points, top, top / 2), _fit(points, top, 0)
        _, centre, self.rest = mound if mound[0] < 0.8 * bare[0] else bare
        distance, normal, slopes = _misses(points - centre[:, None], self.rest)
        self._gains = _least_squares(distance, slopes[:2]) * (normal * view).sum(axis=0)

    def radii(self, filled: Pixels, correction_mm: float) -> Floats:
        """Half the width and half the height. A breath is so small that one Gauss-Newton step
        from rest reaches the best fit."""
        change = np.clip(filled.flat[self._pixels] + correction_mm - self._depths, -40, 40)
        return np.asarray(self.rest + self._gains @ change)


def _misses(points: Floats, radii: Floats) -> tuple[Floats, Floats, Floats]:
    """Each point's distance from an ellipse at the origin, to first order; the normal there; and
    how much a larger a, a larger b and a shift across would each shorten that distance."""
    unit = points / radii[:, None]
    size, gradient = np.hypot(*unit), unit / radii[:, None]
    steepness = np.hypot(*gradient) + 1e-9
    normal = gradient / steepness
    return (size - 1) * size / steepness, normal, np.vstack([normal * unit, normal[0]])


def _least_squares(distance: Floats, slopes: Floats) -> Floats:
    weighted = slopes / (1 + (distance / STRAY_MM) ** 2)
    held = STIFFNESS * len(distance) * np.eye(len(slopes))
    return np.linalg.solve(weighted @ slopes.T + held, weighted)


def _fit(points: Floats, top: float, lift: float) -> tuple[float, Floats, Floats]:
    """The mean distance, the centre and the radii, with the centre at this height."""
    left, right = np.quantile(points[0], [0.01, 0.99])
    half, middle = (right - left) / 2 + 1, (left + right) / 2
    fit = np.array([1.1 * half, top - lift, middle])
    bounds = np.array([[0.8 * half, 2 * half], [0.6 * fit[1], 1.2 * fit[1]], [left, right]])
    for _ in range(12):
        centre = np.array([fit[2], lift])
        distance, _, slopes = _misses(points - centre[:, None], fit[:2])
        fit = np.clip(fit + _least_squares(distance, slopes) @ distance, *bounds.T)
    return float(abs(distance).mean()), centre, fit[:2]
