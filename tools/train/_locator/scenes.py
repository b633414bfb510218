"""Endless training pictures, each with the box of what is in view of its infant."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator

from apnea_edge._signals import Floats, Pixels
from apnea_edge.sim import drawing, props
from apnea_edge.sim.drawing import Image
from apnea_edge.vision.locator import HEIGHT, WIDTH, area

from .cutouts import Cutout, other_things
from .nursery import SIZE, Nursery, blend, placing, rotation, warped

DRAWN_SHARE = 0.08  # the simulator's infant is soon learned
EMPTY_SHARE = 0.15
IN_VIEW = 0.4  # at least this much of an infant's box
NOBODY: Floats = np.zeros(4)


class Scene(NamedTuple):
    picture: Pixels
    corners: Floats  # left, top, right and bottom in pixels


class Scenes:
    def __init__(self, random: Generator, cutouts: list[Cutout]) -> None:
        self._random, self._cutouts = random, cutouts
        beds, scraps = [each.bed for each in cutouts], [each.scrap for each in cutouts]
        self._nursery = Nursery(random, beds, scraps, other_things())
        self._rooms = [drawing.room(random, 320, 240) for _ in range(60)]
        self._dolls = [drawing.infant(random, 120, random.uniform(0.1, 1.3)) for _ in range(120)]

    def make(self) -> Scene:
        return self._drawn() if self._chance(DRAWN_SHARE) else self._photographed()

    def _chance(self, share: float) -> bool:
        return bool(self._random.random() < share)

    def _pose(self, outline: Floats, length: float, squeeze: float) -> tuple[Floats, Floats]:
        """A map that lays the outline somewhere in the frame, and the box that it then has."""
        random = self._random
        angle = random.integers(4) * np.pi / 2 + self._chance(0.45) * random.uniform(-0.8, 0.8)
        shape = np.exp(random.normal(0, squeeze) * np.array([1, -1])) * [random.choice([-1, 1]), 1]
        frame = np.diag([1, random.uniform(0.8, 1.2)])  # cameras differ in aspect
        linear = frame @ rotation(angle) * shape * length / np.ptp(outline, axis=0).max()
        spread = 0.55 if self._chance(0.3) else 0.22
        while True:
            target = SIZE * (0.5 + random.uniform(-spread, spread, 2))
            affine = placing(linear, outline.mean(axis=0), target)
            points = outline @ linear.T + affine[:, 2]
            whole, seen = np.r_[points.min(axis=0), points.max(axis=0)], _in_view(points)
            if area(seen) > IN_VIEW * min(float(area(whole)), WIDTH * HEIGHT):
                return affine, seen

    def _photographed(self) -> Scene:
        random, nursery = self._random, self._nursery
        cutout = self._cutouts[random.integers(len(self._cutouts))]
        length = 38 * 5 ** random.random()
        affine, corners = self._pose(cutout.outline, length, 0.12)
        centre = affine @ [*cutout.outline.mean(axis=0), 1]
        footward = -affine[:, :2] @ cutout.headward
        angle = float(np.arctan2(footward[1], footward[0]))
        empty, own_bed = self._chance(EMPTY_SHARE), self._chance(0.5)

        bed = warped(cutout.bed, affine)
        canvas = bed.copy() if own_bed else nursery.fabric(bed.mean() * random.uniform(0.5, 1.15))
        if not own_bed or self._chance(0.5):
            self._furnish(canvas, centre, angle, length)
        if not empty:
            infant = warped(cutout.greys[random.integers(3)], affine)
            reach = int(random.integers(5, 25) if own_bed else random.integers(1, 6))
            shape = cv2.dilate(cutout.shape, np.ones((reach, reach), np.uint8))
            soft = cv2.blur(shape, (reach + 3, reach + 3))
            alpha = warped(soft, affine, cv2.BORDER_CONSTANT) / 255
            if self._chance(0.6):  # hide the seam
                seam = alpha * (1 - alpha) + 1e-6
                infant *= np.clip((canvas * seam).sum() / (infant * seam + 1e-6).sum(), 0.4, 1.6)
            blend(canvas, infant, alpha)
        head = centre - 0.35 * length * footward / np.linalg.norm(footward)
        head_in_view = (np.abs(head / SIZE - 0.5) < 0.46).all()
        if self._chance(0.36) and head_in_view:
            nursery.blanket(canvas, centre, angle, length)
        return Scene(nursery.filmed(canvas, self._chance(0.6)), NOBODY if empty else corners)

    def _furnish(self, canvas: Image, centre: Floats, angle: float, length: float) -> None:
        random, nursery = self._random, self._nursery
        for _ in range(random.integers(3)):
            nursery.rails(canvas, random.uniform(25, 75))
        if self._chance(0.25):
            nursery.nest(canvas, centre, angle, length)
        for _ in range(random.integers(3)):
            nursery.heap(canvas, nursery.place(), random.uniform(8, 50))
        if self._chance(0.4):
            nursery.toys(canvas)

    def _drawn(self) -> Scene:
        """The simulator's crib, whole or as a turned camera sees part of it."""
        random, size = self._random, (WIDTH, HEIGHT)
        zoom = 1 if self._chance(0.4) else random.uniform(1, 2.5)
        middle = np.array([160, 120]) * (1 + (1 - 1 / zoom) * random.uniform(-1.2, 1.2, 2))
        view = placing(np.diag(SIZE / [320, 240] * zoom), middle, SIZE / 2)
        canvas, corners = warped(self._rooms[random.integers(len(self._rooms))], view), NOBODY
        if not self._chance(0.25):
            doll = self._dolls[random.integers(len(self._dolls))]
            outline = cv2.convexHull(np.argwhere(doll.alpha.T > 0.5).astype(np.int32))[:, 0]
            affine, corners = self._pose(outline.astype(float), 30 * 6 ** random.random(), 0.03)
            alpha = warped(doll.alpha, affine, cv2.BORDER_CONSTANT)
            blend(canvas, warped(doll.grey, affine), alpha)
        sides_free = corners is NOBODY or abs(corners[::2].mean() / WIDTH - 0.5) < 0.2
        for prop in (props.curtain, props.mobile):
            if self._chance(0.2) and sides_free:
                prop(random, size, 0, 0, 0)(canvas, 0)
        if corners is NOBODY and self._chance(0.3):
            props.visitor(random, size, 0, 10, random.uniform(0.3, 0.9))(canvas, 5)
        return Scene(self._nursery.filmed(canvas, self._chance(0.3)), corners)


def _in_view(outline: Floats) -> Floats:
    frame = np.array([[0, 0], [WIDTH, 0], [WIDTH, HEIGHT], [0, HEIGHT]], np.float32)
    shared, points = cv2.intersectConvexConvex(cv2.convexHull(outline.astype(np.float32)), frame)
    return np.r_[points.min(axis=(0, 1)), points.max(axis=(0, 1))] if shared > 0 else NOBODY
