"""Breath by breath against known truth: 2 mm of breathing under 3 mm of noise."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from apnea_edge.settings.profiles import ProfileName
from apnea_edge.sim.depth_crib import DepthCrib

from ..._table import print_table
from . import watch_depth

BREATHING_S, PAUSE_S = 45, 24
KINECT: dict[str, Any] = {"size": (512, 424), "fps": 30}
# A name, the number of scenes, and how they differ from the simulator's defaults.
PLAIN: list[tuple[str, int, dict[str, Any]]] = [
    ("Infant on the back, 512×424 at 30/s", 3, KINECT),
    ("Infant on the side, 512×424 at 30/s", 3, KINECT | {"on_side": True}),
    ("Infant on the back", 6, {}),
    ("Infant on the side", 6, {"on_side": True}),
    ("Adult on the back", 4, {"adult": True}),
    ("Adult on the side", 4, {"adult": True, "on_side": True}),
    ("Infant, 8 times the edge flicker", 3, {"flicker": 8}),
]
AT = BREATHING_S + 7
DISTURBED: dict[str, Callable[[DepthCrib, float], DepthCrib]] = {
    "Infant, a hand pats in the pause": lambda crib, hz: crib.with_visitor(AT, AT + 30, pat_mm=3),
    "Infant, a toy swings over the chest": lambda crib, hz: crib.with_mobile(hz),
    "Infant, a curtain billows": lambda crib, hz: crib.with_curtain(hz),
    "Infant, the mount sways in the pause": lambda crib, hz: crib.with_shake(hz, start=AT),
}


def scene(seed: int, **given: Any) -> DepthCrib:
    random = np.random.default_rng([seed, 97])
    rate_bpm = random.uniform(10, 22) if given.get("adult") else random.uniform(22, 70)
    crib = DepthCrib(seed, rate_bpm=rate_bpm, tilt_deg=random.uniform(0, 35), **given)
    return crib.breathes(BREATHING_S).pauses(PAUSE_S)


def score(crib: DepthCrib, profile: ProfileName) -> Counter[str]:
    events, (start, end) = watch_depth(crib.frames(), profile), crib.stills[0]
    breaths, apnea = np.array(events.breaths()), events.raised("apnea")
    held = [((cycle.start <= breaths) & (breaths < cycle.end)).sum() for cycle in crib.cycles]
    on_time = apnea is not None and 19 <= apnea - crib.last_breath_before(start) <= 21
    invented = len(events.breaths(between=(start, end)))
    return Counter(cycles=len(held), right=held.count(1), invented=invented, on_time=int(on_time))


def row(name: str, cribs: list[DepthCrib]) -> list[object]:
    profile: ProfileName = "adult" if name.startswith("Adult") else "infant"
    total = sum((score(crib, profile) for crib in cribs), Counter[str]())
    right = f"{total['right'] / total['cycles']:.1%} of {total['cycles']}"
    return [name, right, total["invented"], f"{total['on_time']} of {len(cribs)}"]


def rows(seed: int) -> Iterator[list[object]]:
    for name, count, given in PLAIN:
        yield row(name, [scene(seed + each, **given) for each in range(count)])
        seed += count
    for name, disturb in DISTURBED.items():
        yield row(name, [disturb(scene(seed + n), hz) for n, hz in enumerate((0.35, 0.6, 1.1))])
        seed += 3


def report(seed: int) -> None:
    header = ["Scene", "Cycles with one breath", "Breaths in pauses", "`apnea` on time"]
    print_table(header, rows(seed))
