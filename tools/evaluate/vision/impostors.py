"""A pause beside a real impostor: does the alarm sound, whatever goes on swaying?

A real infant, from a photo or a night frame, breathes by 0.1 to 1 px with a real belt for about
35 s, and stops for 26 s. One of ten real clips plays to and fro anywhere but over the torso, at 15%
to 50% of the frame's width and at half to twice its speed. The frames are 640×360, ten a second.
`apnea` is on time from 19 to 22 s after the last breath. All seeds share the ten clips.
"""

from typing import Any

import numpy as np

from tools.scenes.impostors import NAMES, paste
from tools.scenes.nursery import seeds
from tools.scenes.real_rooms import Scene, breathes_and_stops, room
from tools.scenes.verdict import Verdict, each_scene, judge, print_verdicts


def scene(seed: int) -> Scene:
    random, name = np.random.default_rng([seed, 101]), NAMES[seed % len(NAMES)]
    crib, conditions = room(seed, random, px=(0.1, 1))
    box, speed = paste(crib, random, name)
    breathes_and_stops(crib, random)
    return Scene(crib, conditions | {"impostor": name, "box": box, "speed": speed})


def score(seed: int) -> tuple[dict[str, Any], Verdict]:
    return (made := scene(seed)).conditions, judge(made)


def main() -> None:
    chosen, given = seeds(200, jobs=1, verbose=0)
    results = each_scene(score, chosen, given)
    names = NAMES if given.verbose else ()
    groups = {f"`{n}`": [v for facts, v in results if facts["impostor"] == n] for n in names}
    print_verdicts("Impostor", groups | {"**All**": [verdict for _, verdict in results]})
