"""Faint breathing, against the limit that an ideal filter sets.

The scenes are those of `impostors` with no impostor, in a fifth of full light to all of it. The
ideal filter is told how a breath changes each pixel. Its ratio is the RMS of its output from 0.3 to
1.3 Hz in the breathing, over that in the pause. Each scene's motion is set to aim at a ratio from
3 to 10, evenly in its logarithm, and the scenes are then sorted by the ratio that was measured.
"""

from math import inf
from typing import Any

import numpy as np

from tools.scenes.ideal_filter import expected_gain
from tools.scenes.nursery import seeds, spread
from tools.scenes.real_rooms import Scene, breathes_and_stops, room
from tools.scenes.verdict import Verdict, each_scene, judge, print_verdicts

RATIOS = {
    "Under 4": (0, 4),
    "4 to 5": (4, 5),
    "5 to 6.5": (5, 6.5),
    "Over 6.5": (6.5, inf),
    "**4 or more**": (4, inf),
}


def scene(seed: int) -> Scene:
    random = np.random.default_rng([seed, 102])
    crib, conditions = room(seed, random, px=(0.1, 0.1))
    crib.light, ratio = spread(random, 0.2, 1), spread(random, 3, 10)
    breathes_and_stops(crib, random)
    crib.motion_px *= (ratio**2 - 1) ** 0.5 / expected_gain(crib)  # the breathing holds noise too
    return Scene(crib, conditions | {"px": crib.motion_px, "light": crib.light, "aim": ratio})


def score(seed: int) -> tuple[dict[str, Any], Verdict]:
    return (made := scene(seed)).conditions, judge(made)


def main() -> None:
    verdicts = [verdict for _, verdict in each_scene(score, *seeds(130, jobs=1, verbose=0))]
    groups = {
        name: [each for each in verdicts if low <= each.ideal < high]
        for name, (low, high) in RATIOS.items()
    }
    print_verdicts("Ideal ratio", groups)
