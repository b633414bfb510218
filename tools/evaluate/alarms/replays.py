"""Whether an alarm's clip replays to the same alarm.

Real infants' pictures breathe for 50 s and stop, so that each clip begins part of the way through.
Half come through a network camera's codec, and half from a bare sensor, as a Pi camera's do.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tools.evaluate._table import print_table
from tools.harness.clipped import Clipped, lateness_s, replayed
from tools.scenes.nursery import seeds
from tools.scenes.real_rooms import filmed_room, room

PX = (0.1, 1)  # down to where false alarms are, since those are what a clip is for


def rows(chosen: range) -> Iterator[tuple[object, ...]]:
    for seed in chosen:
        random = np.random.default_rng([seed, 119])
        scene = (
            filmed_room(seed, random, PX) if seed % 2 else room(seed, random, (640, 480), 20, PX)
        )
        crib = scene.crib.breathes(50).pauses(24)
        with tempfile.TemporaryDirectory() as state_dir:
            kept = Clipped(Path(state_dir)).watch(crib.frames())
            camera = "{} {}×{}".format(scene.conditions.get("codec", "bare"), *crib.size)
            for name in sorted(kept.keys() - {"long_pause"}):
                late_s, size_mb = lateness_s(kept[name]), kept[name].stat().st_size / 1e6
                late = _instead(kept[name]) if late_s is None else f"{late_s:+.1f}"
                yield seed, camera, f"{crib.motion_px:.2f}", name, late, f"{size_mb:.0f}"


def _instead(clip: Path) -> str:
    return f"not raised; it raises {', '.join(replayed(clip).alarms()) or 'nothing'}"


def main() -> None:
    print_table(
        ["Seed", "Camera", "px", "Alarm", "Later in the replay, s", "MB"], rows(seeds(12)[0])
    )
