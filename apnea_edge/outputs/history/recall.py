"""Puts a night together from the runs in the history."""

from array import array
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from math import ceil, floor

from msgspec import UNSET
from msgspec.structs import replace

from ...errors import InputError
from ...events import Breath, Event, Oximetry, Pause, State, Summary
from ...settings.profiles import PROFILES
from ..night import Night
from ..traces import HZ, Trace
from .database import History, Run

LOOK_BACK_S = 15  # a `state` comes every 10 s
LONGEST_TRACE_S = 3600
CLOCK_SLACK_S = 60


def recall(file: History, seconds: float, until: float | None = None) -> Night:
    """At most `seconds` up to a Unix time, or else up to the end of the history."""
    runs = file.runs()
    if not runs:
        raise InputError("the history is empty")
    until = _end(runs[-1]) if until is None else until
    since = until - seconds
    inside = [index for index, run in enumerate(runs) if run.began <= until and _end(run) >= since]
    if not inside:
        first, last = (_words(t) for t in (runs[0].began, _end(runs[-1])))
        raise InputError(f"nothing was recorded then; the history runs from {first} to {last}")
    placed = list(_in_order(runs[: inside[-1] + 1], since))[::-1]
    # A time between two runs is shown as off, but the night is cut to what was recorded.
    since, until = max(since, placed[0][1]), min(until, _end(placed[-1][0]))

    events: list[Event] = []
    traces: list[Trace] = []
    for run, began in placed:
        start, end = since - began, min(until - began, run.duration_s)
        recorded = list(_events(file, run, start, end))
        recorded += _unfinished_pause(recorded, end)
        for index, each in enumerate(recorded):  # in place, or the night would be held twice
            recorded[index] = replace(each, t=max(each.t - start, 0))
        events += recorded
        for trace in file.traces(run, start - LONGEST_TRACE_S, end):
            first_at = max(ceil((start - trace.t) * HZ), 0)
            if values := trace.values[first_at : floor((end - trace.t) * HZ) + 1]:
                packed = array("f", values)  # an eighth of the memory, which a Pi is short of
                traces.append(Trace(trace.t + first_at / HZ - start, packed))
    stops = [began + run.duration_s - since for run, began in placed[:-1]]
    newest = placed[-1][0]
    night = Night(
        newest.device_id, PROFILES[newest.profile], until - since, events, traces, since, stops
    )
    if any(run.began - began > CLOCK_SLACK_S for run, began in placed):
        night.notes.append("The clock was set back, so times before a restart are approximate.")
    return night


def _in_order(runs: list[Run], since: float) -> Iterator[tuple[Run, float]]:
    """Newest first, with when each began. A run ended before the next, whatever its clock said."""
    began = float("inf")
    for run in reversed(runs):
        began = min(run.began, began - run.duration_s - 0.001)
        if began + run.duration_s < since:
            return
        yield run, began


def _events(file: History, run: Run, start: float, end: float) -> Iterator[Event]:
    """What stood at the start, and then what happened. A run's summary is not the night's."""
    yield from file.alarms_raised(run, start)
    for event in file.events(run, start - LOOK_BACK_S if start > 0 else -1, end + 0.0005):
        if isinstance(event, Oximetry):
            event = replace(event, spo2=_shared(event.spo2), pulse_bpm=_shared(event.pulse_bpm))
        if not isinstance(event, Summary) and (event.t >= start or isinstance(event, State)):
            yield replace(event, run_id=UNSET, seq=UNSET)


@lru_cache(512)
def _shared(reading: float | None) -> float | None:
    """A night has some 100,000 readings, but few different ones, so equal ones share an object."""
    return reading


def _unfinished_pause(events: list[Event], end: float) -> list[Event]:
    """A pause is stored once it is over, so a power cut would hide the one that matters most."""
    since, paused = None, False
    for event in events:
        if isinstance(event, State):
            paused = event.state == "paused"
            since = since if event.state in ("paused", "breathing") else event.t
        elif isinstance(event, Breath):
            since, paused = event.t, False
    if since is None or not paused:
        return []
    if any(isinstance(each, Pause) and each.t + each.duration_s > since + 1 for each in events):
        return []
    return [Pause(since, round(end - since, 2))]


def _end(run: Run) -> float:
    return run.began + run.duration_s


def _words(unix_time: float) -> str:
    return f"{datetime.fromtimestamp(unix_time):%Y-%m-%d %H:%M}"
