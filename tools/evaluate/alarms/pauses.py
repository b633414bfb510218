"""Pauses under each disturbance: is the alarm on time, and is any breath invented?"""

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from apnea_edge.sim import Crib
from tools.harness.timeline import watch
from tools.scenes.nursery import DISTURBANCES, nursery, seeds, spread
from tools.scenes.verdict import each_scene

from .._table import print_table

BREATHING_S = 20

# What the infant does between breathing and stopping.
PRELUDES: dict[str, Callable[[Crib], Crib]] = {
    "kicks, then stops": lambda crib: crib.kicks(),
    "rolls over, then stops": lambda crib: crib.rolls_over(),
    "sighs, breathes shallow, stops": lambda crib: crib.sighs().breathes(8, depth=0.45),
    "periodic breathing, stops": lambda crib: crib.pauses(6).breathes(8).pauses(8).breathes(6),
}
# These hide the chest, and are given dice and the time at which they come.
INTRUDERS: dict[str, Callable[[Crib, Generator, float], Crib]] = {
    "a hand pats": lambda crib, r, at: crib.with_hand(at, spread(r, 0.4, 2)),
    "a hand rests on the chest": lambda crib, r, at: crib.with_hand(at, spread(r, 0.4, 2), False),
    "a toy swings across the chest": lambda crib, r, at: crib.with_mobile(
        spread(r, 0.3, 1.5), spread(r, 0.02, 0.2) * crib.size[0], at, over_chest=True
    ),
    "an adult comes during a roll": lambda crib, r, at: crib.rolls_over(4).with_visitor(
        BREATHING_S + r.uniform(1, 3.5), 99, r.uniform(0.6, 0.9)
    ),
}
KINDS = [*DISTURBANCES, *PRELUDES, "five-minute pause"]


class Paused(NamedTuple):
    pauses: int
    seconds: int
    on_time: int
    alarmed: int
    invented: int
    cycles: int
    right: int  # cycles with one breath


def scene(kind: str, seed: int) -> Crib:
    crib, random = nursery(seed + 100 * [*KINDS, *INTRUDERS].index(kind))
    crib.breathes(BREATHING_S)
    if kind in PRELUDES:
        PRELUDES[kind](crib)
    elif kind in DISTURBANCES:
        DISTURBANCES[kind](crib, random, crib.duration)
    elif kind in INTRUDERS:
        INTRUDERS[kind](crib, random, BREATHING_S + random.uniform(-1, 10))
    return crib.pauses(300 if kind == KINDS[-1] else 27)


def score(crib: Crib) -> Counter[str]:
    events, (start, end) = watch(crib), crib.stills[-1]
    alive = max([crib.last_breath_before(start), *(act.end for act in crib.acts)])
    delays = {name: (events.raised(name) or -1) - alive for name in events.alarms()}
    breaths = events.breaths()
    return Counter(
        pauses=1,
        seconds=round(end - start),
        on_time=int(19 <= delays.get("apnea", 0) <= 22),
        alarmed=int(any(delay <= 25 for delay in delays.values())),
        invented=len(events.breaths(between=(start + 0.3, end))),
        cycles=len(crib.cycles),
        right=[sum(c.start <= t < c.end for t in breaths) for c in crib.cycles].count(1),
    )


def _played(case: tuple[str, int]) -> tuple[dict[str, Any], Paused]:
    return {}, Paused(**score(scene(*case)))


def _row(name: str, group: list[Paused]) -> list[object]:
    n = Paused(*np.sum(group, axis=0))
    return [name, n.pauses, n.on_time, n.alarmed, n.invented, f"{n.right / n.cycles:.0%}"]


def main() -> None:
    chosen, given = seeds(14, only="", jobs=1, verbose=0)
    cases = [
        (kind, seed)
        for kind in (*KINDS, *INTRUDERS)
        for seed in (chosen[:4] if kind == KINDS[-1] else chosen)
        if given.only in kind
    ]
    results = each_scene(_played, cases, given)
    named = {kind: [kind] for kind in (*KINDS, *INTRUDERS) if given.verbose}
    named["The chest stays in view"] = KINDS
    named["A hand, a toy or an adult comes over it"] = [*INTRUDERS]
    groups = {
        name: [each for (kind, _), (_, each) in zip(cases, results, strict=True) if kind in kinds]
        for name, kinds in named.items()
    }
    header = [
        *("Scenes", "Pauses", "`apnea` on time", "Any alarm by 25 s", "Invented breaths"),
        "Cycles with one breath",
    ]
    print_table(header, (_row(name, group) for name, group in groups.items() if group))
