"""The three adult sleep studies. Scoring sees their effort and SpO2, and nothing else."""

import csv
from typing import NamedTuple

from apnea_edge.recordings.polygraphy.hypnogram import read_hypnogram
from apnea_edge.recordings.polygraphy.recording import Recording, read_recording
from apnea_edge.settings.profiles import ADULT
from apnea_edge.sleep_stages import Hypnogram
from tools.recordings import recordings

from ._agreement import Interval

NAMES = ("night1", "night2", "night5")


class Night(NamedTuple):
    name: str
    recording: Recording
    hypnogram: Hypnogram
    reference: list[Interval]  # its apneas and hypopneas, awake or asleep


def read_night(name: str, channel: str = "Effort RIP") -> Night:
    with recordings("nights", f"{name}_events.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["type"].endswith("pnea")]
    return Night(
        name,
        read_recording(recordings("nights", f"{name}.edf"), ADULT, [channel], "SpO2"),
        read_hypnogram(recordings("nights", f"{name}_stages.csv"))[0],
        [(float(row["onset_s"]), float(row["duration_s"])) for row in rows],
    )
