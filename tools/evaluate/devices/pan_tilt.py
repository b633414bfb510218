"""The closed loop over many simulated cribs: is the infant centred, and does an apnea alarm?"""

import argparse
import tempfile
from math import inf
from pathlib import Path

import numpy as np

from apnea_edge.monitor.parts.servos.aim import DEAD_BAND
from tools.harness.gimbal import Gimbal, crib_at

# Pictures from the middle of the first view, whose edge is at 0.5.
PLACES = {
    "at the edge": [(0.5, 0), (-0.5, 0), (0, 0.5), (0, -0.5)]
    + [(right, down) for right in (0.42, -0.42) for down in (0.4, -0.4)],
    "out of view": [(0.85, 0), (-0.85, 0), (0.85, 0.3), (-0.85, -0.3)],
}
STOPS_AT_S = 35


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    print("| Infant | Centred after | Last pulse | Breaths in the pause | `apnea` after |")
    print("| --- | --- | --- | --- | --- |")
    for name, places in PLACES.items():
        rows = np.array([_trial(seed, *place) for seed, place in enumerate(places)])
        centred_at, still_at, invented, delay = rows.T
        print(
            f"| {name} | {', '.join(f'{t:.1f}' for t in sorted(centred_at))} s "
            f"| {still_at.max():.1f} s | {invented.sum():.0f} "
            f"| {delay.min():.1f} to {delay.max():.1f} s |"
        )


def _trial(seed: int, right: float, down: float) -> tuple[float, float, int, float]:
    night = crib_at(right, down, seed, angle=0.8 * seed).breathes(STOPS_AT_S).pauses(22)
    with tempfile.TemporaryDirectory() as folder:
        run = Gimbal(night, Path(folder))
    return (
        max(t for t, offset in run.offsets.items() if offset > DEAD_BAND),
        max(run.pulses, default=0),
        len(run.events.breaths(between=(STOPS_AT_S, inf))),
        (run.events.raised("apnea") or inf) - night.last_breath_before(STOPS_AT_S),
    )
