"""Pictures of a crib and an infant as a night-vision camera sees them."""

from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Image = NDArray[Any]  # float32 grey levels


class Sprite(NamedTuple):
    grey: Image
    alpha: Image

    def paint(self, canvas: Image, placing: Image) -> None:
        """Draw over the canvas through a 2×3 affine map."""
        height, width = self.grey.shape
        corners = placing @ [[0, width, 0, width], [0, 0, height, height], [1, 1, 1, 1]]
        left, top = np.maximum(corners.min(axis=1), 0).astype(int)
        right, bottom = np.maximum(corners.max(axis=1) + 2, 0).astype(int)
        view = canvas[top:bottom, left:right]
        if view.size:
            local, size = placing - [[0, 0, left], [0, 0, top]], view.shape[::-1]
            grey: Image = cv2.warpAffine(self.grey, local, size, borderMode=cv2.BORDER_REPLICATE)
            grey -= view
            grey *= cv2.warpAffine(self.alpha, local, size)
            view += grey


def shifted(x: float, y: float) -> Image:
    return np.array([[1, 0, x], [0, 1, y]], float)


def blotches(random: Generator, width: int, height: int, across: float, down: float) -> Image:
    """Smooth noise of unit size, with features of about the given pixels."""
    coarse = random.standard_normal((int(height / down) + 3, int(width / across) + 3), np.float32)
    return cv2.resize(coarse, (width, height), interpolation=cv2.INTER_CUBIC)


def cloth(random: Generator, width: int, height: int, grain: float, contrast: float = 1) -> Image:
    """Folds, under a weave, stripes, checks or a print."""
    y, x = np.mgrid[:height, :width].astype(np.float32)
    y += grain * blotches(random, width, height, 9 * grain, 9 * grain)
    x += grain * blotches(random, width, height, 9 * grain, 9 * grain)
    turn, pitch = random.uniform(0, np.pi), grain * random.uniform(0.6, 1.2)
    along = np.sin((x * np.cos(turn) + y * np.sin(turn)) / pitch)
    across = np.sin((y * np.cos(turn) - x * np.sin(turn)) / pitch)
    printed = np.tanh(3 * blotches(random, width, height, 3 * grain, 3 * grain))
    pattern = [0 * x, along, (along + across) / 1.5, printed][random.integers(4)]
    folds = blotches(random, width, height, 4 * grain, 11 * grain)
    weave = blotches(random, width, height, 1.3 * grain, 1.3 * grain)
    texture = random.uniform(8, 18) * pattern + 11 * folds + random.uniform(4, 7) * weave
    return np.asarray(contrast * texture, np.float32)


def oval(width: int, height: int, x: float, y: float, rx: float, ry: float) -> Image:
    """A dome that is 1 at its centre and 0 outside. All four are fractions of the width."""
    rows, columns = np.mgrid[:height, :width].astype(np.float32) / width
    return np.asarray(np.maximum(1 - ((columns - x) / rx) ** 2 - ((rows - y) / ry) ** 2, 0) ** 0.5)


def room(random: Generator, width: int, height: int) -> Image:
    """A mattress between two rows of bars, lit from the camera."""
    grain = max(width, height) / 160
    picture = random.uniform(70, 105) + cloth(random, width, height, 1.5 * grain, contrast=0.35)
    rail, pitch = round(height * random.uniform(0.08, 0.14)), random.uniform(1.4, 2.2) * grain
    bars = 85 + 50 * np.tanh(3 * np.sin(np.arange(width) / pitch) - 1)
    picture[:rail] = picture[-rail:] = bars
    picture[rail : rail + rail // 4] = picture[-rail - rail // 4 : -rail] = 140
    beam = 0.6 + 0.4 * oval(width, height, 0.5, height / width / 2, 0.75, 0.75)
    return cv2.GaussianBlur((picture * beam).astype(np.float32), (0, 0), 0.8)


def infant(random: Generator, length: int, contrast: float = 1) -> Sprite:
    """Seen from above, head to the left, under a blanket from the shoulders down."""
    height = round(0.6 * length)
    grey, alpha = np.zeros((2, height, length), np.float32)

    def add(x: float, y: float, rx: float, ry: float, shade: Image | float) -> None:
        dome = oval(length, height, x, y, rx, ry)
        cover = np.minimum(4 * dome, 1)
        grey[:] += cover * (shade * (0.65 + 0.35 * dome) - grey)
        alpha[:] = np.maximum(alpha, cover)

    skin, gaze = random.uniform(165, 200), random.uniform(-0.04, 0.04)
    for side in (-1, 1):
        add(0.3, 0.3 + side * 0.19, 0.04, 0.08, skin - 30)
        add(0.25, 0.3 + side * 0.245, 0.06, 0.03, skin)
    add(0.15, 0.3, 0.135, 0.115, skin - 70)
    add(0.175, 0.3 + gaze / 2, 0.115, 0.1, skin)
    for side in (-1, 1):
        add(0.165, 0.3 + gaze + side * 0.04, 0.006, 0.02, 70)
    add(0.235, 0.3 + gaze, 0.008, 0.02, 110)
    blanket = random.uniform(125, 175) + cloth(random, length, height, length / 70, contrast)
    add(0.76, 0.3, 0.22, 0.17, blanket)
    add(0.52, 0.3, 0.25, 0.2, blanket)
    return Sprite(cv2.GaussianBlur(grey, (0, 0), 0.7), alpha)


def adult(random: Generator, width: int, height: int) -> Sprite:
    """A head and shoulders, to be slid in from below the frame."""
    tall = height / width
    body = oval(width, height, 0.5, tall, 0.42, 0.85 * tall)
    head = oval(width, height, 0.5, 0.18 * tall, 0.17, 0.17 * tall)
    shirt = random.choice([55, 190]) + cloth(random, width, height, width / 80)
    grey = np.where(head > 0, 40 + 40 * head, shirt * (0.7 + 0.3 * body))
    return Sprite(grey.astype(np.float32), np.minimum(6 * np.maximum(body, head), 1))


def arm(random: Generator, length: int, thickness: int) -> Sprite:
    """A hand at the left, and a sleeve."""
    wide = thickness / length
    palm = oval(length, thickness, 0.9 * wide, wide / 2, 0.9 * wide, wide / 2)
    sleeve = oval(length, thickness, 0.7, wide / 2, 0.7 - wide, wide / 2)
    shirt = random.choice([55, 190]) + cloth(random, length, thickness, thickness / 12)
    grey = np.where(palm > 0, 150 + 70 * palm, shirt * (0.7 + 0.3 * sleeve))
    return Sprite(grey.astype(np.float32), np.minimum(6 * np.maximum(palm, sleeve), 1))


def toys(random: Generator, side: int, grain: float) -> Sprite:
    domes = sum(
        oval(side, side, x, y, *random.uniform(0.14, 0.22, 2).tolist())
        for x, y in ((0.25, 0.3), (0.75, 0.3), (0.5, 0.72))
    )
    grey = 185 + cloth(random, side, side, grain)
    return Sprite(grey, np.minimum(4 * domes, 1).astype(np.float32))
