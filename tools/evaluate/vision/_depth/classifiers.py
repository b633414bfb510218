"""Yang et al.'s Fig. 7: error rates as training labels are flipped. It needs the `train` extra."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from sklearn.svm import SVC

from apnea_edge.papers.yang.classifier import FLOOR_MM2, PLAIN, ROBUST, WINDOW_S, GraphClassifier
from apnea_edge.settings.schema import Settings
from apnea_edge.signals import Floats
from apnea_edge.sim.depth_crib import DepthCrib
from tools.train.papers._yang_windows import measure

from ..._table import print_table

SLEEPERS, WINDOWS_EACH, TESTS, REPEATS = 6, 24, 50, 300
FLIPPED = (0, 0.1, 0.2, 0.3, 0.4)

Method = Callable[[Floats, Floats, Floats], Floats]  # known windows, their labels, and new windows


def windows(seed: int) -> tuple[Floats, Floats]:
    """Adults whose windows are normal, or else shallow, obstructed or still."""
    variances, labels = list[Floats](), list[float]()
    for sleeper in range(seed, seed + SLEEPERS):
        random = np.random.default_rng([sleeper, 96])
        size, tilt = random.uniform(5, 8), random.uniform(0, 35)
        bed = DepthCrib(
            sleeper,
            adult=True,
            rate_bpm=18,
            motion_mm=size,
            tilt_deg=tilt,
            on_side=sleeper % 3 == 0,
        )
        bed.breathes(2 * WINDOW_S)
        truth = {}
        for kind in random.choice(4, WINDOWS_EACH, p=[0.5, 0.25, 0.15, 0.1]):
            truth[bed.duration] = -1.0 if kind else 1.0
            depths = (
                random.uniform(0.85, 1.15),
                random.uniform(0.3, 0.6),
                random.uniform(0.1, 0.4),
                0,
            )
            bed.breathes(WINDOW_S, depth=depths[kind], chest=-1 if kind == 2 else 1)
        measured = measure(bed.pauses(1).frames(), Settings(profile="adult"), truth)
        variances += measured.values()
        labels += [truth[start] for start in measured]
    return np.array(variances), np.array(labels)


def graph(sigma: float, gamma: float) -> Method:
    return lambda known, labels, new: GraphClassifier(known, labels, sigma, gamma).scores(new)


def svm(known: Floats, labels: Floats, new: Floats, **choice: Any) -> Floats:
    known, new = np.log(known + FLOOR_MM2), np.log(new + FLOOR_MM2)  # the same features for all
    known, new = ((each - known.mean(axis=0)) / known.std(axis=0) for each in (known, new))
    return np.asarray(SVC(**choice).fit(known, labels).predict(new))


METHODS: dict[str, Method] = {
    "Plain graph": graph(*PLAIN),
    "Robust graph": graph(*ROBUST),
    "Linear SVM": partial(svm, kernel="linear"),  # tuning leaves it as it is
    "RBF SVM": partial(svm, gamma=0.5),
    "RBF, tuned": partial(svm, C=10, gamma=0.1),
    "Plain, at the robust σ": graph(ROBUST[0], 0),
}


def errors(
    methods: Sequence[Method], data: tuple[Floats, Floats], count: int, share: float, repeat: int
) -> list[float]:
    """In %, on one random split, with this share of its `count` training labels flipped."""
    (variances, labels), random = data, np.random.default_rng([count, round(100 * share), repeat])
    test, train = np.split(random.permutation(len(labels))[: TESTS + count], [TESTS])
    taught = labels[train] * np.where(random.permutation(count) < round(share * count), -1, 1)
    said = (method(variances[train], taught, variances[test]) for method in methods)
    return [100 * float(np.mean(each * labels[test] <= 0)) for each in said]


def report(seed: int) -> None:
    data, methods = windows(seed), list(METHODS.values())
    print(f"{len(data[1])} windows, {(data[1] < 0).sum()} abnormal. Errors, in %:\n")

    def row(count: int, share: float) -> list[object]:
        found = np.array([errors(methods, data, count, share, each) for each in range(REPEATS)])
        doubt = (found - found[:, 1:2])[:, :-1].std(axis=0).max() / REPEATS**0.5
        return [count, f"{share:.0%}", *(f"{each:.1f}" for each in (*found.mean(axis=0), doubt))]

    header = ["Trained on", "Flipped", *METHODS, "Standard error of a difference"]
    print_table(header, (row(*each) for each in product((50, 30), FLIPPED)))
