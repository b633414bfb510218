"""Endless training pictures, each with a map of its bodies and the boxes of its infants."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator

from apnea_edge.signals import Floats, Pixels
from apnea_edge.sim import drawing, props
from apnea_edge.sim.drawing import Image
from apnea_edge.sim.parent import Parent
from apnea_edge.vision.room.locator import CELL, HEIGHT, WIDTH, area

from . import adults, infants
from .cloth import SIDE, Wardrobe
from .infants import Cutout, Figure
from .nursery import CLUTTER, SIZE, Nursery, blend, placing, rotation, warped
from .packages import Pictures
from .stills import Still

OUTFITS = 12  # for each photographed infant
IN_VIEW = 0.45  # at least this much of an infant's box


class Scene(NamedTuple):
    picture: Pixels
    parts: Floats  # how much of each half cell is body, torso and head
    corners: Floats  # left, top, right and bottom in pixels, of two infants; zeros for none

    def upside_down(self) -> "Scene":
        turned = np.tile(SIZE, 2).astype(np.float32) - np.roll(self.corners, 2, axis=1)
        corners = turned * self.corners.any(axis=1, keepdims=True)
        return Scene(self.picture[::-1, ::-1], self.parts[::-1, ::-1], corners)


class Scenes:
    def __init__(
        self, random: Generator, photos: list[Still], pictures: Pictures, people: list[Cutout]
    ) -> None:
        self._random, wardrobe = random, Wardrobe(random, pictures)
        self._cutouts = cutouts = [infants.cut_out(photo) for photo in photos]
        self._nursery = Nursery(random, [each.bed for each in cutouts], wardrobe, pictures)
        self._infants = [infants.dressed(random, each, wardrobe) for each in cutouts * OUTFITS]
        self._dolls = [infants.simulated(random) for _ in range(200)]
        self._cribs = [drawing.room(random, 320, 240) for _ in range(60)]
        self._arms = [adults.arm(random, wardrobe) for _ in range(200)]
        self._adults = [
            [infants.dressed(random, each, wardrobe) for each in people * 40],
            self._infants,  # only they have real clothes in any variety
            [adults.upright(*cv2.split(person)) for person in pictures.people],
            *[[adults.drawn(random, wardrobe, each.figure) for each in cutouts * 2]] * 2,
        ]
        self._parts = np.zeros((HEIGHT, WIDTH, 3), np.float32)
        self._corners: list[Floats] = []

    def __iter__(self) -> Iterator[Scene]:
        """Scenes are dear to draw, so each comes again much later, upside down."""
        waiting: deque[Scene] = deque()
        while True:
            waiting.append(self.make())
            yield waiting[-1]
            if len(waiting) > 1000:
                yield waiting.popleft().upside_down()

    def make(self) -> Scene:
        self._parts[:], self._corners = 0, []
        kinds = self._as_photographed, self._in_a_crib, self._simulated, self._adult, self._empty
        canvas = kinds[self._random.choice(len(kinds), p=[0.22, 0.33, 0.07, 0.16, 0.22])]()
        if self._chance(0.12):
            self._nursery.shadows(canvas)
        parts: Image = cv2.resize(self._parts, None, None, 2 / CELL, 2 / CELL, cv2.INTER_AREA)
        corners = np.array([*self._corners, *np.zeros((2, 4))][:2], np.float32)
        return Scene(self._nursery.filmed(canvas, self._chance(0.5)), parts, corners)

    def _as_photographed(self) -> Image:
        """On its own bed, with its own shadows and no seam."""
        cutout = self._cutouts[self._random.integers(len(self._cutouts))]
        length = 45 * 4.4 ** self._random.random()
        affine = self._pose(cutout.figure, length)
        canvas = warped(cutout.bed, affine)
        near = cv2.dilate(cutout.figure.layers[..., 1], np.ones((25, 25), np.uint8))
        if self._chance(0.2):  # a mat in a room, so that a rectangle alone rules nothing out
            canvas = self._nursery.room() * self._random.uniform(0.4, 1)
            near[4:-4, 4:-4] = 255
        if self._chance(0.4):
            self._furnish(canvas, cutout.figure, affine, length)
        photo = np.dstack([cutout.greys[self._random.integers(3)], cv2.blur(near, (11, 11))])
        grey, alpha = cv2.split(warped(photo, affine, cv2.BORDER_CONSTANT))
        blend(canvas, grey, alpha / 255)
        self._mark(warped(cutout.figure.layers, affine, cv2.BORDER_CONSTANT))
        self._box(cutout.figure, affine)
        self._tuck_in(canvas, cutout.figure, affine, length, 0.15)
        return self._disturbed(canvas)

    def _in_a_crib(self) -> Image:
        """One infant, twins, or nobody."""
        random, nursery = self._random, self._nursery
        count = random.choice(3, p=[0.17, 0.73, 0.1])
        length = 40 * (2.4 if count == 2 else 4) ** random.random()
        canvas = nursery.room() if self._chance(0.12) else nursery.fabric(random.uniform(60, 200))
        for index in range(max(count, 1)):
            infant = self._one_of(self._dolls if self._chance(0.07) else self._infants)
            affine = self._pose(infant, length)
            if index == 0:
                self._furnish(canvas, infant, affine, length)
            if count:
                self._lay(canvas, infant, affine)
                self._box(infant, affine)
            elif self._chance(0.4):  # a cut-out's edge is no sign of an infant
                alpha = warped(infant.layers[..., 1], affine, cv2.BORDER_CONSTANT) / 255
                nursery.lay(canvas, nursery.fabric(random.uniform(60, 200), CLUTTER), alpha)
            self._tuck_in(canvas, infant, affine, length, 0.3 if count < 2 else 0)
        return self._disturbed(canvas)

    def _simulated(self) -> Image:
        """The simulator's crib, whole or as a turned camera sees part of it."""
        random, size = self._random, (WIDTH, HEIGHT)
        zoom = 1 if self._chance(0.6) else random.uniform(1, 2.5)
        middle = np.array([160, 120]) * (1 + (1 - 1 / zoom) * random.uniform(-1.2, 1.2, 2))
        view = placing(np.diag(SIZE / [320, 240] * zoom), middle, SIZE / 2)
        canvas = warped(self._cribs[random.integers(len(self._cribs))], view)
        count = random.choice(3, p=[0.2, 0.68, 0.12])
        for _ in range(count):
            doll = self._one_of(self._dolls)
            affine = self._pose(doll, 30 * (3 if count == 2 else 6) ** random.random(), 0.03)
            layers = warped(doll.layers, affine, cv2.BORDER_CONSTANT)
            blend(canvas, layers[..., 0], layers[..., 1] / 255)
            self._mark(layers)
            self._box(doll, affine)
        x, y = self._near_the_body(15)
        makers: tuple[tuple[float, Callable[[], props.Effect]], ...] = (
            (0.25, lambda: props.curtain(random, size, 0, 0, 0)),
            (0.3, lambda: props.mobile(random, size, 0, 0, 0, (x, y) if x % 1 < 0.3 else None)),
            (0.3, lambda: props.hand(random, size, (x, y), 0, 1, False)),
            (0.12, lambda: props.visitor(random, size, 0, 10, random.uniform(0.3, 0.8))),
            (0.06, lambda: Parent(random, size, (x, y), random.uniform(2, 4.5), 20).paint),
        )
        for share, prop in makers:
            if self._chance(share):
                effect, black, white = prop(), np.zeros_like(canvas), np.ones_like(canvas)
                for each in (canvas, black, white):
                    effect(each, 5)
                self._hide(white - black < 0.4)
        if not self._parts.any():
            self._corners = []
        return self._disturbed(canvas) if self._chance(0.4) else canvas

    def _adult(self) -> Image:
        """From across a room to so near that the chest fills the frame."""
        random, nursery = self._random, self._nursery
        adult = self._one_of(self._adults[random.integers(len(self._adults))])
        canvas = nursery.room() if self._chance(0.75) else nursery.fabric(random.uniform(30, 200))
        reach = 24 * 7 ** random.random()  # from the head to the chest, in pixels
        angle = random.normal(0, 0.12) + self._chance(0.4) * random.integers(4) * np.pi / 2
        linear = rotation(angle) * reach / np.linalg.norm(adult.head - adult.chest)
        linear *= random.uniform(0.85, 1.2, 2) * [random.choice([-1, 1]), 1]
        aim = adult.chest + random.uniform(0, 0.8) * self._chance(0.6) * (adult.head - adult.chest)
        affine = placing(linear, aim, SIZE * random.uniform(0.3, 0.7, 2))
        if self._chance(0.2):
            adult = adults.warm(random, adult)
            canvas = cv2.GaussianBlur(canvas, (0, 0), 3) * random.uniform(0.1, 0.4)
        elif self._chance(0.2):  # lit by a near lamp
            canvas *= random.uniform(0.2, 0.7)
        self._lay(canvas, adult, affine)
        if self._chance(0.15):  # the face is hidden
            start, end = (affine @ [*adult.head, 1] + [[-0.4 * reach], [0.4 * reach]]).astype(int)
            cv2.rectangle(canvas, start.tolist(), end.tolist(), (random.uniform(30, 200),), -1)
        return canvas

    def _empty(self) -> Image:
        """Often with one thing in the middle, as an infant would be."""
        canvas, size = self._nursery.room(), self._random.uniform(50, 170)
        middle = SIZE * self._random.uniform(0.3, 0.7, 2)
        if self._chance(0.3):  # many photos of infants have one sharp subject on a blur
            canvas = cv2.GaussianBlur(canvas, (0, 0), self._random.uniform(1.5, 9))
        elif self._chance(0.15):  # a bare wall
            canvas = self._nursery.fabric(self._random.uniform(60, 220), (0, 1, 0, 0, 0))
            canvas = cv2.GaussianBlur(canvas, (0, 0), 5)
            self._nursery.shadows(canvas)
            return canvas
        if self._chance(0.4):
            self._nursery.thing(canvas, middle, size)
        elif self._chance(0.3):
            self._nursery.plant(canvas, middle, size)
        elif self._chance(0.4):
            self._nursery.heap(canvas, middle, 0.4 * size)
        return self._disturbed(canvas)

    def _furnish(self, canvas: Image, infant: Figure, affine: Floats, length: float) -> None:
        random, nursery = self._random, self._nursery
        for _ in range(random.integers(3)):
            nursery.rails(canvas, random.uniform(25, 75))
        if self._chance(0.3):
            nursery.nest(canvas, *_lie(infant, affine), length)
        for _ in range(random.integers(2)):
            nursery.heap(canvas, nursery.place(), random.uniform(8, 50))
        for _ in range(random.integers(3)):
            nursery.thing(canvas, nursery.place(), random.uniform(20, 90))

    def _tuck_in(
        self, canvas: Image, infant: Figure, affine: Floats, length: float, share: float
    ) -> None:
        if self._chance(share) and (np.abs(affine @ [*infant.head, 1] / SIZE - 0.5) < 0.46).all():
            self._nursery.blanket(canvas, *_lie(infant, affine), length)

    def _disturbed(self, canvas: Image) -> Image:
        """Things that may move, beside the infant or over it."""
        random, nursery = self._random, self._nursery
        for share, paint in ((0.28, nursery.patch), (0.12, self._toy), (0.15, self._reach)):
            if self._chance(share):
                painted = canvas.copy()
                cover = paint(painted, self._near_the_body(random.uniform(15, 50)))
                parts = self._parts.reshape(-1, 3)
                if (cover.ravel() @ parts <= 0.35 * np.array(cv2.sumElems(self._parts)[:3])).all():
                    canvas = painted
                    self._hide(cover)
        return canvas

    def _toy(self, canvas: Image, centre: Floats) -> Image:
        return self._nursery.thing(canvas, centre, self._random.uniform(20, 70))

    def _reach(self, canvas: Image, palm: Floats) -> Image:
        random = self._random
        linear = rotation(random.uniform(0, 7)) * random.uniform(0.75, 1.5)
        affine = placing(linear, np.array([SIDE / 2, 30]), palm)
        arm = self._arms[random.integers(len(self._arms))]
        grey, alpha = cv2.split(warped(arm, affine, cv2.BORDER_REPLICATE))
        return self._nursery.lay(canvas, grey, alpha / 255)

    def _pose(self, infant: Figure, length: float, squeeze: float = 0.13) -> Floats:
        """A map that lays the infant somewhere in the frame, and if it can, clear of its twin."""
        random, outline = self._random, infant.outline
        angle = random.integers(4) * np.pi / 2 + self._chance(0.5) * random.uniform(-0.8, 0.8)
        shape = np.exp(random.normal(0, squeeze) * np.array([1, -1])) * [random.choice([-1, 1]), 1]
        frame = np.diag([1, random.uniform(0.67, 1.2)])  # cameras differ in aspect
        linear = frame @ rotation(angle) * shape * length / np.ptp(outline, axis=0).max()
        spread = 0.5 if self._chance(0.3) or self._corners else 0.25
        for _ in range(50):
            target = SIZE * (0.5 + random.uniform(-spread, spread, 2))
            affine = placing(linear, outline.mean(axis=0), target)
            points = outline @ linear.T + affine[:, 2]
            seen, whole = _in_view(points), min(np.ptp(points, axis=0).prod(), WIDTH * HEIGHT)
            left, top, right, bottom = seen.astype(int)
            taken = self._parts[top:bottom, left:right, 0].sum()
            if area(seen) > IN_VIEW * whole and taken < 0.08 * area(seen):
                break
        return affine

    def _lay(self, canvas: Image, figure: Figure, affine: Floats) -> None:
        random, layers = self._random, warped(figure.layers, affine, cv2.BORDER_CONSTANT)
        alpha = cv2.GaussianBlur(layers[..., 1] / 255, (5, 5), random.uniform(0.3, 1.1))
        grey = layers[..., 0] * random.uniform(0.65, 1.15)
        if self._chance(0.35):  # as pale as what it lies on
            seam = alpha * (1 - alpha) + 1e-6
            grey *= np.clip((canvas * seam).sum() / (grey * seam + 1e-6).sum(), 0.4, 1.6)
        self._nursery.lay(canvas, grey, alpha)
        self._mark(layers)

    def _mark(self, layers: Image) -> None:
        cv2.max(self._parts, cv2.merge(cv2.split(layers / 255)[1:]), self._parts)

    def _hide(self, cover: Image) -> None:
        self._parts *= 1 - cover[..., None].astype(np.float32)

    def _box(self, infant: Figure, affine: Floats) -> None:
        self._corners.append(_in_view(infant.outline @ affine[:, :2].T + affine[:, 2]))

    def _near_the_body(self, pixels: float) -> Floats:
        middle = self._corners[0].reshape(2, 2).mean(axis=0) if self._corners else SIZE / 2
        return np.asarray(np.clip(self._random.normal(middle, pixels), 1, SIZE - 1))

    def _one_of(self, figures: list[Figure]) -> Figure:
        return figures[self._random.integers(len(figures))]

    def _chance(self, share: float) -> bool:
        return bool(self._random.random() < share)


def _lie(infant: Figure, affine: Floats) -> tuple[Floats, float]:
    """The middle of the infant, and the angle to its feet."""
    x, y = affine[:, :2] @ (infant.chest - infant.head)
    return affine @ [*infant.outline.mean(axis=0), 1], float(np.arctan2(y, x))


def _in_view(outline: Floats) -> Floats:
    frame = np.array([[0, 0], [WIDTH, 0], [WIDTH, HEIGHT], [0, HEIGHT]], np.float32)
    shared, points = cv2.intersectConvexConvex(cv2.convexHull(outline.astype(np.float32)), frame)
    return np.r_[points.min(axis=(0, 1)), points.max(axis=(0, 1))] if shared > 0 else np.zeros(4)
