"""Scores the locator on held-out photos, empty rooms, real clips and the simulator."""

import argparse
from collections.abc import Callable, Iterator
from itertools import islice, pairwise
from pathlib import Path

import cv2
import numpy as np
from numpy.random import Generator

from apnea_edge.monitor.locating import MODEL
from apnea_edge.recordings.video import VideoFile
from apnea_edge.signals import Floats, Mask
from apnea_edge.sim import Crib
from apnea_edge.sim.sleeper import CHEST, Pose
from apnea_edge.vision.room.locator import CONFIDENT, Locator, Sighting, area, holds, overlap
from tools.recordings import recordings
from tools.train.vision._locator import stills
from tools.train.vision._locator.stills import Part, Still

from .._table import print_table
from ._locator_views import View, as_taken, beside, dimmed, from_afar, on_a_print

# Left, top, right and bottom. Model-labelled: from its look, or for the infant at night its motion.
CHESTS = {
    "infant_daylight": np.array([240, 140, 340, 240]) / [640, 360, 640, 360],
    "infant_night": np.array([255, 200, 310, 245]) / [640, 360, 640, 360],
    "ir_adult": np.array([0.42, 0.55, 0.62, 0.75]),
    "adult_chest": np.array([0.2, 0.2, 0.75, 0.8]),
    "adult_thermal": np.array([0.83, 0.15, 1, 0.8]),
}


def found(sighting: Sighting) -> Floats:
    """The corners of the box that an event would give. No box is an empty one, and scores 0."""
    x, y, width, height = sighting.box
    return np.array([x, y, x + width, y + height] if sighting.confidence >= CONFIDENT else [0] * 4)


def within(corners: Floats, shape: tuple[int, ...] = (120, 160)) -> Mask:
    left, top, right, bottom = np.round(corners * np.tile(shape[::-1], 2)).astype(int)
    mask = np.zeros(shape, bool)
    mask[top:bottom, left:right] = True
    return mask


def body_on(sighting: Sighting, mask: Mask) -> Floats:
    return np.asarray(cv2.resize(sighting.body, mask.shape[::-1])[mask])


def scores(boxes: Floats, truths: Floats) -> Floats:
    """The paper's rule (Section V.A), the mean IoU, and the share with an IoU of 0.5 or more."""
    by_rule = holds(boxes, truths) & (area(truths) > 0.6 * area(boxes))
    ious = overlap(boxes, truths)
    return np.array([by_rule.mean(), ious.mean(), (ious >= 0.5).mean()])


def photo_rows(locator: Locator, part: Part) -> Iterator[list[object]]:
    photos = stills.load(part)
    views: dict[str, tuple[Callable[[Still, Generator], View], int]] = {
        "As taken, grey": (as_taken, 1),
        "At a crib camera's scale": (from_afar, 4),
        "At that scale, dim and noisy": (lambda *both: dimmed(from_afar(*both), both[1]), 4),
        "On a printed sheet, at any angle": (on_a_print, 4),
        "On a print, dim and noisy": (lambda *both: dimmed(on_a_print(*both), both[1]), 4),
    }
    for name, (make, repeats) in views.items():
        random, results = np.random.default_rng(0), []
        for view in (make(photo, random) for photo in photos * repeats):
            sighting = locator.locate(view.pixels)
            box, on_torso = found(sighting), body_on(sighting, view.torso).mean()
            held = within(box, view.torso.shape)[view.torso].mean() >= 0.95
            results.append([held, *scores(box[None], view.corners[None])[:2], on_torso > 0.5])
        held, rule, iou, mapped = np.mean(results, axis=0)
        yield [name, len(results), f"{held:.0%}", f"{rule:.0%}", f"{iou:.2f}", f"{mapped:.0%}"]


def patch_rows(locator: Locator, part: Part) -> Iterator[list[object]]:
    """A frame of each impostor clip, pasted so that it touches an infant's box."""
    random, photos, results = np.random.default_rng(0), stills.load(part), []
    for path in sorted(recordings("impostors").iterdir()):
        impostor = next(iter(VideoFile(path))).pixels
        for index in random.choice(len(photos), 20, replace=False):
            view, patch = beside(from_afar(photos[index], random), impostor)
            sighting = locator.locate(view.pixels)
            results.append([body_on(sighting, mask).mean() for mask in (view.torso, patch)])
    for name, means in zip(("The torso", "The patch"), np.transpose(results), strict=True):
        yield [name, len(means), f"{means.mean():.2f}", f"{(means > 0.5).mean():.1%}"]


def calibration_rows(locator: Locator, part: Part) -> Iterator[list[object]]:
    random, said, true = np.random.default_rng(1), [], []
    for photo in stills.load(part):
        for view in (from_afar(photo, random), dimmed(on_a_print(photo, random), random)):
            said.append(locator.locate(view.pixels).body)
            true.append(cv2.resize(1.0 * view.body, said[-1].shape[::-1]) > 0.5)
    edges = [0, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 1]
    for index, (low, high) in enumerate(pairwise(edges)):
        here = np.digitize(said, edges[1:-1]) == index
        yield [f"{low} to {high}", here.sum(), f"{np.array(true)[here].mean():.3f}"]


def in_empty_rooms(locator: Locator) -> list[Sighting]:
    paths = sorted(recordings("rooms").glob("*.jpg"))
    return [locator.locate(np.asarray(cv2.imread(str(p), cv2.IMREAD_GRAYSCALE))) for p in paths]


def confidence_rows(locator: Locator, rooms: list[Sighting]) -> Iterator[list[object]]:
    random, photos = np.random.default_rng(2), stills.load("test")
    views = (make(photo, random) for photo in photos for make in (from_afar, on_a_print))
    edges, infants = [0, 0.1, 0.3, 0.5, 0.7, 0.9, 1], [locator.locate(v.pixels) for v in views]
    counts = [np.histogram([e.confidence for e in seen], edges)[0] for seen in (infants, rooms)]
    for (low, high), full, empty in zip(pairwise(edges), *counts, strict=True):
        share = full / (full + empty * len(infants) / len(rooms)) if full else 0
        yield [f"{low} to {high}", full, empty, f"{share:.2f}"]


def room_rows(seen: list[Sighting]) -> Iterator[list[object]]:
    boxed, mapped = sum(found(each).any() for each in seen), np.array([e.body.max() for e in seen])
    share = np.mean([(each.body > 0.5).mean() for each in seen])
    yield [len(seen), boxed, (mapped > 0.5).sum(), f"{share:.2%}"]


def clip_rows(locator: Locator) -> Iterator[list[object]]:
    for path in sorted([*recordings("video").iterdir(), *recordings("impostors").iterdir()]):
        seen = [locator.locate(frame.pixels) for frame in islice(VideoFile(path), 0, 750, 25)]
        sure, boxes = [each.confidence for each in seen], np.array([found(each) for each in seen])
        row = [f"`{path.name}`", len(seen), _span(sure), boxes.any(axis=1).sum()]
        peaks = _span([each.body.max() for each in seen])
        chest = next((box for name, box in CHESTS.items() if path.name.startswith(name)), None)
        if chest is None:
            yield [*row, "", "", peaks]
        else:
            on_chest = _span([body_on(each, within(chest)).mean() for each in seen])
            yield [*row, holds(boxes, chest).sum(), on_chest, peaks]


def _span(values: list[float]) -> str:
    return f"{min(values):.2f} to {max(values):.2f}"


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
        results = []
        for crib in (drawn(seed, *ranges) for seed in range(count)):
            x, y, length, angle = crib.pose
            chest = [x, y] + CHEST * length * np.array([np.cos(angle), np.sin(angle)])
            spot = np.tile(np.clip(chest / crib.size, 0.02, 0.98), 2)
            sighting = locator.locate(next(crib.frames()).pixels)
            box, mapped = (
                found(sighting),
                body_on(sighting, within(np.add(spot, [0, 0, 0.01, 0.01]))),
            )
            results.append([box.any(), holds(box, spot), mapped.mean() > 0.5])
        yield [name, count, *np.array(results).sum(axis=0)]
    empty = (Crib(seed, drawn=False).breathes(1) for seed in range(count))
    cribs = (c.with_curtain().with_mobile() if c.seed % 2 else c.with_hand(-5) for c in empty)
    seen = [locator.locate(next(crib.frames()).pixels) for crib in cribs]
    boxed, peaks = sum(found(e).any() for e in seen), sum(e.body.max() > 0.5 for e in seen)
    yield ["None, but an arm, or a curtain and a mobile", count, boxed, "", peaks]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", type=Path, default=MODEL)
    parser.add_argument("--part", choices=["test", "tune", "train"], default="test")
    options = parser.parse_args()
    locator = Locator(options.model.read_bytes())
    tables = {
        "Photos|Frames|Box holds the torso|Paper's rule|Mean IoU|Map finds the torso": photo_rows,
        "Beside an impostor|Frames|Mean of the map|Over 0.5": patch_rows,
        "The map says|Places|Share that are on an infant": calibration_rows,
    }
    for header, rows in tables.items():
        print_table(header.split("|"), rows(locator, options.part))
        print()
    if options.part == "test":  # these have no part to tune on
        header = "Empty rooms|With a box|Map over 0.5 anywhere|Area over 0.5"
        rooms = in_empty_rooms(locator)
        print_table(header.split("|"), room_rows(rooms))
        print()
        header = "Confidence|Infants|Empty rooms|Share of infants, at even odds"
        print_table(header.split("|"), confidence_rows(locator, rooms))
        print()
        header = "Clip|Frames|Confidence|Boxes|Hold the chest|Map on the chest|Map's peak"
        print_table(header.split("|"), clip_rows(locator))
        print()
    header = "Drawn infant|Frames|Boxes|Hold the chest|Map over 0.5"
    print_table(header.split("|"), simulated_rows(locator))
