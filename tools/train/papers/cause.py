"""Trains the rule that tells the cause of an apnea, and the paper's models to compare it with."""

import argparse
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
from sklearn.linear_model import LogisticRegression

from apnea_edge.errors import InputError
from apnea_edge.scoring.cause.rule import WEIGHTS_FILE, CauseRule, Features

from ._akbarian import lab, layers, methods, networks
from ._akbarian.cases import Case, study
from ._akbarian.flow import Clip
from ._akbarian.subjects import subject

ROOT = Path(__file__).parents[3]
WITNESS_SEEDS = (1005, 1006)  # an adult and an infant that owe nothing to anyone's recording
CAUTION = 2  # how much worse it is to call an obstruction central than the reverse
FEWEST_CASES, FEWEST_SUBJECTS = 6, 3  # of each cause; in all


def main() -> None:
    parser = lab.options(__doc__)
    parser.add_argument("--steps", type=int, default=2000, help="batches a network; 0 for none")
    parser.add_argument("--ship", action="store_true", help="put the rule into the package")
    chosen = parser.parse_args()
    if (counts := networks.count_at_paper_size()) != layers.PAPER_COUNTS:
        sys.exit(f"the 3D network has {counts} parameters, not the paper's {layers.PAPER_COUNTS}")
    print("the 3D network has {:,} parameters, {:,} of them trainable".format(*counts))
    try:
        if not chosen.papers:
            _train_rule(chosen)
        if chosen.steps > 0:
            clips = lab.clips_for("train", chosen)
            _check_enough(clips, "")
            methods.train_paper_models(clips, chosen.steps, chosen.work)
    except InputError as error:
        parser.exit(2, f"{error}\n")


def _train_rule(chosen: argparse.Namespace) -> None:
    cases = [case for each in lab.studies_for("train", chosen) for case in each.cases()]
    cases = [case for case in cases if case.label.cause != "mixed"]
    model = _fit_rule([case for case in cases if case.evidence])
    rule = CauseRule(1, Features(*model.coef_[0].tolist()), float(model.intercept_[0]))
    saved = msgspec.json.encode(rule) + b"\n"
    (chosen.work / WEIGHTS_FILE).write_bytes(saved)
    print(rule)
    if chosen.ship:
        (ROOT / "apnea_edge/scoring/cause" / WEIGHTS_FILE).write_bytes(saved)
        _keep_outputs(model, chosen.work)


def _check_enough(cases: Sequence[Case | Clip], which: str) -> None:
    counts = Counter(case.label.cause for case in cases)
    subjects = len({case.subject for case in cases})
    if min(counts["obstructive"], counts["central"]) < FEWEST_CASES or subjects < FEWEST_SUBJECTS:
        sys.exit(
            f"training needs {FEWEST_CASES} obstructive and {FEWEST_CASES} central apneas, of "
            f"{FEWEST_SUBJECTS} subjects{which}; it has {counts['obstructive']} "
            f"and {counts['central']}, of {subjects}"
        )


def _fit_rule(cases: list[Case]) -> Any:
    _check_enough(cases, ", with the chest in view")
    counts = Counter(case.label.cause for case in cases)
    weights = {True: CAUTION * counts["central"] / counts["obstructive"], False: 1}
    return LogisticRegression(C=100, class_weight=weights).fit(
        [case.evidence[0] for case in cases], [case.label.cause != "central" for case in cases]
    )


def _keep_outputs(model: Any, work: Path) -> None:
    """Inputs, and what the model said of them here, for a test of the package to repeat."""
    kept: dict[str, Any] = {}
    for seed in WITNESS_SEEDS:
        watched = study(subject(seed, "train"), work)
        cases = [case for case in watched.cases() if case.evidence]
        name = watched.profile.name
        kept[f"{name}_parts"] = watched.parts[:, : round(10 * cases[-1].label.end)].astype("f4")
        kept[f"{name}_spans"] = [case.label[:2] for case in cases]
        kept[f"{name}_chances"] = [model.predict_proba(case.evidence)[:, 1] for case in cases]
    np.savez_compressed(ROOT / "tests/scoring/cause/rule_outputs.npz", **kept)
