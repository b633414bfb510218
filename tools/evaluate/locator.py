"""Scores the infant locator on held-out photos, on the real clips and on the simulator."""

import argparse
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

import cv2
import numpy as np
from numpy.random import Generator

from apnea_edge._signals import Floats, Pixels
from apnea_edge.monitor.locating import MODEL
from apnea_edge.recordings.video import VideoFile
from apnea_edge.sim import Crib
from apnea_edge.sim.sleeper import CHEST, Pose
from apnea_edge.vision.locator import CONFIDENT, Locator, area, holds, overlap

from ..recordings import recordings
from ..train._locator import stills
from ..train._locator.stills import Part, Still
from ._table import print_table

FRAME = np.array([640, 480])
# Left, top, right and bottom. Model-labelled: by day from its look, at night from its motion.
CHESTS = {
    "infant_daylight.mp4": np.array([240, 140, 340, 240]) / [640, 360, 640, 360],
    "infant_night.mp4": np.array([255, 200, 310, 245]) / [640, 360, 640, 360],
}

View = Callable[[Still, Generator], tuple[Pixels, Floats]]


def as_taken(still: Still, random: Generator) -> tuple[Pixels, Floats]:
    return cv2.cvtColor(still.colour, cv2.COLOR_BGR2GRAY), still.corners


def from_afar(still: Still, random: Generator) -> tuple[Pixels, Floats]:
    """Anywhere in the frame, 25% to 55% of its width long, amid mirror images of its own bed."""
    box = still.corners.reshape(2, 2)
    side = round(FRAME[0] * random.uniform(0.25, 0.55) / (box[1] - box[0]).max())
    grey = cv2.resize(as_taken(still, random)[0], (side, side), interpolation=cv2.INTER_AREA)
    left, top = random.uniform(-side * box[0], FRAME - side * box[1]).round()
    shift = np.array([[1, 0, left], [0, 1, top]])
    bed = stills.painted_out(grey, stills.inside(still.corners, side))
    frame = cv2.warpAffine(bed, shift, FRAME.tolist(), borderMode=cv2.BORDER_REFLECT)
    cv2.warpAffine(grey, shift, FRAME.tolist(), frame, borderMode=cv2.BORDER_TRANSPARENT)
    return frame, ((side * box + [left, top]) / FRAME).ravel()


def dimmed(still: Still, random: Generator) -> tuple[Pixels, Floats]:
    frame, corners = from_afar(still, random)
    y, x = np.ogrid[-1 : 1 : FRAME[1] * 1j, -1 : 1 : FRAME[0] * 1j]
    dim = 0.4 * frame / (1 + x**2 + y**2) + 15 + 4 * random.standard_normal(frame.shape)
    return np.clip(dim, 0, 255).astype(np.uint8), corners


def found(locator: Locator, pixels: Pixels) -> Floats:
    """The corners of the box that an event would give. No box is an empty one, and scores 0."""
    confidence, (x, y, width, height) = locator.locate(pixels)
    return np.array([x, y, x + width, y + height] if confidence >= CONFIDENT else [0.0] * 4)


def scores(boxes: Floats, truths: Floats) -> Floats:
    """The paper's rule (Section V.A), the mean IoU, and the share with an IoU of 0.5 or more."""
    by_rule = holds(boxes, truths) & (area(truths) > 0.6 * area(boxes))
    ious = overlap(boxes, truths)
    return np.array([by_rule.mean(), ious.mean(), (ious >= 0.5).mean()])


def best_constant(truths: Floats) -> Floats:
    """For each score, the best that any enlargement of the mean box does on these very photos."""
    mean = truths.mean(axis=0)
    boxes = [
        np.clip(mean + grown * np.array([-1, -1, 1, 1]), 0, 1) for grown in np.arange(20) / 100
    ]
    return np.asarray(np.max([scores(box, truths) for box in boxes], axis=0))


def photo_rows(locator: Locator, part: Part) -> Iterator[list[object]]:
    photos = stills.load(part)
    views: dict[str, tuple[View, int]] = {
        "As taken, grey": (as_taken, 1),
        "At a crib camera's scale, grey": (from_afar, 4),
        "The same, dim and noisy": (dimmed, 4),
    }
    for name, (view, repeats) in views.items():
        random = np.random.default_rng(0)
        cases = (view(photo, random) for photo in photos * repeats)
        boxes, truths = np.array([(found(locator, f), box) for f, box in cases]).swapaxes(0, 1)
        results = {"locator": scores(boxes, truths), "constant": best_constant(truths)}
        for by, (rule, iou, half) in results.items():
            yield [f"{name} ({len(boxes)})", by, f"{rule:.0%}", f"{iou:.2f}", f"{half:.0%}"]


def clip_rows(locator: Locator) -> Iterator[list[object]]:
    for path in sorted(recordings("video").iterdir()):
        frames = islice(VideoFile(path), 0, None, 25)
        sightings = [locator.locate(frame.pixels) for frame in frames]
        sure = np.array([each.confidence for each in sightings])
        boxes = np.array([each.box for each in sightings])[sure >= CONFIDENT]
        boxes[:, 2:] += boxes[:, :2]
        held = holds(boxes, CHESTS[path.name]).sum() if path.name in CHESTS else "no infant"
        yield [
            f"`{path.name}`",
            len(sure),
            f"{sure.min():.2f} to {sure.max():.2f}",
            len(boxes),
            held,
        ]


def drawn(seed: int, length: tuple[float, float], off_centre: tuple[float, float]) -> Crib:
    """`length` is in widths of the frame, and `off_centre` reaches 1 at its edge."""
    random = np.random.default_rng(seed)
    way = random.uniform(-1, 1, 2)
    x, y = [160, 120] * (1 + random.uniform(*off_centre) * way / np.abs(way).max())
    pose = Pose(x, y, 320 * random.uniform(*length), random.uniform(0, 2 * np.pi))
    return Crib(seed, pose=pose, light=random.uniform(0.4, 1)).breathes(1)


def simulated_rows(locator: Locator, count: int = 100) -> Iterator[list[object]]:
    cases = {
        "Any angle": ((0.35, 0.6), (0, 0.4)),
        "Small": ((0.18, 0.25), (0, 0.7)),
        "Partly out of the frame": ((0.3, 0.5), (0.7, 0.85)),
    }
    for name, ranges in cases.items():
        boxes, chests = [], []
        for crib in (drawn(seed, *ranges) for seed in range(count)):
            x, y, length, angle = crib.pose
            chest = [x, y] + CHEST * length * np.array([np.cos(angle), np.sin(angle)])
            boxes.append(found(locator, next(crib.frames()).pixels))
            chests.append(np.tile(np.clip(chest / crib.size, 0.02, 0.98), 2))
        yield [
            name,
            count,
            np.any(boxes, axis=1).sum(),
            holds(np.array(boxes), np.array(chests)).sum(),
        ]
    empty = (Crib(seed, drawn=False).breathes(1) for seed in range(count))
    cribs = (crib.with_curtain().with_mobile() if crib.seed % 2 else crib for crib in empty)
    fired = sum(found(locator, next(crib.frames()).pixels).any() for crib in cribs)
    yield ["Empty, half with a curtain and a mobile", count, fired, "no infant"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", type=Path, default=MODEL)
    parser.add_argument("--part", choices=["test", "tune", "train"], default="test")
    options = parser.parse_args()
    locator = Locator(options.model.read_bytes())
    header = ["Photos", "Box", "Paper's rule", "Mean IoU", "IoU ≥ 0.5"]
    print_table(header, photo_rows(locator, options.part))
    print()
    print_table(["Clip", "Frames", "Confidence", "Boxes", "Hold the chest"], clip_rows(locator))
    print()
    print_table(["Simulated", "Frames", "Boxes", "Hold the chest"], simulated_rows(locator))
