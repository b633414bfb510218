"""Finds the sleeper in one grey frame (Jayatilaka 2019, III.A). `docs/locator.md` is its card."""

from typing import NamedTuple

import cv2
import numpy as np

from ...events import Box
from ...signals import Floats, Mask, Pixels

WIDTH, HEIGHT = 192, 128  # what the network sees
FRAME = np.array([WIDTH, HEIGHT, WIDTH, HEIGHT])
CELL = 8  # it gives a confidence and a box for each square of this side
STEP = 16  # pixels, the unit of the way from a cell to a side of its box
CONFIDENT = 0.5
REACH = 0.5  # how far beyond the rough box a body may go on each side, as a share of the box
RIM = 0.08  # a body ends where the map falls to this share of its peak
MARGIN = 0.07  # on each side, as a share of the box: cutting the infant is the worse error


class Sighting(NamedTuple):
    confidence: float  # the probability that an infant is in view
    box: Box  # the best guess, however poor
    body: Floats  # over the whole frame, the probability that a sleeper's body is at each place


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
            confidence, (y, x, height, width), body = self.locate(np.ascontiguousarray(pixels.T))
            return Sighting(confidence, (x, y, width, height), np.ascontiguousarray(body.T))
        small = cv2.resize(pixels, (WIDTH, HEIGHT), interpolation=cv2.INTER_AREA)
        self._network.setInput(normalised(small)[None, None])
        return sighting(self._network.forward()[0])


def sighting(cells: Floats) -> Sighting:
    """A cell gives a logit for an infant, the way to each side of a rough box around it, and four
    logits for a body in each of the cell's quarters."""
    _, rows, columns = cells.shape
    quarters = cells[5:].reshape(2, 2, rows, columns).transpose(2, 0, 3, 1)
    body = _probability(quarters.reshape(2 * rows, 2 * columns))
    row, column = divmod(int(cells[0].argmax()), columns)
    rough = cell_centres()[:, row, column] + STEP * cells[1:5, row, column]
    exact = _extent(body, _widened(rough, REACH))
    left, top, right, bottom = (_widened(exact, MARGIN) / FRAME).tolist()
    box = left, top, right - left, bottom - top
    return Sighting(float(_probability(cells[0]).max()), box, body)


def _extent(body: Floats, bounds: Floats) -> Floats:
    """The corners of the largest body within the bounds. The map knows where the limbs end, and
    the bounds keep out most of a twin or a parent."""
    left, top = np.minimum(bounds[:2], FRAME[:2] - 1).astype(int)
    right, bottom = bounds[2:].astype(int) + 1
    near = cv2.resize(body, (WIDTH, HEIGHT))[top:bottom, left:right]
    _, _, blobs, _ = cv2.connectedComponentsWithStats((near >= RIM * near.max()).astype(np.uint8))
    x, y, width, height, _ = max(blobs[1:], key=lambda blob: blob[cv2.CC_STAT_AREA])
    return np.array([left + x, top + y, left + x + width, top + y + height], float)


def _widened(corners: Floats, share: float) -> Floats:
    start, end = np.sort(corners.reshape(2, 2), axis=0)
    margin = share * (end - start)
    return np.asarray(np.clip(np.r_[start - margin, end + margin], 0, FRAME))


def _probability(logits: Floats) -> Floats:
    return np.asarray((1 + np.tanh(logits / 2)) / 2, np.float32)


def overlap(a: Floats, b: Floats) -> Floats:
    """Intersection over union, of boxes given as left, top, right and bottom."""
    shared = area(np.concatenate([np.maximum(a, b)[..., :2], np.minimum(a, b)[..., 2:]], axis=-1))
    return np.asarray(shared / np.maximum(area(a) + area(b) - shared, 1e-9))


def holds(outer: Floats, inner: Floats) -> Mask:
    return np.asarray(((inner - outer) * [1, 1, -1, -1] > -1e-6).all(axis=-1))


def area(corners: Floats) -> Floats:
    return np.asarray(np.maximum(corners[..., 2:] - corners[..., :2], 0).prod(axis=-1))
