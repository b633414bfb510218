"""Wang's three classes on simulated adults, by the monitor's own method."""

import numpy as np

from apnea_edge.events import Movement
from tools.harness.timeline import watch
from tools.scenes.nursery import seeds
from tools.train.papers._wang_beds import CLASSES, bed, confusion, mean_diagonal

from .._table import print_table


def main() -> None:
    chosen, given = seeds(20, verbose=0)
    matrices = []
    for seed in chosen:
        crib, truth = bed(seed)
        found = [(m.t, m.t + m.duration_s, m.kind) for m in watch(crib, "adult").of(Movement)]
        matrices.append(confusion(truth, found))
        if given.verbose:
            print(seed, [(round(a), round(b), name) for a, b, name in truth], found)
    rows = ([true, *row] for true, row in zip(CLASSES, np.sum(matrices, axis=0), strict=True))
    print_table(["Truth", *(f"Called {name}" for name in CLASSES)], rows)
    print(f"\nMean diagonal: {mean_diagonal(matrices):.1%}")
