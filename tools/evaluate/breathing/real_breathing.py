"""The real clips of a sleeper or a sitter: their rates, a held breath, and a real pause.

A clip is read right if it shows a rate, and if both the median of the rates shown and that of the
breaths' intervals, where there are any, are within 2 a minute of its label. `ir_adult_pause.mkv`
is still for under 5 s, so that stretch is played to and fro for 28 s. It comes after the clip's
three breaths, and again after seven, which are those played to and fro. Nothing here is random,
so there are no seeds, and none of it is held out.
"""

import argparse
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from apnea_edge.recordings.video import VideoFile
from apnea_edge.signals import Frame
from tools.harness.timeline import Timeline, play
from tools.recordings import recordings
from tools.scenes.verdict import ON_TIME_S, RATE_BPM

from .._table import print_table
from .clips import LABELS

# Each clip's rate, and the time from which it holds.
RATES = {name: (rate, since) for name, (rate, since) in LABELS.items() if isinstance(rate, int)}
RATES["ir_adult_breathing.mkv"] = 21, 0
# Times in `ir_adult_pause.mkv`.
BREATHED_OUT_S, LAST_BREATH_S, STILL_S = 2.2, 7.7, (9.3, 14.1)


def to_and_fro(longer: bool) -> tuple[list[Frame], float]:
    """The frames of the long pause, and the time of the last breath before it."""
    clip = list(VideoFile(recordings("video", "ir_adult_pause.mkv")))
    period = clip[-1].t / (len(clip) - 1)
    lead = [STILL_S[0], BREATHED_OUT_S] if longer else []
    turns = [0, *lead, *(STILL_S[1] - 0.1, STILL_S[0] + 0.1) * 3, STILL_S[1] - 0.1]
    marks = np.searchsorted([frame.t for frame in clip], turns)
    order = [i for a, b in pairwise(marks) for i in range(a, b, 1 if a < b else -1)]
    last_breath = np.flatnonzero(np.abs(np.array([clip[i].t for i in order]) - LAST_BREATH_S) < 0.1)
    frames = [
        # Played backward, a keyframe's step comes as the keyframe is left.
        Frame(index * period, clip[now].pixels, clip[max(before, now)].keyframe)
        for index, (before, now) in enumerate(pairwise([0, *order]))
    ]
    return frames, float(last_breath[-1] * period)


def _watched(name: str) -> Timeline:
    return play(VideoFile(recordings("video", name)), "adult" if "adult" in name else "infant")


def rate_rows() -> Iterator[list[object]]:
    for name, (label, since) in RATES.items():
        events = _watched(name)
        breaths = events.breaths(between=(since, np.inf))
        shown = events.usual_rate(since)
        timed = 60 / float(np.median(np.diff(breaths))) if len(breaths) > 1 else None
        right = shown and all(abs(rate - label) <= RATE_BPM for rate in (shown, timed) if rate)
        rates = [f"{rate:.1f}" if rate else "none" for rate in (shown, timed)]
        yield [f"`{name}`", label, *rates, len(breaths), "yes" if right else "**no**"]


def pause_rows() -> Iterator[list[object]]:
    held = _watched("ir_adult_holding.mkv")
    right = not held.breaths() and not held.rate_s()
    yield ["`ir_adult_holding.mkv`", len(held.breaths()), "not due", "yes" if right else "**no**"]
    for name, longer in ("three", False), ("seven", True):
        frames, last = to_and_fro(longer)
        events = play(frames, "adult")
        invented = len(events.breaths(between=(last + STILL_S[0] - LAST_BREATH_S, np.inf)))
        delay = (events.raised("apnea") or np.inf) - last
        right = not invented and ON_TIME_S[0] <= delay <= ON_TIME_S[1]
        after = f"{delay:.1f} s" if delay < np.inf else "never"
        yield [f"The pause, after {name} breaths", invented, after, "yes" if right else "**no**"]


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    header = ["Clip", "Label, a minute", "Rate shown", "By the breaths", "Breaths", "Within 2"]
    print_table(header, rate_rows())
    print()
    print_table(["Clip", "Invented breaths", "`apnea` after", "Right"], pause_rows())
