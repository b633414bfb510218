"""Scores your own labelled videos, or the AIR-400 benchmark, beside a constant guess.

A video's label is its row in a `rates.csv` with the columns `video,rate_bpm`. Or, as in AIR-400, it
is the waveform `respiration` in NAME.hdf5, beside NAME.mp4 or in `out/`. The reading is the median
of the rate shown. The guess is the mean of all the labels. Errors are mean absolute errors.
"""

import argparse
import os
import sys
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from apnea_edge.errors import InputError
from apnea_edge.recordings.video import VideoFile
from apnea_edge.settings.profiles import PROFILES, ProfileName
from tools.harness.timeline import play
from tools.scenes.verdict import each_scene, share

from .._table import print_table
from ._labels import Labelled, find

HEADER = [
    *("Folder", "Videos with a reading", "Time with a reading", "Error, a minute"),
    *("The guess's, on the same videos", "The guess's, on all"),
]


class Read(NamedTuple):
    label: float
    reading: float | None
    rate_s: float
    seconds: float


def score(labelled: Labelled, profile: ProfileName) -> tuple[dict[str, Any], Read]:
    events = play(VideoFile(labelled.video), profile)
    seconds = events.summary.duration_s
    label = labelled.rate_bpm(seconds, profile)
    return {}, Read(label, events.usual_rate(), events.rate_s(), seconds)


def _error(errors: list[float]) -> str:
    return f"{np.mean(np.abs(errors)):.2f}" if errors else "none"


def row(name: str, videos: list[Read], guess: float) -> list[object]:
    """Videos with no reading may be the hard ones, so the guess is also scored without them."""
    return [
        name,
        share(each.reading for each in videos),
        f"{sum(each.rate_s for each in videos) / sum(each.seconds for each in videos):.0%}",
        _error([each.reading - each.label for each in videos if each.reading]),
        _error([guess - each.label for each in videos if each.reading]),
        _error([guess - each.label for each in videos]),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--profile", choices=PROFILES, default="infant")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--verbose", action="store_true")
    given = parser.parse_args()
    try:
        found, unlabelled = find(given.folder)
        for video in unlabelled:
            print(f"{video}: left out, as it has no label", file=sys.stderr)
        results = each_scene(partial(score, profile=given.profile), found, given)
    except (InputError, OSError) as error:
        sys.exit(str(error))
    videos = [read for _, read in results]
    folders: dict[str, list[Read]] = {}
    for labelled, read in zip(found, videos, strict=True):
        name = os.path.relpath(labelled.video.parent, given.folder)
        folders.setdefault(f"`{name}`", []).append(read)
    groups = (folders if len(folders) > 1 else {}) | {"**All**": videos}
    guess = float(np.mean([each.label for each in videos]))
    print_table(HEADER, (row(name, group, guess) for name, group in groups.items()))
    print(f"\nThe constant guess is {guess:.1f} a minute.")
