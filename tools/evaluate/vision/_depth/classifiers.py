"""Yang et al.'s Fig. 7: error rates as training labels are flipped. It needs the `train` extra."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from sklearn.model_selection import KFold
from sklearn.svm import SVC

from apnea_edge.papers.yang.classifier import FLOOR_MM2, WINDOW_S, GraphClassifier
from apnea_edge.settings.schema import Settings
from apnea_edge.signals import Floats
from apnea_edge.sim.depth_crib import DepthCrib
from tools.train.papers._yang_windows import measure

from ..._table import print_table

SLEEPERS, WINDOWS_EACH, TESTS, REPEATS = 6, 24, 50, 100
FLIPPED = (0, 0.1, 0.2, 0.3, 0.4)
Choices = list[dict[str, object]]

LINEAR: Choices = [{"kernel": "linear", "C": c} for c in (1, 0.1, 10)]
RBF: Choices = [
    {"kernel": "rbf", "C": c, "gamma": g} for c, g in product((1, 10), (0.5, 0.1, 0.02))
]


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


def _svm(choices: Choices, known: Floats, labels: Floats, new: Floats) -> Floats:
    """With the choice that does best in three folds of the training set."""

    def predict(choice: dict[str, object], x: Floats, y: Floats, at: Floats) -> Floats:
        return np.asarray(
            SVC(**choice).fit(x, y).predict(at) if y.std() else np.full(len(at), y[0])
        )

    def errors(choice: dict[str, object]) -> int:
        return sum(
            int((predict(choice, known[fit], labels[fit], known[held]) != labels[held]).sum())
            for fit, held in KFold(3).split(known)
        )

    return predict(min(choices, key=errors) if choices[1:] else choices[0], known, labels, new)


def verdicts(known: Floats, labels: Floats, new: Floats) -> Iterator[Floats]:
    for robust in (False, True):
        yield GraphClassifier.trained(known, labels, robust).scores(new)
    known, new = np.log(known + FLOOR_MM2), np.log(new + FLOOR_MM2)  # the same features for all
    known, new = ((each - known.mean(axis=0)) / known.std(axis=0) for each in (known, new))
    for choices in (LINEAR[:1], RBF[:1], LINEAR, RBF):
        yield _svm(choices, known, labels, new)


def rows(variances: Floats, labels: Floats, seed: int) -> Iterator[list[object]]:
    random = np.random.default_rng(seed)
    for count, share in product((50, 30), FLIPPED):
        errors = []
        for _ in range(REPEATS):
            test, train = np.split(random.permutation(len(labels))[: TESTS + count], [TESTS])
            taught = labels[train] * np.where(
                random.permutation(count) < round(share * count), -1, 1
            )
            said = verdicts(variances[train], taught, variances[test])
            errors.append([np.mean(each * labels[test] <= 0) for each in said])
        doubt = np.std(errors, axis=0).max() / REPEATS**0.5
        yield [
            count,
            f"{share:.0%}",
            *(f"{100 * e:.1f}" for e in (*np.mean(errors, axis=0), doubt)),
        ]


def report(seed: int) -> None:
    variances, labels = windows(seed)
    print(f"{len(labels)} windows, {(labels < 0).sum()} abnormal. Errors, in %:\n")
    svms = ["Linear SVM", "RBF SVM", "Linear, tuned", "RBF, tuned"]
    header = ["Trained on", "Flipped", "Plain graph", "Robust graph", *svms, "Standard error"]
    print_table(header, rows(variances, labels, seed))
