"""The channels of an EDF or CSV file, each as times and values."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from .clock import DAY_S, Clock, read_clock
from .edf import clock_of, is_edf, open_edf
from .table import Table, words

MAX_DAYS = 7
TIME = re.compile(
    r"(elapsed |clock |local )?(time|timestamp|time stamp|datetime|date time|elapsed|onset|start|t)"
    r"( .*)?|seconds|secs?|s|ms|milliseconds"
)
UNITS_S = {"s|secs?|seconds": 1, "ms|msec|millis|milliseconds": 1e-3, "min|minutes": 60}
UNIX_S = 5e8  # no recording is this long, so such a time counts from 1970

Chooser = Callable[[Sequence[str]], Sequence[int]]


class Channel(NamedTuple):
    t: NDArray[np.float64]
    values: NDArray[np.float64]


class Channels(NamedTuple):
    labels: Sequence[str]
    chosen: dict[int, Channel]
    clock: Clock | None


def read_channels(path: Path, choose: Chooser, wanted: str) -> Channels:
    """Reads only the channels that `choose` picks by their labels, and no annotation."""
    channels = _from_edf(path, choose) if is_edf(path) else _from_csv(path, choose, wanted)
    if not channels.chosen:
        has = ", ".join(map(repr, channels.labels)) or "no signal"
        raise InputError(f"{path} needs {wanted}, but has {has}")
    return channels


def time_columns(labels: Sequence[str]) -> list[int]:
    """That of the time, and that of the date if it stands apart."""
    names = [words(label) for label in labels]
    times = [at for at, name in enumerate(names) if TIME.fullmatch(name)]
    dates = [at for at, name in enumerate(names) if name in ("date", "day")]
    return times[:1] + dates[:1]


def read_times(
    table: Table, columns: list[int], cells: list[list[str]], unit_s: float | None = None
) -> tuple[NDArray[np.float64], Clock | None]:
    if ":" not in cells[0][0]:
        return _in_seconds(table, columns[0], table.numbers(cells[0], columns[0]), unit_s)
    if len(cells) > 1 and ":" in cells[1][0]:  # a spreadsheet gave the dates a time of 00:00
        cells[1] = [re.sub(r"T?\d\d?:\d\d.*", "", cell) for cell in cells[1]]
    try:
        t, clock = read_clock([" ".join(row) for row in zip(*cells, strict=True)])
    except ValueError as error:
        raise InputError(f"{table.path}: {error}") from None
    return t, clock if clock.dates or clock.time_s else None


def check_times(path: Path, t: NDArray[np.float64]) -> None:
    if not np.isfinite(t).all():
        raise InputError(f"{path}: row {np.isfinite(t).argmin() + 1} of the data has no time")
    if (back := np.flatnonzero(np.diff(t) < 0)).size:
        row, step = back[0] + 2, t[back[0]] - t[back[0] + 1]
        raise InputError(f"{path}: time runs back by {step:g} s at row {row} of the data")
    if np.abs(t).max() > MAX_DAYS * DAY_S:
        raise InputError(f"{path} runs for more than {MAX_DAYS} days: are its times in seconds?")


def _from_edf(path: Path, choose: Chooser) -> Channels:
    with open_edf(path) as edf:
        chosen = {}
        for at in choose(edf.labels):
            signal = edf.signals[at]
            if not edf.is_continuous:
                raise InputError(f"{path} has gaps between its records (EDF+D): export it whole")
            if not 0 < edf.duration <= MAX_DAYS * DAY_S:
                raise InputError(f"{path} must last from one record to {MAX_DAYS} days")
            values = signal.data
            chosen[at] = Channel(np.arange(len(values)) / signal.sampling_frequency, values)
        return Channels(edf.labels, chosen, clock_of(edf))


def _from_csv(path: Path, choose: Chooser, wanted: str) -> Channels:
    def is_header(labels: list[str]) -> bool:
        return bool(time_columns(labels) and choose(labels))

    table = Table(path, is_header, f"a time and {wanted}")
    times, chosen = time_columns(table.labels), choose(table.labels)
    if (numbers := table.plain_numbers()) is not None:
        t, clock = _in_seconds(table, times[0], numbers[times[0]])
        columns = [numbers[at] for at in chosen]
    else:
        cells = table.cells([*times, *chosen])
        t, clock = read_times(table, times, cells[: len(times)])
        columns = list(map(table.numbers, cells[len(times) :], chosen))
    if t[-1] < t[0] and (np.diff(t) <= 0).all():  # newest first
        t, columns = t[::-1], [column[::-1] for column in columns]
    check_times(path, t)
    if t[0] < 0:
        t, clock = t - t[0], clock and clock._replace(time_s=clock.time_s + t[0])
    channels = {at: Channel(t, column) for at, column in zip(chosen, columns, strict=True)}
    return Channels(table.labels, channels, clock)


def _in_seconds(
    table: Table, column: int, t: NDArray[np.float64], unit_s: float | None = None
) -> tuple[NDArray[np.float64], Clock | None]:
    last_word = words(table.labels[column]).split()[-1]
    unit_s = next((s for names, s in UNITS_S.items() if re.fullmatch(names, last_word)), unit_s)
    if unit_s is None:
        # No signal comes more than 4 s apart, so larger steps are milliseconds.
        step = np.median(np.abs(np.diff(t))) if len(t) > 1 else 0
        unit_s = 1e-3 if step > 4 else 1
        t = t - t.min() if unit_s < 1 and t.min() * unit_s < UNIX_S else t
    t = t * unit_s
    if UNIX_S < t.min() < 10 * UNIX_S:
        return t - t.min(), Clock.at(datetime.fromtimestamp(t.min()))
    return t, None
