"""Pauses under each disturbance: is the alarm on time, and is any breath invented?"""

from collections import Counter
from collections.abc import Callable, Iterator

from numpy.random import Generator

from apnea_edge.sim import Crib
from tools.harness.timeline import watch
from tools.scenes.nursery import DISTURBANCES, nursery, seeds, spread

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


def rows(kinds: list[str], chosen: range, verbose: int) -> Iterator[list[object]]:
    def row(name: str, n: Counter[str]) -> list[object]:
        share = f"{n['right'] / n['cycles']:.0%}"
        return [name, n["pauses"], n["on_time"], n["alarmed"], n["invented"], share]

    everything: Counter[str] = Counter()
    for kind in kinds:
        total: Counter[str] = Counter()
        for seed in chosen[:4] if kind == KINDS[-1] else chosen:
            total += (result := score(scene(kind, seed)))
            if verbose and (
                not result["on_time"]
                or result["invented"]
                or result["right"] < 0.8 * result["cycles"]
            ):
                print(kind, seed, dict(result))
        everything += total
        yield row(kind, total)
    yield row(f"**All** ({everything['seconds'] / 3600:.1f} h of pause)", everything)


def main() -> None:
    chosen, given = seeds(14, only="", verbose=0)
    header = [
        "Disturbance",
        "Pauses",
        "`apnea` at 19 to 22 s",
        "Any alarm by 25 s",
        "Invented breaths",
        "Cycles right",
    ]
    for family in (KINDS, INTRUDERS):
        if kinds := [kind for kind in family if given.only in kind]:
            print_table(header, rows(kinds, chosen, given.verbose))
