"""Ordinary sleep of real infants: false alarms, and how much of the still time has a rate.

The infants kick, roll, sigh and breathe periodically, as in `sleep`. They come from photos and a
night frame, and breathe by 0.3 to 1 px with real belts. Every third stretch goes through one of the
cameras of `cameras`. Some of the others have drifting exposure, flicker or dropped frames. Alarms
that overlap count as one. The still time leaves out pauses, movements and the first 30 s. The
default, 120 stretches of five minutes or a little more, makes over ten hours.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from apnea_edge.events import Alarm
from tools.harness.timeline import Timeline, watch
from tools.scenes.nursery import DISTURBANCES, seeds
from tools.scenes.real_rooms import Scene, filmed_room, room
from tools.scenes.verdict import each_scene, invented

from .._table import print_table
from .sleep import calm_at, rate_shown, sleeps

ROOMS = "none", "exposure ramps", "none", "flicker", "dropped frames"
GRACE_S = 30


class Slept(NamedTuple):
    seconds: float
    false_alarms: int
    still_s: float
    rate_s: float  # of the still time
    invented: int
    first_alarm: str


def scene(seed: int, minutes: float = 5) -> Scene:
    random = np.random.default_rng([seed, 105])
    if seed % 3 == 0:
        made = filmed_room(seed, random, px=(0.3, 1))
    else:
        made = room(seed, random)
        made.conditions["room"] = ROOMS[seed % len(ROOMS)]
        DISTURBANCES[made.conditions["room"]](made.crib, random, 0)
    sleeps(made.crib, random, minutes - 20 / 60)  # it then breathes for 20 s more
    return made


def _outbreaks(events: Timeline) -> list[Alarm]:
    """The alarms that began to sound while no other stood."""
    standing: set[str] = set()
    first = []
    for alarm in (each for each in events.of(Alarm) if each.name != "system"):
        if alarm.active and not standing:
            first.append(alarm)
        (standing.add if alarm.active else standing.discard)(alarm.name)
    return first


def score(seed: int, minutes: float = 5) -> tuple[dict[str, Any], Slept]:
    crib, conditions = scene(seed, minutes)
    events, times = watch(crib), np.arange(GRACE_S, crib.duration, 0.1)
    calm, alarms = calm_at(crib, times), _outbreaks(events)
    return conditions, Slept(
        seconds=crib.duration,
        false_alarms=len(alarms),
        still_s=float(calm.sum() / 10),
        rate_s=float(rate_shown(events, times)[calm].sum() / 10),
        invented=invented(crib, events),
        first_alarm=f"{alarms[0].name}@{alarms[0].t:.0f}" if alarms else "none",
    )


def _row(name: str, slept: list[Slept]) -> list[object]:
    seconds, alarms, still_s, rate_s, false_breaths = np.sum([each[:5] for each in slept], axis=0)
    return [
        name,
        f"{seconds / 3600:.2f}",
        int(alarms),
        f"{alarms / seconds * 36000:.1f}",
        f"{rate_s / still_s:.1%}",
        int(false_breaths),
    ]


def main() -> None:
    chosen, given = seeds(120, minutes=5.0, jobs=1, verbose=0)
    results = each_scene(partial(score, minutes=given.minutes), chosen, given)
    groups = {
        "Straight from the sensor": [slept for facts, slept in results if "codec" not in facts],
        "Through a network camera": [slept for facts, slept in results if "codec" in facts],
        "**All**": [slept for _, slept in results],
    }
    header = [
        *("Frames", "Hours", "False alarms", "In 10 hours"),
        *("Still time with a rate", "Invented breaths"),
    ]
    print_table(header, (_row(name, slept) for name, slept in groups.items() if slept))
