"""Cloth for sheets, blankets and clothes: creased, and often boldly printed."""

import cv2
import numpy as np
from numpy.random import Generator

from apnea_edge.sim import drawing
from apnea_edge.sim.drawing import Image

from .packages import Pictures

SIDE = 224


def crumpled(random: Generator) -> Image:
    """Plain cloth whose creases are lit from one side. Its mean is about 1."""
    grain = random.uniform(8, 40)
    folds = [drawing.blotches(random, SIDE, SIDE, grain / n, 2.5 * grain / n) / n for n in (1, 2)]
    height = np.abs(folds[0]) + np.abs(folds[1].T if random.random() < 0.4 else folds[1])
    lit = np.gradient(cv2.GaussianBlur(height, (0, 0), 0.8), axis=1)
    shade = random.uniform(0.02, 0.14) * lit / lit.std() + random.uniform(0, 0.2) * height
    return np.asarray(1 + shade - shade.mean(), np.float32)


def printed(random: Generator, pictures: Pictures) -> Image:
    """Stripes, checks, dots, blots, little pictures or a photographed texture. Its mean is 1."""
    y, x = np.mgrid[:SIDE, :SIDE].astype(np.float32)
    pitch, duty = random.uniform(0.8, 4), random.uniform(-0.7, 0.7)
    across, down = np.sin(x / pitch), np.sin(y / pitch)
    match random.integers(9):
        case 0:
            ink = 1.0 * (across > duty)
        case 1:
            ink = 0.5 * (across > duty) + 0.5 * (down > duty)
        case 2:
            ink = 1.0 * (across * down > random.uniform(0, 0.7))
        case 3:
            ink = 1.0 * (drawing.blotches(random, SIDE, SIDE, 3 * pitch, 3 * pitch) > duty + 0.4)
        case 4 | 5 | 6:
            ink = _motifs(random, pictures)
        case _:
            texture = pictures.textures[random.integers(len(pictures.textures))]
            ink = cv2.normalize(cv2.resize(texture, (SIDE, SIDE)) * 1.0, x, 0, 1, cv2.NORM_MINMAX)
    x, y = np.mgrid[:SIDE, :SIDE][::-1].astype(np.float32)
    x, y = (each + 2 * drawing.blotches(random, SIDE, SIDE, 30, 30) for each in (x, y))
    ink = cv2.remap(ink.astype(np.float32), x, y, cv2.INTER_LINEAR, None, cv2.BORDER_REFLECT)
    shade = 1 - random.triangular(0.2, 0.8, 0.9) * (ink if random.random() < 0.7 else 1 - ink)
    return np.asarray(shade / shade.mean(), np.float32)


def _motifs(random: Generator, pictures: Pictures) -> Image:
    side = int(random.integers(8, 36))
    step, ink = round(side * random.uniform(0.9, 1.7)), np.zeros((SIDE + 150,) * 2, np.float32)
    detail = random.choice([0, 0.7])  # solid shapes, or little pictures
    motifs = [
        cv2.resize(pictures.things[index], (side, side), interpolation=cv2.INTER_AREA) / 255
        for index in random.integers(len(pictures.things), size=random.integers(1, 5))
    ]
    for row, top in enumerate(range(0, SIDE + step, step)):
        for left in range(row % 2 * step // 2, SIDE + step, step):
            motif = np.rot90(motifs[random.integers(len(motifs))], int(random.integers(4)))
            view = ink[top : top + side, left : left + side]
            view[:] = (motif[..., 1] * (1 - detail * motif[..., 0]))[: len(view), : view.shape[1]]
    return ink[:SIDE, :SIDE]


class Wardrobe:
    def __init__(self, random: Generator, pictures: Pictures) -> None:
        self._random = random
        self.plain = [crumpled(random) for _ in range(300)]
        self.prints = [printed(random, pictures) for _ in range(900)]

    def cloth(self, print_share: float = 0.45) -> Image:
        """A square of `SIDE` pixels, with a mean of about 1."""
        cloth = self._turned(self.plain)
        return cloth * self.print() if self._random.random() < print_share else cloth

    def print(self) -> Image:
        return self._turned(self.prints)

    def _turned(self, bank: list[Image]) -> Image:
        random, size = self._random, (SIDE, SIDE)
        turn = cv2.getRotationMatrix2D((SIDE / 2, SIDE / 2), random.uniform(0, 360), 1)
        return cv2.warpAffine(bank[random.integers(len(bank))], turn, size, None, 1, 2)
