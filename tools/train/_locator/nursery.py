"""Draws what the photos lack: rails, nests, blankets and toys, under a night light."""

import cv2
import numpy as np
from numpy.random import Generator

from apnea_edge._signals import Floats, Pixels
from apnea_edge.sim import drawing
from apnea_edge.sim.drawing import Image
from apnea_edge.vision.locator import HEIGHT, WIDTH

SIZE = np.array([WIDTH, HEIGHT])
Y, X = np.mgrid[:HEIGHT, :WIDTH].astype(np.float32)

Odds = tuple[float, float, float, float]  # of an emptied bed, drawn cloth, real cloth, other things
BEDDING: Odds = 0.45, 0.25, 0.2, 0.1
BLANKET: Odds = 0.15, 0.45, 0.4, 0
CLUTTER: Odds = 0.25, 0.15, 0.25, 0.35


def rotation(angle: float) -> Floats:
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def placing(linear: Floats, source: Floats, target: Floats) -> Floats:
    """The affine map that takes the point `source` to `target`."""
    return np.column_stack([linear, target - linear @ source])


def warped(picture: Image, affine: Floats, border: int = cv2.BORDER_REFLECT) -> Image:
    if (scale := float(np.linalg.norm(affine[:, :2], axis=0).min())) < 0.7:
        picture = cv2.GaussianBlur(picture, (0, 0), 0.35 / scale)
    return cv2.warpAffine(picture.astype(np.float32), affine, (WIDTH, HEIGHT), borderMode=border)


def blend(canvas: Image, layer: Image | float, alpha: Image) -> None:
    canvas += alpha * (layer - canvas)


def crumpled(random: Generator) -> Image:
    """Cloth whose creases are lit from one side."""
    side, grain = 160, random.uniform(8, 30)
    folds = [drawing.blotches(random, side, side, grain / n, 2.5 * grain / n) / n for n in (1, 2)]
    height = np.abs(folds[0]) + np.abs(folds[1].T if random.random() < 0.4 else folds[1])
    lit = np.gradient(cv2.GaussianBlur(height, (0, 0), 0.8), axis=1)
    shade = random.uniform(4, 18) * lit / lit.std() + random.uniform(0, 25) * height
    return np.asarray(120 + shade + drawing.cloth(random, side, side, 1.5, random.random() ** 2))


class Nursery:
    """Each method paints over a canvas of grey levels."""

    def __init__(
        self, random: Generator, beds: list[Pixels], scraps: list[Pixels], things: list[Pixels]
    ) -> None:
        self._random = random
        self._banks = beds, [crumpled(random) for _ in range(150)], scraps, things

    def fabric(self, level: float, odds: Odds = BEDDING) -> Image:
        """A frame full of one stuff, about a grey level."""
        random = self._random
        bank = self._banks[random.choice(len(odds), p=odds)]
        linear = rotation(random.uniform(0, 7)) * random.uniform(0.5, 1.7, 2)
        layer = warped(bank[random.integers(len(bank))], placing(linear, SIZE, self.place()))
        contrast = random.uniform(0.5, 1.3) * min(1, 35 / (layer.std() + 1))
        return np.asarray((layer - layer.mean()) * contrast + level, np.float32)

    def place(self) -> Floats:
        return np.asarray(self._random.random(2) * SIZE)

    def axes(self, centre: Floats, angle: float) -> tuple[Image, Image]:
        """Each pixel's distance from the centre, along a direction and across it."""
        x, y = X - float(centre[0]), Y - float(centre[1])
        cos, sin = float(np.cos(angle)), float(np.sin(angle))
        return x * cos + y * sin, y * cos - x * sin

    def wobble(self, grain: float) -> Image:
        return drawing.blotches(self._random, WIDTH, HEIGHT, grain, grain)

    def rails(self, canvas: Image, distance: float) -> None:
        """One side of a crib in perspective, and the room behind it."""
        random, level = self._random, float(canvas.mean())
        out, along = self.axes(SIZE / 2, random.uniform(0, 7))
        out = (out - distance) * (1 + along * random.uniform(-0.003, 0.003))
        tall, pitch = random.uniform(18, 60), random.uniform(0.8, 2.6)
        slant = (along + out * random.uniform(-0.8, 0.8)) / (1 + np.abs(out) * random.random() / 90)
        bars = np.clip(0.5 + pitch * (np.sin(slant / pitch) - random.uniform(-0.2, 0.5)), 0, 1)
        beams = np.clip(random.uniform(1, 4) - np.abs(np.abs(out - tall / 2) - tall / 2), 0, 1)
        blend(canvas, self.fabric(level * random.uniform(0.2, 0.9), CLUTTER), np.clip(out, 0, 1))
        wood = level * random.choice([0.35, 1.0, 1.15, 1.4])
        blend(canvas, wood, np.maximum(bars * ((out > 0) & (out < tall)), beams))

    def nest(self, canvas: Image, centre: Floats, angle: float, length: float) -> None:
        """A padded rim, or a basket."""
        random = self._random
        along, across = self.axes(centre, angle)
        wide, thick = length * random.uniform(0.3, 0.5), length * random.uniform(0.04, 0.14)
        radius = np.hypot(np.maximum(np.abs(along) - length * random.uniform(0.2, 0.5), 0), across)
        off = (radius - wide + self.wobble(25)) / thick
        level = float(canvas.mean()) * random.uniform(0.8, 1.35)
        canvas *= 1 - random.uniform(0.1, 0.5) * np.clip(1.6 - np.abs(off), 0, 1)
        rim = self.fabric(level) * (1 - random.uniform(0, 0.3) * np.minimum(off**2, 1))
        blend(canvas, rim, np.clip(thick * (1 - np.abs(off)), 0, 1))

    def heap(self, canvas: Image, centre: Floats, radius: float) -> None:
        """A pillow, a toy or a blanket. Some have the soft seam that a pasted infant has."""
        random = self._random
        along, across = self.axes(centre, random.uniform(0, 7))
        along, across = np.abs(along), np.abs(across) * random.uniform(1, 2.2)
        distance = np.maximum(along, across) if random.random() < 0.3 else np.hypot(along, across)
        depth = radius * (1 + random.uniform(0, 0.2) * self.wobble(radius / 1.5 + 2)) - distance
        level = float(canvas.mean()) * random.uniform(0.5, 1.5)
        layer = self.fabric(level, CLUTTER) * (
            1 - random.uniform(0, 0.35) * np.clip(1 - depth / 7, 0, 1)
        )
        canvas *= 1 - random.uniform(0, 0.3) * np.clip(1 + depth / 4, 0, 1)
        blend(canvas, layer, np.clip(depth / random.uniform(1, 5), 0, 1))

    def toys(self, canvas: Image) -> None:
        """A huddle of small things."""
        random, centre, level = self._random, self.place(), float(canvas.mean())
        for _ in range(random.integers(3, 16)):
            x, y = random.normal(centre, 13).astype(int).tolist()
            radii, shade = random.integers(1, 9, 2).tolist(), level * random.uniform(0.4, 1.6)
            pen = int(random.choice([-1, -1, 1]))
            cv2.ellipse(canvas, (x, y), radii, random.uniform(0, 180), 0, 360, (shade,), pen)

    def blanket(self, canvas: Image, centre: Floats, angle: float, length: float) -> None:
        """From the chest or the hips down. `angle` points to the feet."""
        random = self._random
        along, across = self.axes(centre, angle + random.normal(0, 0.15))
        inward = np.minimum(
            along - length * random.uniform(-0.15, 0.15),
            length * random.uniform(0.3, 0.7) - np.abs(across),
        )
        inward = np.minimum(inward, length * random.uniform(0.55, 1.1) - along)
        inward += 0.03 * length * self.wobble(length / 3)
        cloth = self.fabric(float(canvas.mean()) * random.uniform(0.8, 1.25), BLANKET)
        cloth += 0.25 * (cv2.blur(canvas, (9, 9)) - canvas.mean())  # the body shows through
        canvas *= 1 - random.uniform(0, 0.35) * np.clip(1 + inward / 3, 0, 1)
        blend(canvas, cloth, np.clip(inward, 0, 1))

    def filmed(self, canvas: Image, night: bool) -> Pixels:
        random = self._random
        canvas = 200 * (np.maximum(canvas, 0) / 200) ** float(np.exp(random.normal(0, 0.3)))
        if night:
            along, across = self.axes(SIZE * random.uniform(0.25, 0.75, 2), 0)
            beam = 1 / (1 + (along**2 + across**2) / random.uniform(60, 200) ** 2)
            canvas = canvas * beam * random.uniform(0.25, 1) + random.uniform(0, 30)
            if random.random() < 0.2:  # something near the lamp
                out, _ = self.axes(SIZE / 2, random.uniform(0, 7))
                blend(canvas, 240, np.clip((out - random.uniform(70, 100)) / 5, 0, 1))
        canvas = cv2.GaussianBlur(canvas, (5, 5), random.uniform(0.2, 0.8))
        grain = random.standard_normal(canvas.shape, np.float32) * 2.5 * random.random() ** 3
        return np.asarray(np.clip(canvas + grain, 0, 255), np.uint8)
