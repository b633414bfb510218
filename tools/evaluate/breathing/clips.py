"""Rates read from the real clips, by the default method and by the published one."""

import argparse
from collections.abc import Iterable

import numpy as np

from apnea_edge.events import Event
from apnea_edge.papers.jayatilaka.breaths import edge_centroid_events
from apnea_edge.recordings.video import VideoFile
from apnea_edge.settings.profiles import ProfileName
from apnea_edge.settings.schema import Settings
from tools.harness.timeline import Timeline, new_pipeline
from tools.recordings import recordings

from .._table import print_table

# Each clip's label, and the time from which it holds.
LABELS: dict[str, tuple[int | str, float]] = {
    "infant_daylight.mp4": (32, 0),
    "infant_night.mp4": (47, 17),
    "adult_chest.mp4": (15, 0),
    "adult_thermal_paced.avi": (15, 0),
    "adult_thermal_free.avi": (21, 0),
    "empty_rails_night.mkv": ("none", 0),
    "thermal_empty.avi": ("none", 0),
    "candle.mp4": ("none", 0),
    "crane_sway.mp4": ("none", 0),
    "toy_moving.mp4": ("none", 0),
    "people_come_and_go.mp4": ("not labelled", 0),
}


def reading(events: Iterable[Event], since: float) -> str:
    breaths = Timeline(events).breaths(between=(since, np.inf))
    if len(breaths) < 2:
        return f"{len(breaths)} breaths"
    return f"{60 / np.median(np.diff(breaths)):.1f} ({len(breaths)} breaths)"


def row(name: str) -> list[object]:
    (label, since), path = LABELS[name], recordings("video", name)
    profile: ProfileName = "adult" if name.startswith("adult") else "infant"
    settings = Settings(profile=profile)
    ours = reading(new_pipeline(profile).run(VideoFile(path)), since)
    published = reading(edge_centroid_events(VideoFile(path), settings), since)
    return [f"`{name}`", label, ours, published]


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    print_table(["Clip", "Label, a minute", "Default", "Edge centroid"], map(row, LABELS))
