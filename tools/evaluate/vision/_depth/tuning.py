"""Chooses each classifier's parameters, on sleepers that `classifiers` does not score."""

from functools import partial
from itertools import product

import numpy as np

from ..._table import print_table
from .classifiers import FLIPPED, Method, errors, graph, svm, windows

TUNING_SEED, REPEATS = 0, 60
CHOICES: dict[str, dict[str, Method]] = {
    "Plain graph": {f"σ {s}": graph(s, 0) for s in (0.7, 1, 1.4, 2)},
    "Robust graph": {
        f"σ {s}, γ {g}": graph(s, g) for s, g in product((0.5, 0.7, 1), (1, 3, 10, 30))
    },
    "Linear SVM": {f"C {c}": partial(svm, kernel="linear", C=c) for c in (0.3, 1, 3, 10)},
    "RBF SVM": {
        f"C {c}, γ {g}": partial(svm, C=c, gamma=g)
        for c, g in product((1, 3, 10), (0.03, 0.1, 0.5))
    },
}


def report(_scored_seed: int) -> None:
    data = windows(TUNING_SEED)

    def row(name: str) -> list[object]:
        labels, methods = zip(*CHOICES[name].items(), strict=True)
        splits = product(FLIPPED, range(REPEATS))
        means = np.mean([errors(methods, data, 50, *split) for split in splits], axis=0)
        return [name, labels[means.argmin()], f"{means.min():.1f}"]

    print_table(["Method", "Best", "Mean error, %"], map(row, CHOICES))
