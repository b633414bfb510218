"""The default scoring rule against the reference labels of three nights.

Each night is scored with the tuning that did best on the other two. `--verbose` compares it with
the published rule, and shows where the reference events are lost.
"""

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from itertools import compress, product
from statistics import mean, median
from typing import NamedTuple

import numpy as np

from apnea_edge.papers.coronel import APART, THRESHOLD_FACTOR, published_falls, segments
from apnea_edge.scoring.desaturations import largest_drop
from apnea_edge.scoring.falls import Span, Tuning
from apnea_edge.scoring.recorded.events import measure
from apnea_edge.scoring.scorer import ADULT_SHORTEST_S, LAG_S, WITHIN_S, Rule, Scorer
from apnea_edge.scoring.waves import runs
from apnea_edge.settings.profiles import ADULT, Profile
from apnea_edge.signals import TICK_HZ, Floats, Mask
from apnea_edge.sleep_stages import Sleep

from .._table import print_table
from . import _agreement
from ._agreement import EPOCH_S, Epochs, Interval, epochs_with, overlapped
from ._nights import NAMES, Night, read_night

GRID = [Tuning(*each) for each in product((0.15, 0.2, 0.25, 0.3), (0, 0.25, 0.5), (0, 5, 10, 20))]
APARTS = (1, 1.5, 2, 3)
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
        _, self._summary, self.signals = measure(*night.recording[:2], ADULT)
        stages = night.hypnogram.at([onset + duration / 2 for onset, duration in night.reference])
        self.reference = list(compress(night.reference, stages != Sleep.WAKE))
        self._in_sleep = int((stages >= Sleep.NREM).sum())

    def desaturating(self, lead_s: int = 0, lag_s: float = -np.inf) -> list[Interval]:
        """The reference events that SpO2 confirms, by default in the paper's window."""

        def drop(onset: float, duration: float) -> float:
            last = max(onset + WITHIN_S, onset + duration + lag_s)
            return largest_drop(self.signals.spo2[round(onset) - lead_s : round(last)], lead_s) or 0

        return [each for each in self.reference if drop(*each) >= Rule().desaturation]

    def score(self, rule: Rule, staged: bool = True) -> Result:
        """With the hypnogram, events in wake are left out on both sides, as in the paper."""
        hypnogram, seconds = self.night.hypnogram, len(self.signals.spo2)
        scorer, count = Scorer(ADULT, rule, hypnogram if staged else None), seconds // EPOCH_S
        scored = [(event.t, event.duration_s) for event in scorer.score(self.signals, seconds)]
        reference = self.reference if staged else self.night.reference
        asleep = hypnogram.at(EPOCH_S * (np.arange(count) + 0.5)) >= Sleep.NREM
        if staged:
            reference_ahi = self._in_sleep * 3600 / EPOCH_S / asleep.sum()
        else:
            reference_ahi = len(reference) * 3600 / seconds
        ahi = scorer.indices.added_to(self._summary).ahi or 0
        return Result(
            epochs_with(reference, count), epochs_with(scored, count), asleep, reference_ahi, ahi
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--verbose", action="store_true")
    report = _both_rules if parser.parse_args().verbose else _default_rule
    trials = [Trial(read_night(name)) for name in NAMES]
    report(trials, {str(tuning): Rule(tuning=tuning) for tuning in GRID})


def _default_rule(trials: Sequence[Trial], adaptive: dict[str, Rule]) -> None:
    chosen = [
        *zip(trials, (adaptive[name] for name in _each_left_out(trials, adaptive)), strict=True)
    ]
    staged = [trial.score(rule) for trial, rule in chosen]
    groups = {f"`{name}`": [result] for name, result in zip(NAMES, staged, strict=True)}
    groups["**All**"] = staged
    groups["All, with no hypnogram"] = [trial.score(rule, staged=False) for trial, rule in chosen]
    header = ["Night", "Epochs", "Kappa", "Sensitivity", "Specificity", "AHI", "Reference AHI"]
    print_table(header, (_row(name, results) for name, results in groups.items()))


def _row(name: str, results: Sequence[Result]) -> list[object]:
    epochs = _pooled(results)
    return [
        name,
        sum(len(result.scored) for result in results),
        *(f"{share:.2f}" for share in (epochs.kappa, epochs.sensitivity, epochs.specificity)),
        ", ".join(f"{result.ahi:.1f}" for result in results),
        ", ".join(f"{result.reference_ahi:.1f}" for result in results),
    ]


def _both_rules(trials: Sequence[Trial], adaptive: dict[str, Rule]) -> None:
    print(f"Shipped: {Tuning()}, and major peaks {APART} apart")
    for title, choices in {
        "Adaptive": adaptive,
        "Adaptive, as shipped (tuned on these nights)": {"shipped": Rule()},
        "Published": _spacings(published_falls),
        "Published, as shipped": {"shipped": Rule(published=published_falls)},
        "Published, if the envelope must stay below half for 10 s": _spacings(_staying_low),
    }.items():
        print(f"\n{title}")
        names = _each_left_out(trials, choices)
        print("  chosen without each night:", "; ".join(names))
        chosen = [*zip(trials, (choices[name] for name in names), strict=True)]
        _report([trial.score(rule) for trial, rule in chosen])
        unstaged = [trial.score(rule, staged=False) for trial, rule in chosen]
        print(f"  with no hypnogram: kappa {_pooled(unstaged).kappa:.3f}, AHI error", end=" ")
        print(f"{median(abs(r.ahi - r.reference_ahi) for r in unstaged):.1f}")
    print("\nAdaptive, as shipped, on airflow in place of the belt")
    _report([Trial(read_night(name, "Flow")).score(Rule()) for name in NAMES])
    print()
    _losses(trials)
    print("\nThe reference events themselves, less those that the default's SpO2 test refuses")
    results = []
    for trial in trials:
        result, kept = trial.score(Rule()), trial.desaturating(Tuning().lead_s, LAG_S)
        results.append(result._replace(scored=epochs_with(kept, len(result.scored))))
    kappas = ", ".join(f"{_pooled([result]).kappa:.3f}" for result in results)
    print(f"  kappa {_pooled(results).kappa:.3f}; of each night {kappas}")


def _spacings(finder: Callable[..., list[Span]]) -> dict[str, Rule]:
    return {f"{apart} apart": Rule(published=partial(finder, apart=apart)) for apart in APARTS}


def _staying_low(effort: Floats, shortest_s: float, profile: Profile, apart: float) -> list[Span]:
    """The stricter way to read the paper's duration threshold."""
    return [
        Span(span.start + left / TICK_HZ, span.start + right / TICK_HZ)
        for span, envelope in segments(effort, apart * shortest_s, profile)
        for left, right in runs(envelope < THRESHOLD_FACTOR)
        if right - left >= shortest_s * TICK_HZ
    ]


def _each_left_out(trials: Sequence[Trial], choices: dict[str, Rule]) -> list[str]:
    results = {name: [trial.score(rule) for trial in trials] for name, rule in choices.items()}
    return [
        max(choices, key=lambda name: _merit(results[name][:out] + results[name][out + 1 :]))
        for out in range(len(trials))
    ]


def _losses(trials: Sequence[Trial]) -> None:
    def counts(trial: Trial) -> list[int]:
        halved, staying = (
            [(a, b - a) for a, b in finder(trial.signals.effort, ADULT_SHORTEST_S, ADULT, APART)]
            for finder in (published_falls, _staying_low)
        )
        confirmed = trial.desaturating()
        both = overlapped(confirmed, halved), overlapped(confirmed, staying)
        return [len(trial.reference), len(confirmed), *both]

    steps = "Reference events", "SpO2 drops in 60 s", "and the belt halves", "and stays so for 10 s"
    table = np.array([counts(trial) for trial in trials]).T
    rows = ([step, *row, row.sum()] for step, row in zip(steps, table, strict=True))
    print_table(["", *NAMES, "All"], rows)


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
