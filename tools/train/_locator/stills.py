"""The labelled photos, and which of them training may see."""

import csv
import json
from pathlib import Path
from typing import Literal, NamedTuple

import cv2
import numpy as np

from apnea_edge._signals import Floats, Pixels

from ...recordings import recordings

SPLIT = Path(__file__).with_name("split.json")  # written by training, read by evaluation
Part = Literal["train", "tune", "test"]


class Still(NamedTuple):
    name: str
    colour: Pixels  # blue, green, red
    corners: Floats  # left, top, right and bottom of the infant, as fractions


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


def inside(corners: Floats, side: int) -> Pixels:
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
