"""Thirty real frames of a doll, made into a minute. A loop gives their noise a rhythm."""

from collections.abc import Iterator

import numpy as np

from apnea_edge.signals import Frame

from ..._table import print_table
from . import mannequin_frames, watch_depth


def rows(seed: int) -> Iterator[list[object]]:
    frames, random = mannequin_frames(), np.random.default_rng(seed)
    count = len(frames)
    for fps in (30, 10):
        ticks = np.arange(60 * fps)
        orders = {
            "Shuffled": np.concatenate([random.permutation(count) for _ in ticks[::count]]),
            "Looped": ticks % count,
            "Back and forth": abs(ticks % (2 * count - 2) - count + 1),
        }
        for name, order in orders.items():
            video = [Frame(tick / fps, frames[at]) for tick, at in enumerate(order)]
            results = [watch_depth(video, "infant"), watch_depth(video, "adult")]
            alarms = {
                f"`{name}` at {each.raised(name):g} s" for each in results for name in each.alarms()
            }
            yield [name, fps, *(len(each.breaths()) for each in results), ", ".join(sorted(alarms))]


def report(seed: int) -> None:
    print_table(["Order", "Frames/s", "Breaths, infant", "Breaths, adult", "Alarms"], rows(seed))
