"""Sleep stages from EDF+ annotations, or from a CSV file of `onset_s,stage`."""

import re
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...sleep import Hypnogram, Sleep
from .channels import check_times, read_times, time_columns
from .clock import Clock
from .edf import clock_of, is_edf, open_edf
from .table import Table, words

EPOCH_S = 30
STAGES = {
    Sleep.WAKE: r"w|wake|awake|wk|0",
    Sleep.NREM: r"(n|s|nrem ?)?[1-4]|n|nrem|non rem|light|deep|sws",
    Sleep.REM: r"r|rem|5",
    Sleep.UNKNOWN: r"a|art[ei]fact|m|mt|movement( time)?|unknown|unscored|u|6|9",
}

Epoch = tuple[float, float, Sleep]  # onset, duration, stage


def read_hypnogram(path: Path) -> tuple[Hypnogram, Clock | None]:
    epochs, clock = _from_edf(path) if is_edf(path) else _from_csv(path)
    if not any(stage in (Sleep.NREM, Sleep.REM) for *_, stage in epochs):
        raise InputError(f"{path} holds no stage of sleep")
    changes = {-np.inf: Sleep.UNKNOWN}
    following = [onset for onset, *_ in epochs[1:]] + [np.inf]
    for (onset, duration, stage), next_onset in zip(epochs, following, strict=True):
        changes[onset] = stage
        if onset + duration < next_onset:
            changes[onset + duration] = Sleep.UNKNOWN
    return Hypnogram(np.array(list(changes)), np.array(list(changes.values()))), clock


def _stage(label: str) -> Sleep | None:
    if re.fullmatch(r"-\d|-*|(sleep stage )?\?", label, re.IGNORECASE):
        return Sleep.UNKNOWN
    name = re.sub(r"\b(sleep|stage)\b", "", words(re.sub(r"[.,]0+$", "", label))).strip()
    return next((stage for stage, names in STAGES.items() if re.fullmatch(names, name)), None)


def _from_edf(path: Path) -> tuple[list[Epoch], Clock | None]:
    with open_edf(path) as edf:
        staged = [(each, _stage(each.text)) for each in edf.annotations]
        clock = clock_of(edf)
    # A marker such as "Lights off" is no stage. A stage with no duration lasts until the next.
    epochs = [(note.onset, note.duration or np.inf, stage) for note, stage in staged if stage]
    if epochs and epochs[-1][1] == np.inf:
        epochs[-1] = (epochs[-1][0], EPOCH_S, epochs[-1][2])
    return sorted(epochs), clock


def _from_csv(path: Path) -> tuple[list[Epoch], Clock | None]:
    def columns(labels: list[str], pattern: str) -> list[int]:
        return [at for at, label in enumerate(labels) if re.search(pattern, words(label))][:1]

    table = Table(
        path, lambda row: bool(time_columns(row) and columns(row, "stage")), "onset_s and stage"
    )
    times, lengths = time_columns(table.labels), columns(table.labels, r"^duration( s)?$")
    *cells, labels = table.cells([*times, *lengths, *columns(table.labels, "stage")])
    onsets, clock = read_times(table, times, cells[: len(times)], unit_s=1)
    stages = {label: _stage(label) for label in labels}
    if unknown := [label for label, stage in stages.items() if stage is None]:
        raise InputError(f"{path}: {unknown[0][:40]!r} is no stage: use W, N1, N2, N3 or R")
    if "4" in stages and Sleep.REM not in stages.values():
        raise InputError(f"{path}: stage 4 could be deep sleep or REM: write N3 or R")
    order = np.argsort(onsets, kind="stable")
    check_times(path, onsets[order])
    durations = np.full(len(onsets), np.inf)
    durations[order[-1]] = EPOCH_S
    if lengths:
        durations = np.fmin(table.numbers(cells[-1], lengths[0]), np.inf)
    return [(onsets[at], durations[at], stages[labels[at]] or Sleep.UNKNOWN) for at in order], clock
