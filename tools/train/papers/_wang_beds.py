"""Simulated adults who gasp, sigh, kick and roll, and how Wang's three classes are scored."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apnea_edge.events import MovementKind
from apnea_edge.papers.wang import FPS
from apnea_edge.signals import Frame
from apnea_edge.sim import Crib
from apnea_edge.sim.sleeper import Pose
from tools.scenes.nursery import spread

CLASSES = ("normal", "apnea", "body")
KINDS = ("deep_breath", "overbreathing", "body")  # in the same order
# Their contrast. Under the bold one ordinary breathing stirs PLIM, as in the paper's Fig. 2.
BLANKETS = {"bold": 3, "soft": 1}
Truth = list[tuple[float, float, str]]


def bed(seed: int, **crib_options: Any) -> tuple[Crib, Truth]:
    """As in the paper, an apnea is known by the gasps that end it, and a deep breath is normal."""
    random = np.random.default_rng([seed, 97])
    x, y = random.uniform(0.46, 0.54, 2) * (320, 240)
    pose = Pose(x, y, random.uniform(200, 240), random.uniform(-0.3, 0.3))
    rate = random.uniform(12, 20)
    crib = Crib(seed, rate_bpm=rate, motion_px=spread(random, 1, 2.5), pose=pose, **crib_options)
    crib.breathes(25)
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


def film(seed: int, blanket: str) -> tuple[list[Frame], Truth]:
    crib, truth = bed(seed, fps=FPS, contrast=BLANKETS[blanket])
    return list(crib.frames()), truth


def overlaps(start: float, end: float, scene: tuple[float, float, str]) -> bool:
    return scene[0] - 1 < end and start < scene[1]


def confusion(truth: Truth, found: Sequence[tuple[float, float, MovementKind]]) -> NDArray[np.int_]:
    """A row for each true class. A scene is called by the gravest event that overlaps it."""
    matrix = np.zeros((len(CLASSES), len(CLASSES)), int)
    for scene in truth:
        said = (KINDS.index(kind) for start, end, kind in found if overlaps(start, end, scene))
        matrix[CLASSES.index(scene[2]), max(said, default=0)] += 1
    return matrix


def mean_diagonal(matrices: Iterable[NDArray[np.int_]]) -> float:
    matrix = np.sum(list(matrices), axis=0)
    return float(np.mean(matrix.diagonal() / matrix.sum(axis=1)))
