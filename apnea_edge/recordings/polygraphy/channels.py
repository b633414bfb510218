"""The channels of an EDF or CSV file, each as times and values."""

import logging
from array import array
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from .clock import DAY_S, Clock
from .edf import EdfFile, is_edf
from .table import Numbers, Table
from .times import MAX_DAYS, Times, time_columns, too_long, usual_step

log = logging.getLogger(__name__)

FASTEST_HZ = 50_000
GAP_S = 60  # a longer wait for a row is worth a warning

Chooser = Callable[[Sequence[str]], Sequence[int]]


class Channel(NamedTuple):
    """It is read a stretch at a time, as a long and fast one would not fit in memory."""

    step_s: float
    end_s: float
    between: Callable[[float, float], tuple[Numbers, Numbers]]  # two times to times and values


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


def _from_edf(path: Path, choose: Chooser) -> Channels:
    edf, chosen = EdfFile(path), {}
    for at in choose(edf.labels):
        if not 0 < edf.duration_s <= MAX_DAYS * DAY_S:
            raise InputError(f"{path} must last from one record to {MAX_DAYS} days")
        if not 0 < (hz := edf.rate_hz(at)) <= FASTEST_HZ:
            raise InputError(f"{path}: {edf.labels[at]!r} is at {hz:g} Hz, not up to {FASTEST_HZ}")
        chosen[at] = Channel(1 / hz, edf.duration_s, partial(edf.samples, at))
    if chosen and not edf.is_continuous():
        raise InputError(f"{path} has gaps between its records (EDF+D): export it whole")
    return Channels(edf.labels, chosen, edf.clock)


def _from_csv(path: Path, choose: Chooser, wanted: str) -> Channels:
    def is_header(labels: list[str]) -> bool:
        return bool(time_columns(labels) and choose(labels))

    table = Table(path, is_header, f"a time and {wanted}")
    timing = time_columns(table.labels)
    # Seven digits are more than any sensor has, and take half the memory.
    times, stores = Times(table, timing), {at: array("f") for at in choose(table.labels)}
    for block in table.blocks([*timing, *stores]):
        times.add(*block[: len(timing)])
        for (at, store), cells in zip(stores.items(), block[len(timing) :], strict=True):
            numbers = table.numbers(cells, at, first_row=len(store))
            store.frombytes(np.where(abs(numbers) < 1e30, numbers, np.nan).astype("f").tobytes())
    t, clock = times.finish()
    order = slice(None, None, -1 if t[-1] < t[0] and (t[1:] <= t[:-1]).all() else 1)  # newest first
    t = np.ascontiguousarray(t[order])
    times.bridge(t, clock)
    _check_steps(table, t, order)
    if (start_s := t[0]) < 0:
        t -= start_s
        clock = clock and clock.plus(start_s)
    if t[-1] > MAX_DAYS * DAY_S:
        raise too_long(path)
    _spread_within_seconds(path, t)
    step_s, channels = usual_step(t), {}
    for at, store in stores.items():
        between = partial(_between, t, np.frombuffer(store, np.float32)[order])
        channels[at] = Channel(step_s, t[-1] + step_s, between)
    return Channels(table.labels, channels, clock)


def _check_steps(table: Table, t: Numbers, order: slice) -> None:
    steps, rows = np.diff(t, prepend=t[0]), range(len(t))[order]
    if steps[at := int((steps < 0).argmax())] < 0:
        raise InputError(f"{table.place(rows[at])}: time runs back by {-steps[at]:g} s")
    if steps[at := int(steps.argmax())] > max(GAP_S, 2 * usual_step(t)):
        count = (steps > GAP_S).sum()
        others = f", the longest of {count}" if count > 1 else ""
        words = "%s: it comes after a gap of %.0f s%s, which is not scored"
        log.warning(words, table.place(rows[at]), steps[at], others)


def _spread_within_seconds(path: Path, t: Numbers) -> None:
    """In place, where many rows share each time because its fractions were not saved."""
    if usual_step(t) != 1 or (t[1:] == t[:-1]).mean() < 0.4:
        return
    log.warning("%s has many rows to each second, so they are spread evenly over it", path)
    firsts = np.flatnonzero(np.r_[True, t[1:] != t[:-1]]).tolist()
    for first, stop in zip(firsts, [*firsts[1:], len(t)], strict=True):
        t[first:stop] += np.arange(stop - first) / (stop - first)


def _between(
    t: Numbers, values: NDArray[np.float32], start_s: float, stop_s: float
) -> tuple[Numbers, Numbers]:
    rows = slice(*np.searchsorted(t, [start_s, stop_s]))
    return t[rows], values[rows].astype(float)
