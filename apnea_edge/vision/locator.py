"""Finds the infant in one grey frame (Jayatilaka 2019, III.A). `docs/locator.md` is its card."""

from typing import NamedTuple

import cv2
import numpy as np

from .._signals import Floats, Mask, Pixels
from ..events import Box

WIDTH, HEIGHT = 192, 128  # what the network sees
CELL = 16  # it gives a confidence and a box for each square of this side
CONFIDENT = 0.5
EVEN_ODDS = 2  # as a logit, since the loudest of many cells flatters
MARGIN = 0.07  # on each side, as a share of the box: cutting the infant is the worse error


class Sighting(NamedTuple):
    confidence: float
    box: Box  # the best guess, however poor


def normalised(picture: Pixels) -> Floats:
    """Contrast against the neighbourhood, since a night light is bright only in the middle."""
    grey = picture.astype(np.float32)
    detail = grey - cv2.blur(grey, (65, 65))
    spread = cv2.blur(np.abs(detail), (65, 65))
    return np.asarray(detail / (spread + 0.4 * spread.mean() + 1))


def cell_centres() -> Floats:
    """x, y, x and y again for each cell, in the network's pixels."""
    y, x = np.mgrid[:HEIGHT:CELL, :WIDTH:CELL].astype(np.float32) + CELL / 2
    return np.array([x, y, x, y])


class Locator:
    """Takes the bytes of `locator.onnx`. Use each from one thread at a time."""

    def __init__(self, model: bytes) -> None:
        cv2.setNumThreads(1)
        self._network = cv2.dnn.readNetFromONNX(np.frombuffer(model, np.uint8))

    def locate(self, pixels: Pixels) -> Sighting:
        if pixels.shape[0] > pixels.shape[1]:  # the network knows no up, so spare it the squeeze
            confidence, (y, x, height, width) = self.locate(np.ascontiguousarray(pixels.T))
            return Sighting(confidence, (x, y, width, height))
        small = cv2.resize(pixels, (WIDTH, HEIGHT), interpolation=cv2.INTER_AREA)
        self._network.setInput(normalised(small)[None, None])
        return sighting(self._network.forward()[0])


def sighting(cells: Floats) -> Sighting:
    """A cell gives a logit, the way to each side of its box, and the log of each way's error.

    The cells in the likeliest box vote on its sides, each loudest on the sides that it sees best.
    """
    logits, ways, doubts = np.split(cells.reshape(len(cells), -1).T.astype(float), [1, 5], axis=1)
    centres = cell_centres().reshape(4, -1).T
    boxes, best = centres + CELL * ways, logits.argmax()
    voters = holds(boxes[best], centres) & (overlap(boxes, boxes[best]) > 0.5)
    voters[best] = True
    sides = np.average(boxes[voters], axis=0, weights=np.exp(-3 * doubts[voters]))
    agreed = sides / [WIDTH, HEIGHT, WIDTH, HEIGHT]
    margin = MARGIN * np.abs(agreed[2:] - agreed[:2])
    left, top = np.clip(agreed[:2] - margin, 0, 1).tolist()
    right, bottom = np.clip(agreed[2:] + margin, [left, top], 1).tolist()
    confidence = float(1 + np.tanh((logits.max() - EVEN_ODDS) / 2)) / 2
    return Sighting(confidence, (left, top, right - left, bottom - top))


def overlap(a: Floats, b: Floats) -> Floats:
    """Intersection over union, of boxes given as left, top, right and bottom."""
    shared = area(np.concatenate([np.maximum(a, b)[..., :2], np.minimum(a, b)[..., 2:]], axis=-1))
    return np.asarray(shared / np.maximum(area(a) + area(b) - shared, 1e-9))


def holds(outer: Floats, inner: Floats) -> Mask:
    return np.asarray(((inner - outer) * [1, 1, -1, -1] > -1e-6).all(axis=-1))


def area(corners: Floats) -> Floats:
    return np.asarray(np.maximum(corners[..., 2:] - corners[..., :2], 0).prod(axis=-1))
