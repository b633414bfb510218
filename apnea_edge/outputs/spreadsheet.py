"""A night's events as CSV, one a row."""

import csv
import io
import re

import msgspec

from .night import Night
from .words import SIMULATED_CAUSE, plain

COLUMNS = (
    *("source", "time", "t", "type", "duration_s", "interval_ms", "state", "rate_bpm"),
    *("name", "active", "priority", "pauses", "window_s", "observed_s", "kind", "cause"),
    *("desaturation", "spo2", "pulse_bpm", "abnormal", "confidence", "message", "reason", "origin"),
)


def as_csv(night: Night) -> bytes:
    rows = [msgspec.to_builtins(each) for each in night.events if each.type != "infant"]
    rows += [{"t": t, "type": "state", "state": "off"} for t in night.stops]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(COLUMNS)
    for row in sorted(rows, key=lambda row: row["t"]):
        time = night.local_time(row["t"])
        row |= {
            "source": night.name,
            "time": time and time.isoformat(timespec="milliseconds"),
            "t": round(row["t"], 3),
        }
        if row.get("cause", "unknown") != "unknown":
            row["message"] = f"the cause is given {SIMULATED_CAUSE}"
        writer.writerow(_cell(row.get(column)) for column in COLUMNS)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel guesses a code page


def _cell(value: object) -> object:
    """Text must not run as a formula, even where a spreadsheet splits rows at semicolons."""
    if not isinstance(value, str):
        return value
    return re.sub(r"""(^|;)(?=[\s"]*[=+@-])""", r"\1'", plain(value))
