"""How `score` reads breathing in real effort signals, and that it reads none in noise."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from apnea_edge.recordings.polygraphy.recording import read_recording
from apnea_edge.scoring.recorded.breaths import find_breathing
from apnea_edge.scoring.recorded.events import Readings, score_recording
from apnea_edge.scoring.scorer import Rule
from apnea_edge.scoring.waves import convolve, low_pass
from apnea_edge.settings.profiles import ADULT, INFANT, Profile
from apnea_edge.signals import TICK_HZ
from tools.harness.timeline import Timeline
from tools.recordings import recordings

from .._table import print_table

MATCH_S = 0.3
NOISE_MINUTES = 300


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    print_table(["Signal", "Result"], [paced_traces(), *infant_belts(), noise()])


def paced_traces() -> tuple[str, str]:
    paths, right, timed = sorted(recordings("depth", "traces").glob("*.csv")), 0, 0
    for path in paths:
        pace, summary = int(path.name.split("bpm")[0]), _score(path, ADULT).summary
        close = summary.rate_bpm is not None and abs(summary.rate_bpm - pace) <= 1
        right, timed = right + close, timed + (summary.breaths > 0)
    return (
        "Mean chest depth of adults who breathe to a set pace",
        f"{right} of {len(paths)} are within 1 a minute, and {timed} are clear enough to time.",
    )


def infant_belts() -> Iterator[tuple[str, str]]:
    for name in "preterm0", "preterm1":
        path = recordings("infant-effort", f"{name}.csv")
        peaks, events = (
            np.loadtxt(path.with_stem(f"{name}_peaks"), skiprows=1),
            _score(path, INFANT),
        )
        near = np.abs(np.subtract.outer(peaks, events.breaths())) <= MATCH_S
        yield (
            f"A preterm infant's belt, `{name}`",
            f"{near.any(axis=1).sum()} of the source's {len(peaks)} peaks are found within "
            f"{MATCH_S} s, with {(~near.any(axis=0)).sum()} extra. The rate is "
            f"{events.summary.rate_bpm}, against {60 / np.median(np.diff(peaks)):.1f}.",
        )
    summary = _score(recordings("infant-effort", "ribcage_abdomen.csv"), INFANT).summary
    yield (
        "An infant's two belts, with much movement and no labels",
        f"{summary.observed_s:.0f} of {summary.duration_s:.0f} s are clear enough to count.",
    )


def noise() -> tuple[str, str]:
    white = np.random.default_rng(0).normal(size=(NOISE_MINUTES, 60 * TICK_HZ))
    smooth = [convolve(minute, low_pass(TICK_HZ)) for minute in white]
    rated = [
        find_breathing(minute, profile).rate_bpm is not None
        for profile in (INFANT, ADULT)
        for minute in (*white, *white.cumsum(axis=1), *smooth)
    ]
    return (
        "White, drifting and smooth noise (simulated)",
        f"A false rate is given in {sum(rated)} of {len(rated)} separate minutes.",
    )


def _score(path: Path, profile: Profile) -> Timeline:
    effort, spo2, pulse, *_ = read_recording(path, profile)
    return Timeline(score_recording(effort, Readings(spo2, pulse), profile, Rule()))
