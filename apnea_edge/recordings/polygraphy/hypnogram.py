"""Sleep stages from EDF+ annotations, or from a CSV file of `onset_s,stage`."""

import logging
import re
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...sleep_stages import Hypnogram, Sleep
from .clock import Clock
from .edf import EdfFile, is_edf
from .table import Numbers, Table, words
from .times import Times, time_columns, usual_step

log = logging.getLogger(__name__)

EPOCH_S = 30
MAX_STAGES = 200_000
STAGES = {
    Sleep.WAKE: r"w|wake|awake|wk|0",
    Sleep.NREM: r"(n|s|nrem ?)?[1-4]|n|nrem|non rem|light|deep|sws",
    Sleep.REM: r"r|rem|5",
    Sleep.UNKNOWN: r"a|art|art[ei]fact|uns|m|mt|movement( time)?|unknown|unscored|u|6|9",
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
    edf, staged = EdfFile(path), set[Epoch]()
    # A marker such as "Lights off" is no stage. A stage with no duration lasts until the next.
    for note in edf.annotations():
        if stage := _stage(note.text):
            staged.add((note.onset, note.duration or np.inf, stage))
        if len(staged) > MAX_STAGES:
            raise InputError(f"{path} has more than {MAX_STAGES:,} stages")
    epochs = sorted(staged)
    if epochs and epochs[-1][1] == np.inf:
        epochs[-1] = (epochs[-1][0], EPOCH_S, epochs[-1][2])
    return epochs, edf.clock


def _from_csv(path: Path) -> tuple[list[Epoch], Clock | None]:
    def is_header(row: list[str]) -> bool:
        return bool(_onset_columns(row) and _column(row, "stage"))

    table = Table(path, is_header, "onset_s and stage", MAX_STAGES)
    timing, lengths = _onset_columns(table.labels), _column(table.labels, r"^duration( s\w*)?$")
    *cells, labels = table.cells([*timing, *lengths, *_column(table.labels, "stage")])
    stages = {label: _stage(label) for label in dict.fromkeys(labels)}
    if unknown := [label for label, stage in stages.items() if stage is None]:
        where = table.place(labels.index(unknown[0]))
        raise InputError(f"{where}: {unknown[0][:40]!r} is no stage: use W, N1, N2, N3 or R")
    if (
        any(re.fullmatch(r"4([.,]0+)?", each) for each in stages)
        and Sleep.REM not in stages.values()
    ):
        raise InputError(f"{path}: stage 4 could be deep sleep or REM: write N3 or R")
    onsets, clock = _onsets(table, timing, cells[: len(timing)])
    order = np.argsort(onsets, kind="stable")
    durations = np.full(len(onsets), np.inf)
    durations[order[-1]] = EPOCH_S
    if lengths:
        durations = np.fmin(table.numbers(cells[-1], lengths[0]), np.inf)
        if durations[row := int(durations.argmin())] < 0:
            raise InputError(f"{table.place(row)}: a stage cannot last {durations[row]:g} s")
    return [(onsets[at], durations[at], stages[labels[at]] or Sleep.UNKNOWN) for at in order], clock


def _column(labels: list[str], pattern: str) -> list[int]:
    return [at for at, label in enumerate(labels) if re.search(pattern, words(label))][:1]


def _onset_columns(labels: list[str]) -> list[int]:
    return time_columns(labels) or _column(labels, r"^epoch( (no|number|index))?$")


def _onsets(
    table: Table, columns: list[int], cells: list[list[str]]
) -> tuple[Numbers, Clock | None]:
    times = Times(table, columns, unit_s=1)
    times.add(*cells)
    onsets, clock = times.finish()
    steps = np.diff(onsets)
    if not time_columns(table.labels) and not clock and abs(usual_step(onsets)) <= 1:
        first = min(onsets.min(), 1)
        text = "%s numbers its epochs: each is taken to last %d s, and number %g to come first"
        log.warning(text, table.path, EPOCH_S, first)
        return EPOCH_S * (onsets - first), None
    if (steps == usual_step(onsets)).sum() > len(steps) / 2:  # only then can a step be measured
        times.bridge(onsets, clock)
    if usual_step(onsets) > 0 and (back := np.flatnonzero(np.diff(onsets) < 0)).size:
        log.warning("%s: time runs back, so the rows are sorted", table.place(back[0] + 1))
    return onsets, clock
