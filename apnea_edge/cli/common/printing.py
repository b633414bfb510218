"""Events as JSON lines, or in words."""

import click
import msgspec
from msgspec import UNSET

from ...events import (
    Alarm,
    Arming,
    Event,
    Movement,
    Pause,
    RespiratoryEvent,
    Severity,
    State,
    Summary,
    Window,
)
from ...outputs.words import SIMULATED_CAUSE, arming_words, span

SHORTEST_INDEXED_S = 1800  # an hourly figure from less would mislead


def print_json(event: Event) -> None:
    click.echo(msgspec.json.encode(event).decode())


def print_words(event: Event) -> None:
    """Breaths and readings are too many to print."""
    if isinstance(event, Summary):
        click.echo(_summary(event))
    elif words := _words(event):
        colour = "red" if isinstance(event, Alarm) and event.active else None
        click.secho(f"{clock(event.t):>8}  {words}", fg=colour)


def clock(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def _words(event: Event) -> str | None:
    match event:
        case Alarm(name=name, active=True):
            return f"ALARM {name}: {event.message}"
        case Alarm(name=name, reason=reason):
            return f"{name} cleared ({reason})"
        case Arming(state=state, reason=reason, origin=origin):
            return arming_words(state, reason, origin)
        case State(state=state, rate_bpm=rate):
            return f"{state}, {rate:.0f} a minute" if rate else state
        case Pause():
            return f"pause of {event.duration_s:.1f} s"
        case Movement():
            return f"movement ({event.kind.replace('_', ' ')}) for {event.duration_s:.1f} s"
        case Severity():
            return f"pauses over 15 s in the last {event.window_s:.0f} s: {event.pauses}"
        case Window(abnormal=True):
            sure = f"confidence {event.confidence:.2f}"
            return f"abnormal breathing for {event.duration_s:.0f} s ({sure})"
        case RespiratoryEvent():
            cause = "" if event.cause == "unknown" else f", {event.cause} ({SIMULATED_CAUSE})"
            drop = f", SpO2 down {event.desaturation:g}" if event.desaturation else ""
            return f"{event.kind} of {event.duration_s:.0f} s{drop}{cause}"
    return None


def _summary(summary: Summary) -> str:
    rows: dict[str, object] = {
        "Length": clock(summary.duration_s),
        "Observed": clock(summary.observed_s),
        "Breaths": summary.breaths or "none found",
        "Rate": f"{summary.rate_bpm:.1f} a minute" if summary.rate_bpm else "not measured",
        "Pauses": summary.pauses,
        **_indices(summary),
    }
    if summary.vahi is not UNSET:
        enough = summary.observed_s >= SHORTEST_INDEXED_S
        rows["VAHI"] = summary.vahi if enough else _too_short(summary.observed_s, "observed time")
    return "\n" + "\n".join(f"{k:<10}{v}" for k, v in rows.items())


def _indices(summary: Summary) -> dict[str, str]:
    if summary.scored_s is UNSET or summary.unscored_s is UNSET:
        return {}
    time = "sleep" if summary.index_basis == "sleep" else "observed time"
    band = f" ({summary.ahi_band})" if summary.ahi_band else ""
    figures = {
        "AHI": (summary.ahi, f"an hour of {time}{band}"),
        "  REM": (summary.ahi_rem, "an hour"),
        "  NREM": (summary.ahi_nrem, "an hour"),
        "Apneas": (summary.apnea_index, f"an hour of {time} (an AHI needs SpO2)"),
        "ODI": (summary.odi, f"desaturations an hour of {time}"),
    }
    rows = {
        name: f"{value} {unit}" for name, (value, unit) in figures.items() if value is not UNSET
    }
    if summary.scored_s < SHORTEST_INDEXED_S:
        rows = {"Indices": _too_short(summary.scored_s, time)}
    left_out = f"{clock(summary.unscored_s)} more had no valid signal"
    return rows | {"Scored": f"{clock(summary.scored_s)} of {time}; {left_out}"}


def _too_short(seconds: float, time: str) -> str:
    return f"not given: {span(seconds)} of {time} is too short for an hourly figure"
