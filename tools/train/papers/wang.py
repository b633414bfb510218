"""Sets Wang's thresholds on training subjects, for each blanket that `evaluate wang` scores."""

from functools import partial
from itertools import product

import numpy as np
from scipy.ndimage import uniform_filter

from apnea_edge.events import MovementKind
from apnea_edge.papers.wang import MotionEvent, Thresholds, motion_events

from ._wang_beds import BLANKETS, Truth, confusion, film, mean_diagonal, overlaps

SEEDS = range(32)
CONTRASTS, QUALITIES, CALM_FRAMES = (9, 11, 13), (0.0001, 0.0012, 0.002), (4, 6, 10, 40)
# The thresholds that only name an event need no second pass over the frames.
BY_SCORE = (1, 2, 3, 5, 7, 10, 30), (0.3, 0.6, 1, 1.5, 2)
BY_DURATION = (0.001, 0.002, 0.003, 0.005, 0.007, 0.01), (2, 4.6, 9, 12, 14, 16, 18)

Subject = tuple[list[MotionEvent], Truth]


def tuned(blanket: str) -> tuple[float, Thresholds]:
    subjects: dict[Thresholds, list[Subject]] = {
        Thresholds(contrast, quality, calm_frames=calm): []
        for contrast, quality, calm in product(CONTRASTS, QUALITIES, CALM_FRAMES)
    }
    for frames, truth in (film(seed, blanket) for seed in SEEDS):
        for limits, found in subjects.items():
            found.append((list(motion_events(frames, limits, partial(_true_kind, truth))), truth))
    return max(_named(limits, found) for limits, found in subjects.items())


def _true_kind(truth: Truth, event: MotionEvent) -> MovementKind:
    moved = any(scene[2] == "body" and overlaps(*event[:2], scene) for scene in truth)
    return "body" if moved else "deep_breath"


def _named(limits: Thresholds, subjects: list[Subject]) -> tuple[float, Thresholds]:
    """As the authors did, prefer the middle of the range that works to its edge."""
    for _round in range(2):
        for names, grid in (
            (("body_share", "body_s"), BY_DURATION),
            (("body_score", "overbreathing_score"), BY_SCORE),
        ):
            choices = [limits._replace(**dict(zip(names, v, strict=True))) for v in product(*grid)]
            scores = np.reshape([_score(each, subjects) for each in choices], [*map(len, grid)])
            limits = choices[(scores + uniform_filter(scores, 3, mode="nearest")).argmax()]
    return _score(limits, subjects), limits


def _score(limits: Thresholds, subjects: list[Subject]) -> float:
    return mean_diagonal(
        confusion(truth, [(each.start, each.end, limits.kind_of(each)) for each in events])
        for events, truth in subjects
    )


def main() -> None:
    for name in BLANKETS:
        score, limits = tuned(name)
        print(f"{name}: {score:.1%} on the training subjects, with {limits}", flush=True)
