"""Whether an alarm's clip replays to the same alarm.

Real infants' pictures breathe for 50 s and stop, so that each clip begins part of the way through.
Half come through a network camera's codec, and half from a bare sensor, as a Pi camera's do.
"""

import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tools.evaluate._table import print_table
from tools.harness.clipped import Clipped, lateness_s, replayed
from tools.scenes.nursery import seeds
from tools.scenes.real_rooms import filmed_room, room
from tools.scenes.verdict import each_scene

PX = (0.1, 1)  # down to where false alarms are, since those are what a clip is for


class Replays(NamedTuple):
    late_s: dict[str, float | None]  # by alarm, or None if its replay does not raise it
    instead: dict[str, list[str]]  # what such a replay raises


def score(seed: int) -> tuple[dict[str, Any], Replays]:
    random = np.random.default_rng([seed, 119])
    scene = filmed_room(seed, random, PX) if seed % 2 else room(seed, random, (640, 480), 20, PX)
    crib = scene.crib.breathes(50).pauses(24)
    with tempfile.TemporaryDirectory() as state_dir:
        kept = Clipped(Path(state_dir)).watch(crib.frames())
        late_s = {name: lateness_s(kept[name]) for name in sorted(kept.keys() - {"long_pause"})}
        instead = {
            name: [*replayed(kept[name]).alarms()] for name in late_s if late_s[name] is None
        }
    return scene.conditions, Replays(late_s, instead)


def _row(name: str, group: list[Replays]) -> list[object]:
    clips = [late_s for each in group for late_s in each.late_s.values()]
    raised = [late_s for late_s in clips if late_s is not None]
    return [name, len(clips), len(raised), sum(abs(round(late_s, 1)) <= 0.1 for late_s in raised)]


def main() -> None:
    results = each_scene(score, *seeds(12, jobs=1, verbose=0))
    groups = {
        "Straight from the sensor": [each for facts, each in results if "codec" not in facts],
        "Through a network camera": [each for facts, each in results if "codec" in facts],
    }
    header = ["Frames", "Clips", "Replay to the same alarm", "Within 0.1 s"]
    print_table(header, (_row(name, group) for name, group in groups.items() if group))
