"""A parent who bends over the crib, close to the camera, and the plain cover that they bring."""

import cv2
import numpy as np
from numpy.random import Generator

from . import drawing
from .drawing import Image, Sprite

Point = tuple[float, float]
DETAIL = 240  # pixels across the drawing: so near the lens, a body is out of focus anyway


def _body(random: Generator) -> Sprite:
    """From above: arms and a head at the left, then a back that runs out of the picture."""
    length = 2 * DETAIL
    grey, alpha = np.zeros((2, DETAIL, length), np.float32)

    def add(x: float, y: float, rx: float, ry: float, shade: Image | float) -> None:
        dome = drawing.oval(length, DETAIL, x, y, rx, ry)
        cover = np.minimum(6 * dome, 1)
        grey[:] += cover * (shade * (0.6 + 0.4 * dome) - grey)
        alpha[:] = np.maximum(alpha, cover)

    shirt = random.uniform(70, 200) + drawing.cloth(random, length, DETAIL, 2.5, contrast=1.4)
    for side in (-1, 1):
        add(0.05, 0.25 + side * 0.13, 0.045, 0.03, 205)
        add(0.2, 0.25 + side * 0.16, 0.14, 0.05, shirt)
    add(0.68, 0.25, 0.32, 0.22, shirt)
    add(0.38, 0.25, 0.23, 0.245, shirt)
    hair = random.uniform(45, 120) + 14 * drawing.blotches(random, length, DETAIL, 25, 2)
    add(0.15, 0.25, 0.1, 0.085, hair)
    return Sprite(grey, alpha)


class Parent:
    """Comes from any side to bend over a place, stays a while, and leaves the same way."""

    def __init__(
        self, random: Generator, size: tuple[int, int], over: Point, start: float, end: float
    ) -> None:
        self._sprite, self._over = _body(random), np.array(over)
        self._scale = random.uniform(0.7, 0.9) * max(size) / DETAIL
        self._turn = random.uniform(0, 2 * np.pi)
        self._outward = np.array([np.cos(self._turn), np.sin(self._turn)])
        corners = np.array([[0, 0], [size[0], 0], [0, size[1]], size]) - self._over
        self._to_edge = float((corners @ self._outward).max())
        # Each way is walked in three uneven stretches.
        come_s, go_s = np.minimum(random.uniform(1.5, 3, 2), 0.35 * (end - start))
        thirds = np.linspace(0, 1, 4)
        self._times = np.r_[start + come_s * thirds, end - go_s * thirds[::-1]]
        near, far = random.uniform(0.1, 0.4, 2), random.uniform(0.5, 0.8, 2)
        self._aways = [1, far[0], near[0], 0, 0, near[1], far[1], 1]
        self._hz, self._phases = random.uniform(0.08, 0.7, (4, 3)), random.uniform(0, 7, (4, 3))

    def away(self, t: float) -> float:
        """From 0, over the place, to 1, out of sight."""
        return float(np.interp(t, self._times, self._aways))

    def carry(self, t: float, length: float) -> Image:
        """How far from the place the hands now hold a thing of this length."""
        return np.asarray(self.away(t) * (self._to_edge + 0.8 * length) * self._outward)

    def paint(self, canvas: Image, t: float) -> None:
        if not self._times[0] < t < self._times[-1]:
            return
        away = self.away(t)
        along, across, twist, stoop = np.sin(2 * np.pi * self._hz * t + self._phases).mean(axis=1)
        lead = 0.65 * DETAIL  # the hands reach this far past the place
        back = away * (self._to_edge + 1.15 * lead * self._scale)
        degrees = -np.degrees(self._turn + 0.1 * twist)
        placing = cv2.getRotationMatrix2D(
            (lead, DETAIL / 2), degrees, self._scale * (1 + 0.05 * stoop)
        )
        sway = 0.04 * DETAIL * self._scale * np.array([along, across])
        placing[:, 2] += self._over + back * self._outward + sway - (lead, DETAIL / 2)
        canvas *= 0.8 + 0.2 * away  # the body takes some of the lamp's light
        self._sprite.paint(canvas, placing)


def cover(random: Generator, length: float, shade: float) -> Sprite:
    """A cloth with no print, large enough to hide an infant of this length, who makes it bulge."""
    width, height = round(1.45 * length), round(1.05 * length)
    bulge = drawing.oval(width, height, 0.5, height / width / 2, 0.38, 0.2) ** 2
    folds = drawing.blotches(random, width, height, length / 5, length / 12)
    grey = shade + random.uniform(-8, 8) + 6 * bulge + 2.5 * folds
    alpha = np.pad(np.ones((height - 8, width - 8), np.float32), 4)
    return Sprite(grey.astype(np.float32), cv2.GaussianBlur(alpha, (0, 0), 1.5))
