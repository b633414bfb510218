"""Adults, who may be sleepers too, and their arms, which are not."""

from itertools import pairwise

import cv2
import numpy as np
from numpy.random import Generator

from apnea_edge.signals import Floats, Pixels
from apnea_edge.sim.drawing import Image, blotches

from .cloth import SIDE, Wardrobe
from .infants import Cutout, Figure, figure, planes, shaded
from .stills import trunk

# The photo, the head as a circle, and the outline, on a square of 500 pixels. Model-labelled.
TRACED = (
    ("astronaut", (220, 95, 78), [
        205, 15, 165, 35, 150, 75, 158, 110, 180, 135, 180, 150, 135, 155, 110, 200, 60, 245,
        25, 330, 25, 450, 45, 500, 275, 500, 285, 390, 330, 350, 352, 335, 335, 260, 295, 225,
        280, 190, 250, 170, 268, 130, 293, 95, 290, 50, 255, 22,
    ]),
    ("camera", (208, 125, 62), [
        215, 62, 175, 75, 158, 102, 120, 122, 70, 140, 0, 250, 0, 500, 147, 500, 140, 375,
        205, 290, 240, 305, 295, 265, 270, 225, 225, 200, 250, 150, 265, 105, 245, 72,
    ]),
    ("basketball1", (63, 115, 28), [
        62, 85, 45, 95, 50, 145, 30, 160, 37, 230, 32, 300, 35, 490, 62, 495, 70, 360, 85, 470,
        105, 470, 97, 290, 97, 235, 120, 225, 118, 165, 80, 150, 80, 100,
    ]),
    ("basketball1", (438, 80, 55), [
        430, 22, 400, 55, 408, 130, 425, 150, 395, 190, 385, 285, 355, 230, 343, 260, 400, 345,
        385, 440, 375, 500, 500, 500, 500, 170, 470, 130, 475, 70, 460, 35,
    ]),
)  # fmt: skip


def upright(grey: Pixels, alpha: Pixels) -> Figure:
    """The head is taken to be the top seventh, and the torso to end a little past half way."""
    rows = np.flatnonzero(alpha.max(axis=1) > 127)
    down = ((np.arange(len(alpha)) - rows[0]) / np.ptp(rows))[:, None]
    torso = trunk(np.where((down > 0.15) & (down < 0.58) & (alpha > 127), 255, 0).astype(np.uint8))
    return figure(grey, alpha, torso, alpha * (down < 0.15))


def photographed(portraits: dict[str, Pixels]) -> list[Cutout]:
    people = []
    for name, (x, y, radius), outline in TRACED:
        whole, head = np.zeros((2, 500, 500), np.uint8)
        cv2.fillPoly(whole, [np.reshape(outline, (-1, 2))], (255,))
        cv2.circle(head, (x, y), radius, (255,), -1)
        grey, *masks = (
            cv2.resize(each, (SIDE, SIDE), interpolation=cv2.INTER_AREA)
            for each in (portraits[name], whole, trunk(whole & ~head), whole & head)
        )
        paler = [cv2.convertScaleAbs(255 * (grey / 255) ** power) for power in (1, 0.6, 0.35)]
        people.append(Cutout(figure(grey, *masks), paler, grey))
    return people


class _Sketch:
    """Rounded parts, each of which shades those beneath it."""

    def __init__(self, random: Generator) -> None:
        self._random = random
        self.grey = np.full((SIDE, SIDE), 90, np.float32)
        self.alpha = np.zeros((SIDE, SIDE), np.uint8)

    def add(self, mask: Pixels, colour: Image | float) -> None:
        self.grey *= 1 - self._random.uniform(0, 0.6) / 255 * cv2.blur(mask, (7, 7))
        cover = cv2.blur(cv2.dilate(mask, np.ones((2, 2), np.uint8)), (2, 2)) / 255
        self.grey += cover * (colour * shaded(self._random, mask) - self.grey)
        self.alpha |= mask


def _limb(joints: list[Floats], thickness: float) -> Pixels:
    mask = np.zeros((SIDE, SIDE), np.uint8)
    for index, (start, end) in enumerate(pairwise(np.array(joints).astype(int).tolist())):
        cv2.line(mask, start, end, (255,), max(round(thickness * 0.85**index), 1))
    return mask


def _toward(angle: float) -> Floats:
    """Zero is down."""
    return np.array([np.sin(angle), np.cos(angle)])


def drawn(random: Generator, wardrobe: Wardrobe, face: Figure) -> Figure:
    """Seated or lying, from the head to the thighs, with the head of a photographed figure."""
    sketch, neck, wide = _Sketch(random), np.array([SIDE / 2, 62]), random.uniform(28, 42)
    shirt = random.uniform(50, 220) * wardrobe.cloth(0.3)
    skin, trousers = random.uniform(90, 230), random.uniform(40, 200) * wardrobe.cloth(0.1)
    for side in (-1, 1):
        hip = np.add(neck, [side * wide / 2, 105])
        sketch.add(_limb([hip, hip + 70 * _toward(side * random.normal(0.1, 0.2))], wide), trousers)
    half = np.array([[0.3, 0], [1, 12], [0.95, 45], [random.uniform(0.8, 1.1), 105]]) * [wide, 1]
    corners = neck + np.r_[half, half[::-1] * [-1, 1]] + random.normal(0, 2, (8, 2))
    torso = cv2.medianBlur(cv2.fillPoly(0 * sketch.alpha, [corners.astype(np.int32)], (255,)), 9)
    if random.random() < 0.4:  # a print on the chest, or an open coat
        x, y = random.integers([6, 4], [26, 40]).tolist()
        panel = np.s_[max(105 - y, 60) : 105 + y, SIDE // 2 - x : SIDE // 2 + x]
        shirt[panel] *= random.uniform(0.5, 1.3) * wardrobe.print()[panel]
    sketch.add(torso, shirt)
    for side in (-1, 1):
        shoulder, thick = np.add(neck, [side * (wide - 3), 21]), wide * random.uniform(0.5, 0.75)
        elbow = shoulder + 50 * _toward(side * random.uniform(0.05, 0.5))
        wrist = elbow + 42 * _toward(side * random.uniform(-1.9, 0.3))
        sketch.add(_limb([shoulder, elbow, wrist, wrist + (wrist - elbow) / 4], 0.7 * thick), skin)
        sleeve = [elbow, wrist] if random.random() < 0.6 else [(shoulder + 2 * elbow) / 3]
        sketch.add(_limb([shoulder, *sleeve], thick), shirt)
    if random.random() < 0.3:  # long hair
        sketch.add(_limb([neck - [0, 32], neck - [0, random.uniform(-8, 20)]], 48), 45)
    sketch.add(_limb([neck - [0, 14], neck], 20), 0.85 * skin)
    upward, size = face.head - face.chest, np.sqrt(np.count_nonzero(face.layers[..., 3]))
    turn = np.degrees(np.arctan2(upward[0], -upward[1]))
    placing = cv2.getRotationMatrix2D(face.head.tolist(), turn, random.uniform(36, 46) / size)
    placing[:, 2] += neck - [0, 28] - face.head
    grey, _, _, head = planes(cv2.warpAffine(face.layers, placing, (SIDE, SIDE)))
    sketch.grey += head / 255 * (grey * random.uniform(0.7, 1.3) - sketch.grey)
    return figure(sketch.grey, sketch.alpha | head, torso, head)


def warm(random: Generator, person: Figure) -> Figure:
    """As a thermal camera sees it: a bright face, and duller clothes that show no print."""
    grey, whole, torso, head = cv2.split(person.layers)
    detail = cv2.GaussianBlur(grey / grey[whole > 0].mean(), (0, 0), random.uniform(0.8, 2))
    clothes = random.uniform(50, 170) * (
        1 + 0.12 * blotches(random, grey.shape[1], len(grey), 18, 18)
    )
    heat = clothes + cv2.blur(head, (9, 9)) / 255 * (230 - clothes)
    return figure(heat * (0.75 + 0.25 * detail), whole, torso, head)


def arm(random: Generator, wardrobe: Wardrobe) -> Pixels:
    """Grey and alpha. The palm is at (SIDE / 2, 30), and the arm leaves by the bottom."""
    sketch, palm, thick = _Sketch(random), np.array([SIDE / 2, 30]), random.uniform(17, 27)
    elbow, shoulder = palm + np.array([[random.normal(0, 12), 100], [random.normal(0, 20), 220]])
    bare = _limb([shoulder, elbow, palm], thick) | _limb([palm, np.add(palm, [0, 6])], thick)
    spread = random.uniform(0.1, 0.35)
    for finger in (-1.5, -0.5, 0.5, 1.5, 4):
        knuckle = np.add(palm, [min(finger, 2) * thick / 4.5, 0])
        tip = knuckle - random.uniform(19, 27) * _toward(-finger * spread)
        bare |= _limb([knuckle, tip], thick / 5)
    sketch.add(bare, random.uniform(90, 240) * wardrobe.cloth(0) ** 0.3)
    if random.random() < 0.65:
        cuff = palm + random.uniform(0.3, 1) * (elbow - palm)
        sleeve = _limb([shoulder, elbow, cuff], thick * random.uniform(1.2, 1.7))
        sketch.add(sleeve, random.uniform(40, 220) * wardrobe.cloth())
    return np.asarray(np.dstack([sketch.grey, sketch.alpha]).clip(0, 255), np.uint8)
