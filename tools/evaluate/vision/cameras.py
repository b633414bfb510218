"""Breathing of 0.3 px at 640 wide, and then a pause, through network cameras.

The scenes are those of `impostors` with no impostor. Each camera has sensor noise, a denoiser that
keeps 60% of the last frame, a burnt-in clock and a real encoder: see `filmed_room`. It sends
5 to 15 frames a second, with keyframes 1 to 4 s apart. The state and rate are right if the last
state before the pause is `breathing`, within 2 a minute. The rows by the ideal filter's ratio, as
in `faint`, tell what the camera destroyed from what the monitor missed. Set APNEA_EDGE_CACHE to a
folder, and each stream is encoded only once.
"""

from typing import Any

import numpy as np

from tools.scenes.nursery import seeds
from tools.scenes.real_rooms import Scene, breathes_and_stops, filmed_room
from tools.scenes.verdict import Verdict, each_scene, judge, print_verdicts


def scene(seed: int) -> Scene:
    random = np.random.default_rng([seed, 103])
    made = filmed_room(seed, random, px=(0.3, 0.3))
    breathes_and_stops(made.crib, random)
    return made


def score(seed: int) -> tuple[dict[str, Any], Verdict]:
    return (made := scene(seed)).conditions, judge(made)


def main() -> None:
    chosen, given = seeds(100, jobs=1, verbose=0)
    results = each_scene(score, chosen, given)
    groups: dict[str, list[Verdict]] = {}
    for facts, verdict in results if given.verbose else ():
        groups.setdefault(f"{facts['codec']}, {facts['lines']} lines", []).append(verdict)
    verdicts = [verdict for _, verdict in results]
    limits = {
        "Ideal ratio under 4": [each for each in verdicts if each.ideal < 4],
        "Ideal ratio 4 or more": [each for each in verdicts if each.ideal >= 4],
    }
    print_verdicts("Camera", dict(sorted(groups.items())) | limits | {"**All**": verdicts})
