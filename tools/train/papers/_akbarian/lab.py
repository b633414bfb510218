"""A sleep lab's own videos: FOLDER/train and FOLDER/test, with NAME.csv beside each video."""

import argparse
from functools import partial
from pathlib import Path

import numpy as np

from apnea_edge.errors import InputError
from apnea_edge.events import Cause
from apnea_edge.recordings.polygraphy.table import Table, words
from apnea_edge.recordings.video import VideoFile
from apnea_edge.settings.profiles import PROFILES, Profile

from .cases import Study, study
from .flow import Clip, clips_of
from .subjects import MORE_SEEDS, subject, subjects
from .videos import Label, Video

COLUMNS = ("onset s", "duration s", "type")
MARKS = ("chest x", "chest y", "abdomen x", "abdomen y")  # optional, as fractions of the frame
CAUSES: tuple[Cause, ...] = ("obstructive", "central", "mixed")
SHORTEST_S = 2


def options(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    add = parser.add_argument
    add("--videos", type=Path, metavar="FOLDER", help="a lab's videos, in place of simulation")
    add("--profile", choices=PROFILES, default="adult", help="of those videos (adult)")
    add("--work", type=Path, default=Path("build/cause"), help="for cache and models (build/cause)")
    add("--papers", action="store_true", help="only the paper's models, which need no detector")
    return parser


def studies_for(split: str, chosen: argparse.Namespace) -> list[Study]:
    return [study(video, chosen.work) for video in _videos_for(split, chosen)]


def clips_for(split: str, chosen: argparse.Namespace) -> list[Clip]:
    """The obstructive and central apneas."""
    found = _videos_for(split, chosen)
    if split == "train" and not chosen.videos:
        found += [subject(seed, split) for seed in MORE_SEEDS]
    clips = (clip for video in found for clip in clips_of(video, chosen.work))
    return [clip for clip in clips if clip.label.cause != "mixed"]


def _videos_for(split: str, chosen: argparse.Namespace) -> list[Video]:
    profile = PROFILES[chosen.profile]
    return videos(chosen.videos / split, profile) if chosen.videos else subjects(split)


def videos(folder: Path, profile: Profile) -> list[Video]:
    files = sorted(path for path in folder.glob("[!.]*") if path.is_file())
    tables = {path.stem: path for path in files if path.suffix.lower() == ".csv"}
    found = []
    for path in files:
        if path.stem not in tables:
            raise InputError(f"{path} has no {path.stem}.csv beside it")
        if path != tables[path.stem]:
            identity = f"{path.resolve()} {path.stat().st_size} {path.stat().st_mtime_ns}"
            labels = read_labels(tables[path.stem])
            found.append(Video(path.stem, profile, labels, partial(VideoFile, path), identity))
    if not found:
        raise InputError(f"{folder} holds no videos")
    return found


def read_labels(path: Path) -> list[Label]:
    """The typed apneas. Rows of any other type, such as hypopneas, are left out."""
    table = Table(path, lambda row: {*COLUMNS} <= {*map(words, row)}, "onset_s, duration_s, type")
    names = [words(label) for label in table.labels]
    wanted = [names.index(name) for name in COLUMNS + MARKS * ({*MARKS} <= {*names})]
    onsets, durations, types, *marks = table.cells(wanted)
    columns = zip((onsets, durations, *marks), wanted[:2] + wanted[3:], strict=True)
    rows = np.array([table.numbers(cells, column) for cells, column in columns]).T
    labels = []
    for (onset, duration, *places), kind in zip(rows.tolist(), map(words, types), strict=True):
        cause = next((cause for cause in CAUSES if cause in kind and "hypop" not in kind), None)
        if cause is None:
            continue
        if not (0 <= onset < np.inf and SHORTEST_S <= duration <= 600):
            raise InputError(f"{path}: an apnea cannot begin at {onset} s and last {duration} s")
        is_marked = places and np.isfinite(places).all()
        marked = 2 * np.reshape(places, (2, 2)) - 1 if is_marked else None
        labels.append(Label(onset, onset + duration, cause, marked))
    return labels
