"""From pixels to points in space, and the bed that they lie on."""

import numpy as np

from ...settings.schema import DepthSettings
from ...signals import Floats, Pixels

DEFAULT_WIDTH_DEG = 70
FLAT_MM = 12  # a point this near a plane lies on it
TRIALS = 300


def lens(shape: tuple[int, ...], settings: DepthSettings) -> tuple[float, float, float, float]:
    """fx, fy, cx and cy, in pixels."""
    focal = shape[1] / 2 / np.tan(np.radians(DEFAULT_WIDTH_DEG) / 2)
    return settings.intrinsics or (focal, focal, (shape[1] - 1) / 2, (shape[0] - 1) / 2)


def rays(rows: Pixels, columns: Pixels, shape: tuple[int, ...], settings: DepthSettings) -> Floats:
    """The point at depth 1 behind each pixel: x to the right, y down and z away."""
    fx, fy, cx, cy = lens(shape, settings)
    return np.stack([(columns - cx) / fx, (rows - cy) / fy, np.ones(rows.shape)], axis=-1)


def bed(
    points: Floats, chest: Floats, heights_mm: tuple[float, float], tilt_deg: float | None
) -> tuple[Floats, float] | None:
    """The plane that holds most of the points, among those that far below the chest.

    A point's height above it is `point @ up + offset`.
    """
    a, b, c = points[np.random.default_rng(0).integers(len(points), size=(3, TRIALS))]
    ups = np.cross(b - a, c - a)
    if tilt_deg is not None:
        ups[:] = 0, np.sin(np.radians(tilt_deg)), np.cos(np.radians(tilt_deg))
    ups /= np.linalg.norm(ups, axis=1, keepdims=True) + 1e-9
    ups *= -np.sign((ups * a).sum(axis=1, keepdims=True))  # toward the camera
    offsets = -(ups * a).sum(axis=1)
    under = (heights_mm[0] < ups @ chest + offsets) & (ups @ chest + offsets < heights_mm[1])
    on = (abs(points @ ups.T + offsets) < FLAT_MM) & under
    best = on.sum(axis=0).argmax()
    flat, up = points[on[:, best]], ups[best]
    if len(flat) < 10:
        return None
    if tilt_deg is None:
        fitted = np.linalg.eigh(np.cov(flat.T))[1][:, 0]
        up = fitted * np.sign(fitted @ up)
    return up, -float((flat @ up).mean())
