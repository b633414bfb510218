"""Ellipsoids on a mattress, as a depth camera sees them. Lengths are millimetres, and z is up."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Depths = NDArray[np.float32]
Vector = NDArray[np.float64]

MISS = np.float32(60_000)  # the depth of a ray that hits nothing
FLOOR_MM = 500  # below the mattress


def turn(axis: int, angle: float) -> Vector:
    """The matrix of a rotation about x, y or z."""
    matrix, (i, j) = np.eye(3), ((axis + 1) % 3, (axis + 2) % 3)
    matrix[i, i] = matrix[j, j] = np.cos(angle)
    matrix[j, i], matrix[i, j] = np.sin(angle), -np.sin(angle)
    return matrix


class Solid(NamedTuple):
    centre: ArrayLike
    radii: ArrayLike
    axes: Vector = np.eye(3)  # one a column


class Viewpoint:
    """A pinhole aimed at the middle of the mattress. With tilt, the picture's top is farther."""

    def __init__(
        self, size: tuple[int, int], distance_mm: float, tilt_deg: float, width_deg: float = 70
    ) -> None:
        (width, height), self.shape = size, size[::-1]
        focal = width / 2 / np.tan(np.radians(width_deg) / 2)
        x, y = np.meshgrid(np.arange(width) - (width - 1) / 2, np.arange(height) - (height - 1) / 2)
        tilt = turn(0, np.radians(tilt_deg))
        rays = np.array([x.ravel() / focal, -y.ravel() / focal, -np.ones(x.size)])
        self._rays = (tilt @ rays).astype(np.float32)
        self.origin: Vector = tilt @ [0, 0, distance_mm]

    def bed(self, half_length: float, half_width: float) -> Depths:
        """The mattress, and the floor around it."""
        falling = np.maximum(-self._rays[2], 1e-2)
        depth = self.origin[2] / falling
        x, y = self.origin[:2, None] + depth * self._rays[:2]
        beside = (abs(x) > half_length) | (abs(y) > half_width)
        return np.asarray(depth + beside * FLOOR_MM / falling, np.float32).reshape(self.shape)

    def see(self, solid: Solid) -> Depths:
        to_sphere = (solid.axes / np.asarray(solid.radii)).T
        start = (to_sphere @ (self.origin - np.asarray(solid.centre))).astype(np.float32)
        rays = to_sphere.astype(np.float32) @ self._rays
        square = np.einsum("ij,ij->j", rays, rays)
        nearest = -(start @ rays) / square
        chord = nearest**2 - (start @ start - 1) / square
        depth = np.where(chord > 0, nearest - np.sqrt(abs(chord)), MISS)
        return np.asarray(depth, np.float32).reshape(self.shape)


class Body(NamedTuple):
    """A sleeper whose head is toward +x before `heading` turns it."""

    x: float
    y: float
    heading: float
    roll: float  # 0 on the back, a right angle on the side
    scale: float  # 1 for an infant of 60 cm
    lift: float = 0
    kick: float = 0  # how far the legs are raised, in radians

    def torso(self, swell_mm: float = 0) -> list[Solid]:
        """The chest and the abdomen. They swell forward, and half as much to each side."""
        swell = np.array([0, swell_mm / 2, swell_mm]) / self.scale
        return [self._part((x, 0, 0), np.add(swell, (115, 76, 55))) for x in (55, -55)]

    def rest(self) -> list[Solid]:
        parts = [self._part((205, 0, 8), (72, 60, 63))]
        for side in (-1, 1):
            arm, leg = turn(2, -0.25 * side), turn(1, self.kick * (1 + side / 2))
            parts.append(self._part((45, 85 * side, -25), (90, 20, 22), arm))
            hip = np.array([-130, 40 * side, -22])
            parts.append(self._part(hip + leg @ [-90, 0, 0], (110, 30, 30), leg))
        return parts

    def _part(self, centre: ArrayLike, radii: ArrayLike, bend: Vector | None = None) -> Solid:
        axes = turn(2, self.heading) @ turn(0, self.roll)
        spine_mm = self.lift + self.scale * np.hypot(55 * np.cos(self.roll), 76 * np.sin(self.roll))
        place = np.array([self.x, self.y, spine_mm]) + self.scale * axes @ np.asarray(centre)
        return Solid(place, self.scale * np.asarray(radii), axes if bend is None else axes @ bend)
