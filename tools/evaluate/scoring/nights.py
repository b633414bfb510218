"""Both scoring rules against the reference labels of three nights.

The adaptive rule scores each night with the tuning that did best on the other two.
"""

from collections.abc import Sequence
from itertools import product
from statistics import mean, median
from typing import NamedTuple

import numpy as np

from apnea_edge.papers.coronel import published_falls
from apnea_edge.scoring.falls import Tuning
from apnea_edge.scoring.recorded.events import measure
from apnea_edge.scoring.scorer import Rule, Scorer
from apnea_edge.settings.profiles import ADULT
from apnea_edge.signals import Mask
from apnea_edge.sleep_stages import Sleep

from . import _agreement
from ._agreement import EPOCH_S, Epochs, epochs_with
from ._nights import NAMES, Night, read_night

GRID = [Tuning(*each) for each in product((0.15, 0.2, 0.25, 0.3), (0, 0.25, 0.5), (0, 5, 10, 20))]
KAPPA_PER_AHI = 0.003  # how the search weighs the one against the other


class Result(NamedTuple):
    reference: Mask
    scored: Mask
    asleep: Mask
    reference_ahi: float
    ahi: float


class Trial:
    def __init__(self, night: Night) -> None:
        self.night = night
        _, self._summary, self._signals = measure(*night.recording[:2], ADULT)

    def score(self, rule: Rule, staged: bool = True) -> Result:
        """With the hypnogram, events in wake are left out on both sides, as in the paper."""
        hypnogram, seconds = self.night.hypnogram, len(self._signals.spo2)
        scorer, count = Scorer(ADULT, rule, hypnogram if staged else None), seconds // EPOCH_S
        scored = [(event.t, event.duration_s) for event in scorer.score(self._signals, seconds)]
        stages = hypnogram.at([onset + duration / 2 for onset, duration in self.night.reference])
        awake = (stages == Sleep.WAKE) & staged
        reference = [each for each, out in zip(self.night.reference, awake, strict=True) if not out]
        asleep = hypnogram.at(EPOCH_S * (np.arange(count) + 0.5)) >= Sleep.NREM
        if staged:
            reference_ahi = (stages >= Sleep.NREM).sum() * 3600 / EPOCH_S / asleep.sum()
        else:
            reference_ahi = len(reference) * 3600 / seconds
        ahi = scorer.indices.added_to(self._summary).ahi or 0
        return Result(
            epochs_with(reference, count), epochs_with(scored, count), asleep, reference_ahi, ahi
        )


def main() -> None:
    trials = [Trial(read_night(name)) for name in NAMES]
    grid = {tuning: [trial.score(Rule(tuning=tuning)) for trial in trials] for tuning in GRID}

    def best(left_out: int | None) -> Tuning:
        return max(GRID, key=lambda t: _merit([r for n, r in enumerate(grid[t]) if n != left_out]))

    rules = [Rule(tuning=best(night)) for night in range(len(trials))]
    for name, rule in zip(NAMES, rules, strict=True):
        print(f"Without {name}: {rule.tuning}")
    print(f"On all three: {best(None)}\nShipped: {Tuning()}")
    for title, chosen in {
        "Adaptive, each night left out of its tuning": rules,
        "Adaptive, as shipped (tuned on these nights)": [Rule()] * len(trials),
        "Published": [Rule(published=published_falls)] * len(trials),
    }.items():
        print(f"\n{title}")
        _report([trial.score(rule) for trial, rule in zip(trials, chosen, strict=True)])
        unstaged = [t.score(rule, staged=False) for t, rule in zip(trials, chosen, strict=True)]
        print(f"  with no hypnogram: kappa {_pooled(unstaged).kappa:.3f}, AHI error", end=" ")
        print(f"{median(abs(r.ahi - r.reference_ahi) for r in unstaged):.1f}")


def _pooled(results: Sequence[Result], asleep_only: bool = False) -> Epochs:
    reference, scored, asleep = (np.concatenate([r[at] for r in results]) for at in range(3))
    kept = asleep | (not asleep_only)
    return _agreement.compare_epochs(reference[kept], scored[kept])


def _merit(results: Sequence[Result]) -> float:
    error = mean(abs(result.ahi - result.reference_ahi) for result in results)
    return _pooled(results).kappa - KAPPA_PER_AHI * error


def _report(results: Sequence[Result]) -> None:
    print("  pooled:", ", ".join(f"{k} {v:.3f}" for k, v in _pooled(results)._asdict().items()))
    print(f"  sleep epochs alone: kappa {_pooled(results, asleep_only=True).kappa:.3f}")
    for name, result in zip(NAMES, results, strict=True):
        ahis = f"AHI {result.ahi:.1f} against {result.reference_ahi:.1f}"
        print(f"  {name}: kappa {_pooled([result]).kappa:.3f}, {ahis}")
    reference, scored = np.array([(r.reference_ahi, r.ahi) for r in results]).T
    print(f"  median AHI error {np.median(np.abs(scored - reference)):.1f}", end=", ")
    print(f"ICC {_agreement.icc(np.c_[reference, scored]):.2f}", end=", ")
    print("bias {:.1f} ({:.1f} to {:.1f})".format(*_agreement.bland_altman(reference, scored)))
    print(f"  bands, reference by row: {_agreement.severity_matrix(reference, scored).tolist()}")
