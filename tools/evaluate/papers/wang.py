"""Wang's three classes on simulated adults, by the paper's own method."""

import cv2
import numpy as np

from apnea_edge.papers.wang import Thresholds, motion_events
from tools.scenes.nursery import seeds
from tools.train.papers._wang_beds import CLASSES, CONDITIONS, confusion, mean_diagonal

from .._table import print_table

TUNED = {  # by `python -m tools.train wang`
    "bold": Thresholds(13, 0.0012, 1.3, 10, 10, 1, 0.007, 2),
    "soft": Thresholds(10, 0.0012, 1.3, 40, 30, 0.3, 0.005, 14),
    "soft, blurred": Thresholds(5, 0.0001, 1.3, 40, 1, 0.3, 0.002, 16),
}


def rows(name: str, chosen: range) -> list[list[object]]:
    choices = {"The paper's": Thresholds(), "Tuned": TUNED[name]}
    matrices = {label: np.zeros((len(CLASSES),) * 2, int) for label in choices}
    matched: dict[str, list[bool]] = {label: [] for label in choices}
    for frames, truth in map(CONDITIONS[name].film, chosen):
        for label, limits in choices.items():
            events = list(motion_events(frames, limits))
            matrices[label] += confusion(truth, [(*e[:2], limits.kind_of(e)) for e in events])
            matched[label] += [event.score is not None for event in events]
    return [
        [
            name,
            label,
            *(f"{row[at]} of {row.sum()}" for at, row in enumerate(matrix)),
            f"{mean_diagonal([matrix]):.1%}",
            f"{sum(matched[label])} of {len(matched[label])}",
        ]
        for label, matrix in matrices.items()
    ]


def main() -> None:
    chosen, _ = seeds(20)
    cv2.setNumThreads(1)
    header = ["Blanket", "Thresholds", *CLASSES, "Mean diagonal", "Events with a template"]
    print_table(header, (row for name in CONDITIONS for row in rows(name, chosen)))
