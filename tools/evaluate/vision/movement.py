"""Wang's three classes on simulated adults, by the default method and as published."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from apnea_edge.events import Movement
from apnea_edge.sim import Crib
from apnea_edge.sim.sleeper import Pose
from apnea_edge.vision.room.motion_events import Segmenter
from tools.harness.timeline import watch
from tools.scenes.nursery import seeds, spread

from .._table import print_table

CLASSES = ("normal", "apnea", "body")
Truth = list[tuple[float, float, str]]


def bed(seed: int) -> tuple[Crib, Truth]:
    """As in the paper, an apnea is known by the gasps that end it, and a deep breath is normal."""
    random = np.random.default_rng([seed, 97])
    x, y = random.uniform(0.46, 0.54, 2) * (320, 240)
    pose = Pose(x, y, random.uniform(200, 240), random.uniform(-0.3, 0.3))
    rate = random.uniform(12, 20)
    crib = Crib(seed, rate_bpm=rate, motion_px=spread(random, 1, 2.5), pose=pose).breathes(25)
    truth: Truth = []
    for scene in random.permutation(["plain", "deep", "apnea", "apnea", "kick", "roll"]):
        if scene == "apnea":
            crib.pauses(random.uniform(10, 18))
        start = crib.duration
        match scene:
            case "plain":
                crib.breathes(8)
            case "deep":
                crib.sighs(random.uniform(1.8, 2.6))
            case "apnea":
                gasps = random.integers(3, 6)
                crib.breathes(gasps * 60 / (1.2 * rate), 1.2 * rate, depth=random.uniform(2.5, 4))
            case "kick":
                crib.kicks(random.uniform(1.5, 4))
            case "roll":
                crib.rolls_over(random.uniform(2, 6))
        name = {"apnea": "apnea", "kick": "body", "roll": "body"}.get(scene, "normal")
        truth.append((start, crib.duration, name))
        crib.breathes(20)
    return crib, truth


def as_published(crib: Crib) -> list[Movement]:
    segmenter, found = None, []
    for t, pixels, _ in crib.frames():
        segmenter = segmenter or Segmenter(pixels)
        if episode := segmenter.step(t, pixels):
            found.append(Movement(episode.start, episode.end - episode.start, episode.kind))
            if episode.kind == "body":
                segmenter.forget(pixels)
    return found


def confusion(truth: Truth, found: Sequence[Movement]) -> Counter[tuple[str, str]]:
    counts: Counter[tuple[str, str]] = Counter()
    for start, end, name in truth:
        kinds = {
            each.kind for each in found if start - 1 < each.t + each.duration_s and each.t < end
        }
        counts[
            name, "body" if "body" in kinds else "apnea" if "overbreathing" in kinds else "normal"
        ] += 1
    return counts


def main() -> None:
    chosen, given = seeds(20, verbose=0)
    totals: dict[str, Counter[tuple[str, str]]] = {"default": Counter(), "published": Counter()}
    for seed in chosen:
        crib, truth = bed(seed)
        found = watch(crib, "adult").of(Movement)
        totals["default"] += confusion(truth, found)
        totals["published"] += confusion(truth, as_published(crib))
        if given.verbose:
            print(
                seed,
                [(round(a), round(b), name) for a, b, name in truth],
                [(m.t, m.duration_s, m.kind) for m in found],
            )
    rows = []
    for method, counts in totals.items():
        matrix = np.array([[counts[true, said] for said in CLASSES] for true in CLASSES])
        mean = f"{np.mean(matrix.diagonal() / matrix.sum(axis=1)):.1%}"
        rows += [[method, true, *row, mean] for true, row in zip(CLASSES, matrix, strict=True)]
    print_table(["Method", "Truth", *(f"Called {name}" for name in CLASSES), "Mean diagonal"], rows)
