"""How `score` reads breathing in real effort signals, and that it reads none in noise."""

from pathlib import Path

import numpy as np

from apnea_edge.recordings.polygraphy.recording import read_recording
from apnea_edge.scoring.recorded.breaths import find_breathing
from apnea_edge.scoring.recorded.events import Readings, score_recording
from apnea_edge.scoring.scorer import Rule
from apnea_edge.scoring.waves import convolve, low_pass
from apnea_edge.settings.profiles import ADULT, INFANT, Profile
from apnea_edge.signals import TICK_HZ, Floats
from tools.harness.timeline import Timeline
from tools.recordings import recordings

MATCH_S = 0.3
NOISE_MINUTES = 300


def main() -> None:
    paced_traces()
    infant_belts()
    noise()


def paced_traces() -> None:
    paths, right, timed = sorted(recordings("depth", "traces").glob("*.csv")), 0, 0
    for path in paths:
        pace, summary = int(path.name.split("bpm")[0]), _score(path, ADULT).summary
        close = summary.rate_bpm is not None and abs(summary.rate_bpm - pace) <= 1
        right, timed = right + close, timed + (summary.breaths > 0)
        if not close:
            print(f"  {path.name}: {summary.rate_bpm}")
    print(f"Depth traces within 1/min of their pace: {right} of {len(paths)}")
    print(f"Clear enough to time single breaths: {timed}")


def infant_belts() -> None:
    for name in "preterm0", "preterm1":
        path = recordings("infant-effort", f"{name}.csv")
        peaks, events = (
            np.loadtxt(path.with_stem(f"{name}_peaks"), skiprows=1),
            _score(path, INFANT),
        )
        near = np.abs(np.subtract.outer(peaks, events.breaths())) <= MATCH_S
        print(
            f"{name}: {near.any(axis=1).sum()} of {len(peaks)} reference peaks found, "
            f"{(~near.any(axis=0)).sum()} extra; {events.summary.rate_bpm}/min "
            f"against {60 / np.median(np.diff(peaks)):.1f}"
        )
    print(
        f"Unlabelled: {_score(recordings('infant-effort', 'ribcage_abdomen.csv'), INFANT).summary}"
    )


def noise() -> None:
    white = np.random.default_rng(0).normal(size=(NOISE_MINUTES, 60 * TICK_HZ))
    kinds: dict[str, Floats] = {
        "white": white,
        "drifting": white.cumsum(axis=1),
        "smooth": np.array([convolve(minute, low_pass(TICK_HZ)) for minute in white]),
    }
    for profile in INFANT, ADULT:
        for kind, minutes in kinds.items():
            rated = sum(find_breathing(each, profile).rate_bpm is not None for each in minutes)
            print(f"{profile.name}, {kind} noise: a rate in {rated} of {len(minutes)} minutes")


def _score(path: Path, profile: Profile) -> Timeline:
    effort, spo2, pulse, *_ = read_recording(path, profile)
    return Timeline(score_recording(effort, Readings(spo2, pulse), profile, Rule()))
