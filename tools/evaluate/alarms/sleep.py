"""Ordinary sleep: false alarms, how often a rate is shown, and finding the chest after a roll."""

from collections import Counter

import numpy as np
from numpy.random import Generator

from apnea_edge.events import Alarm, State
from apnea_edge.sim import Crib
from tools.harness.timeline import Timeline, watch
from tools.scenes.nursery import DISTURBANCES, nursery, seeds

from .._table import print_table

ROOMS = (
    "none",
    "exposure ramps",
    "curtain from the start",
    "burnt-in clock",
    "flicker",
    "H.264",
    "mobile from the start",
    "dropped frames",
)


def night(seed: int, minutes: int = 15) -> Crib:
    crib, random = nursery(seed + 5000, size=(320, 180), fps=10)
    DISTURBANCES[ROOMS[seed % len(ROOMS)]](crib, random, 0)
    return sleeps(crib, random, minutes)


def sleeps(crib: Crib, random: Generator, minutes: float) -> Crib:
    crib.jitter, usual = 0.1, crib.rate_bpm
    while crib.duration < 60 * minutes:
        crib.rate_bpm = usual * random.uniform(0.85, 1.2)
        crib.breathes(random.uniform(25, 90), depth=random.uniform(0.75, 1.25))
        match random.integers(5):
            case 0:
                crib.kicks(random.uniform(1, 4))
            case 1:
                crib.rolls_over(random.uniform(2, 6))
            case 2:
                crib.sighs().pauses(random.uniform(0, 5)).breathes(10, depth=0.5)
            case 3:
                for _ in range(3):
                    crib.pauses(random.uniform(3, 9)).breathes(random.uniform(6, 15))
    return crib.breathes(20)


def rate_shown(events: Timeline, times: np.ndarray) -> np.ndarray:
    states = events.of(State)
    latest = np.searchsorted([state.t for state in states], times, side="right") - 1
    return np.array([state.rate_bpm is not None for state in states])[latest]


def calm_at(crib: Crib, times: np.ndarray) -> np.ndarray:
    calm = np.ones(len(times), bool)
    for start, end in [*crib.stills, *((act.start, act.end) for act in crib.acts)]:
        calm[(start <= times) & (times < end)] = False
    return calm


def score(crib: Crib) -> tuple[Counter[str], list[float]]:
    events, times = watch(crib), np.arange(0, crib.duration, 0.1)
    shown, calm = rate_shown(events, times), calm_at(crib, times)
    rolls = [act.end for act in crib.acts if act.name == "roll"]
    delays = []
    for end in rolls:
        breath = next(iter(events.breaths(between=(end, np.inf))), np.inf)
        delays.append(float(next(iter(times[shown & (times > breath)]), np.inf)) - end)
    alarms = [alarm.t for alarm in events.of(Alarm) if alarm.active]
    counts = Counter(
        ticks=len(times), calm=int(calm.sum()), shown=int(shown[calm].sum()), alarms=len(alarms)
    )
    return counts, delays


def main() -> None:
    chosen, given = seeds(40, minutes=15, verbose=0)
    total: Counter[str] = Counter()
    delays: list[float] = []
    for seed in chosen:
        counts, rolls = score(night(seed, given.minutes))
        total, delays = total + counts, delays + rolls
        if given.verbose:
            print(seed, ROOMS[seed % len(ROOMS)], dict(counts), np.round(rolls, 1), flush=True)
    in_time = f"{sum(delay <= 10 for delay in delays)} of {len(delays)}"
    row = [
        f"{total['ticks'] / 36_000:.1f}",
        total["alarms"],
        f"{total['shown'] / total['calm']:.1%}",
        f"{in_time} (median {np.median(delays):.1f} s)",
    ]
    print_table(
        ["Hours", "False alarms", "Still time with a rate", "Rolls with a rate within 10 s"], [row]
    )
