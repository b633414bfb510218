"""Wang's three classes on simulated adults, by the paper's own method."""

import cv2
import numpy as np

from apnea_edge.papers.wang import Thresholds, motion_events
from tools.scenes.nursery import seeds
from tools.train.papers._wang_beds import BLANKETS, CLASSES, confusion, film, mean_diagonal

from .._table import print_table

TUNED = {  # by `python -m tools.train wang`
    "bold": Thresholds(13, 0.002, 1.3, 4, 10, 0.6, 0.007, 2),
    "soft": Thresholds(13, 0.0001, 1.3, 4, 30, 1.5, 0.001, 4.6),
}


def rows(name: str, chosen: range) -> list[list[object]]:
    choices = {"The paper's": Thresholds(), "Tuned": TUNED[name]}
    matrices = {label: np.zeros((len(CLASSES),) * 2, int) for label in choices}
    matched: dict[str, list[bool]] = {label: [] for label in choices}
    for frames, truth in (film(seed, name) for seed in chosen):
        for label, limits in choices.items():
            events = list(motion_events(frames, limits))
            matrices[label] += confusion(truth, [(*e[:2], limits.kind_of(e)) for e in events])
            matched[label] += [event.score is not None for event in events]
    return [
        [
            name,
            label,
            *(", ".join(map(str, row)) for row in matrix),
            f"{mean_diagonal([matrix]):.1%}",
            f"{sum(matched[label])} of {len(matched[label])}",
        ]
        for label, matrix in matrices.items()
    ]


def main() -> None:
    chosen, _ = seeds(50)
    cv2.setNumThreads(1)
    print(f"Each true class is split by what it was called: {', '.join(CLASSES)}.\n")
    header = ["Blanket", "Thresholds", *CLASSES, "Mean diagonal", "Events with a template"]
    print_table(header, (row for name in BLANKETS for row in rows(name, chosen)))
