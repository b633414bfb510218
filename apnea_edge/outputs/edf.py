"""A night as EDF+, for the viewers that sleep clinics use."""

import io
from collections.abc import Iterator
from math import ceil

import numpy as np
from edfio import Edf, EdfAnnotation, EdfSignal, Recording
from numpy.typing import NDArray

from ..events import Movement, Oximetry, Pause, RespiratoryEvent, Severity
from .night import OBSERVED, Night, end_of
from .traces import HZ
from .words import SIMULATED_CAUSE, STATES, plain

RANGE = 16  # usual breaths, to each side
READING_S = 11  # how long an oximeter's reading stands
YEARS = range(1985, 2085)  # all that EDF can say


def as_edf(night: Night) -> bytes:
    seconds = max(ceil(night.duration_s - 1e-6), 1)
    chest = _chest(night, seconds)
    signals = [
        _signal("Resp chest", np.nan_to_num(chest), HZ, "a.u.", -RANGE, RANGE),
        # EDF has no missing value, and a flat line alone would read as an apnea.
        _signal("Measured", np.isfinite(chest).astype(float), HZ, "", 0, 1),
    ]
    if readings := night.of(Oximetry):
        spo2, pulse = np.zeros((2, seconds))
        for each in readings:
            held = slice(int(each.t), int(each.t) + READING_S)
            spo2[held], pulse[held] = each.spo2 or 0, each.pulse_bpm or 0
        signals += [
            _signal("SpO2", spo2, 1, "%", 0, 100),
            _signal("Pulse", pulse, 1, "bpm", 0, 400),
        ]
    start = night.local_time(0)
    start = start if start and start.year in YEARS else None
    file = io.BytesIO()
    Edf(
        signals,
        recording=Recording(startdate=start.date() if start else None, equipment_code="apnea-edge"),
        starttime=start.time() if start else None,
        data_record_duration=1,
        annotations=[
            EdfAnnotation(round(t, 3), round(duration_s, 3), plain(text))
            for t, duration_s, text in sorted(_annotations(night))
        ],
    ).write(file)
    return file.getvalue()


def _chest(night: Night, seconds: int) -> NDArray[np.float64]:
    chest = np.full(seconds * HZ, np.nan)
    for t, values in night.traces:
        at = round(t * HZ) + np.arange(len(values))
        inside = (at >= 0) & (at < len(chest))
        chest[at[inside]] = np.asarray(values)[inside]
    return chest


def _signal(
    label: str, values: NDArray[np.float64], hz: int, unit: str, low: int, high: int
) -> EdfSignal:
    steps = 32767 // high * high  # so that 0 and whole numbers are exact
    return EdfSignal(
        values.clip(low, high),
        hz,
        label=label,
        physical_dimension=unit,
        physical_range=(low, high),
        digital_range=(steps * low // high, steps),
    )


def _annotations(night: Night) -> Iterator[tuple[float, float, str]]:
    for span in night.spans:
        if span.state not in OBSERVED:
            yield span.start, span.seconds, f"Not observed: {STATES[span.state].lower()}"
    for alarm, end, _ in night.episodes:
        yield alarm.t, end - alarm.t, f"Alarm: {alarm.name}"
    for spell in night.periodic:
        yield spell[0].t, end_of(spell[-1]) - spell[0].t, "Periodic breathing"
    for event in night.events:
        match event:
            case Pause():
                yield event.t, event.duration_s, "Pause"
            case Movement():
                yield event.t, event.duration_s, f"Movement: {event.kind.replace('_', ' ')}"
            case Severity() if event.pauses:
                start = max(event.t - event.window_s, 0)
                yield start, event.t - start, f"Pauses over 15 s: {event.pauses}"
            case RespiratoryEvent():
                cause = "" if event.cause == "unknown" else f": {event.cause}, {SIMULATED_CAUSE}"
                yield event.t, event.duration_s, event.kind.capitalize() + cause
