"""The labelled photos, and which of them training may see."""

import csv
import json
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

import cv2
import numpy as np

from apnea_edge.signals import Floats, Pixels
from tools.recordings import recordings

SIDE = 320  # of every photo, in pixels
SPLIT = Path(__file__).with_name("split.json")  # photos that look alike are in the same part
OUTLINES = Path(__file__).with_name("outlines.json")  # model-labelled, by `teacher.py`
Part = Literal["train", "tune", "test"]


class Still(NamedTuple):
    name: str
    colour: Pixels  # blue, green, red
    corners: Floats  # left, top, right and bottom of the infant, as fractions


class Shape(NamedTuple):
    """Masks that are 255 on each part of a sleeper."""

    whole: Pixels
    head: Pixels
    torso: Pixels


def load(part: Part | None = None) -> list[Still]:
    folder = recordings("stills")
    with (folder / "boxes.csv").open(newline="", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    if part:
        parts = {
            name: key for key, names in json.loads(SPLIT.read_text()).items() for name in names
        }
        rows = [row for row in rows if parts.get(row["file"], "train") == part]
    stills = []
    for row in rows:
        x, y, width, height = (float(row[key]) for key in ("cx", "cy", "w", "h"))
        corners = np.clip([x - width / 2, y - height / 2, x + width / 2, y + height / 2], 0, 1)
        stills.append(
            Still(row["file"], np.asarray(cv2.imread(str(folder / row["file"]))), corners)
        )
    return stills


def shape(still: Still) -> Shape:
    traced = _outlines()[still.name]
    whole, head = np.zeros((2, SIDE, SIDE), np.uint8)
    cv2.fillPoly(whole, [np.reshape(traced["outline"], (-1, 2))], (255,))
    x, y, radius = traced["head"]
    cv2.circle(head, (x, y), round(1.1 * radius), (255,), -1)
    return Shape(whole, head & whole, trunk(whole & ~head))


def trunk(body: Pixels) -> Pixels:
    """What is left of a body without the parts that are under 60% as thick as its thickest."""
    depth = cv2.distanceTransform(np.pad(body, 1), cv2.DIST_L2, 3)[1:-1, 1:-1]
    limb = 0.6 * depth.max()
    from_core = cv2.distanceTransform((depth < limb).astype(np.uint8), cv2.DIST_L2, 3)
    return np.where(from_core <= limb, body, 0)


@cache
def _outlines() -> dict[str, dict[str, list[int]]]:
    return dict(json.loads(OUTLINES.read_text()))


def inside(corners: Floats, side: int = SIDE) -> Pixels:
    """1 in the box and 0 outside it, on a square of this side."""
    left, top, right, bottom = np.round(corners * side).astype(int)
    mask = np.zeros((side, side), np.uint8)
    mask[top:bottom, left:right] = 1
    return mask


def painted_out(grey: Pixels, hole: Pixels) -> Pixels:
    """The picture with the hole filled smoothly from its edges."""
    small, gap = (
        cv2.resize(grey, (64, 64), interpolation=cv2.INTER_AREA),
        cv2.resize(hole, (64, 64)),
    )
    filled = cv2.resize(cv2.inpaint(small, gap, 2, cv2.INPAINT_TELEA), grey.shape[::-1])
    return np.where(hole > 0, filled, grey)
