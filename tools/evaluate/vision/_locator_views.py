"""Ways to show a labelled photo to the locator. Training uses none of this code."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator

from apnea_edge.signals import Floats, Mask, Pixels
from apnea_edge.sim.drawing import Image
from tools.train.vision._locator import stills
from tools.train.vision._locator.stills import Still

FRAME = np.array([640, 480])


class View(NamedTuple):
    pixels: Pixels
    corners: Floats  # of the infant, as fractions
    body: Mask
    torso: Mask


def as_taken(still: Still, random: Generator) -> View:
    whole, _, torso = stills.shape(still)
    return View(cv2.cvtColor(still.colour, cv2.COLOR_BGR2GRAY), still.corners, whole > 0, torso > 0)


def from_afar(still: Still, random: Generator) -> View:
    """Anywhere in the frame, 25% to 55% of its width long, amid mirror images of its own bed."""
    box, taken = still.corners.reshape(2, 2), as_taken(still, random)
    side = round(FRAME[0] * random.uniform(0.25, 0.55) / (box[1] - box[0]).max())
    grey = cv2.resize(taken.pixels, (side, side), interpolation=cv2.INTER_AREA)
    left, top = random.uniform(-side * box[0], FRAME - side * box[1]).round()
    shift = np.array([[1, 0, left], [0, 1, top]])
    bed = stills.painted_out(grey, stills.inside(still.corners, side))
    frame = cv2.warpAffine(bed, shift, FRAME.tolist(), borderMode=cv2.BORDER_REFLECT)
    cv2.warpAffine(grey, shift, FRAME.tolist(), frame, borderMode=cv2.BORDER_TRANSPARENT)
    shift[:, :2] *= side / stills.SIDE
    body, torso = (_moved(mask, shift) > 0.5 for mask in (taken.body, taken.torso))
    return View(frame, ((side * box + [left, top]) / FRAME).ravel(), body, torso)


def on_a_print(still: Still, random: Generator) -> View:
    """Cut out and turned, at the same scale. Its box is then that of its traced outline."""
    taken = as_taken(still, random)
    points = np.argwhere(taken.body.T)
    scale = FRAME[0] * random.uniform(0.25, 0.55) / np.ptp(points, axis=0).max()
    affine = np.array(cv2.getRotationMatrix2D((0, 0), random.uniform(0, 360), scale))
    turned = points @ affine[:, :2].T
    low, high = turned.min(axis=0), turned.max(axis=0)
    affine[:, 2] = -low + random.random(2) * (FRAME - (high - low))
    alpha = cv2.blur(_moved(taken.body, affine), (3, 3))
    sheet = _sheet(random) * (1 - 0.25 * cv2.blur(alpha, (21, 21)))
    frame = (sheet + alpha * (_moved(taken.pixels, affine) - sheet)).astype(np.uint8)
    corners = np.clip(([low, high] + affine[:, 2]) / FRAME, 0, 1).ravel()
    return View(frame, corners, alpha > 0.5, _moved(taken.torso, affine) > 0.5)


def _sheet(random: Generator) -> Floats:
    """Stars, letters, rings or zigzags, none of which is printed on a sheet in training."""
    ground, ink = random.permutation([random.uniform(40, 120), random.uniform(160, 240)]).tolist()
    sheet = np.full((800, 800), ground, np.uint8)
    pitch, kind = int(random.integers(30, 90)), random.integers(4)
    pen, half = max(pitch // 10, 2), pitch // 2
    for y in range(0, 800, pitch):
        for x in range(y // pitch % 2 * half * int(kind != 3), 800, pitch):
            if kind == 0:
                turns = random.uniform(0, 7) + np.arange(10) * np.pi / 5
                spokes = np.tile([0.9, 0.4], 5) * half * [np.cos(turns), np.sin(turns)]
                cv2.fillPoly(sheet, [(spokes.T + np.array([x, y])).astype(np.int32)], (ink,))
            elif kind == 1:
                cv2.putText(sheet, chr(random.integers(65, 91)), (x, y), 0, pitch / 32, (ink,), pen)
            elif kind == 2:
                cv2.circle(sheet, (x, y), pitch // 3, (ink,), pen)
            else:
                zigzag = np.array([[x, y], [x + half, y + half], [x + pitch, y]], np.int32)
                cv2.polylines(sheet, [zigzag], False, (ink,), 3 * pen)
    turn = np.array(cv2.getRotationMatrix2D((400, 400), random.uniform(0, 360), 1))
    turn[:, 2] -= 400 - FRAME / 2
    return _moved(sheet, turn)


def dimmed(view: View, random: Generator) -> View:
    y, x = np.ogrid[-1 : 1 : FRAME[1] * 1j, -1 : 1 : FRAME[0] * 1j]
    dim = 0.4 * view.pixels / (1 + x**2 + y**2) + 15 + 4 * random.standard_normal(FRAME[::-1])
    return view._replace(pixels=np.clip(dim, 0, 255).astype(np.uint8))


def beside(view: View, other: Pixels) -> tuple[View, Mask]:
    """With another picture pasted against the roomier side of the box, and where that is."""
    left, top, right, bottom = (view.corners * np.tile(FRAME, 2)).astype(int)
    width, height = 140, 180
    x = left - width if left > FRAME[0] - right else right
    y = np.clip((top + bottom - height) // 2, 0, FRAME[1] - height)
    pixels, patch = view.pixels.copy(), np.zeros_like(view.body)
    patch[y : y + height, x : x + width] = True
    pixels[patch] = cv2.resize(other, (width, height), interpolation=cv2.INTER_AREA).ravel()
    return view._replace(pixels=pixels), patch


def _moved(picture: Pixels | Mask, affine: Image) -> Floats:
    return np.asarray(cv2.warpAffine(picture.astype(np.float32), affine, FRAME.tolist()))
