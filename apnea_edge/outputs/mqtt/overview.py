"""One message that holds all that a hub's dashboard shows."""

from collections.abc import Mapping
from typing import Any, TypeVar

from ...alarms.table import ALARMS, OXIMETER_ALARMS
from ...events import (
    Alarm,
    AlarmName,
    Arming,
    Event,
    Oximetry,
    Pause,
    RespiratoryEvent,
    Severity,
    State,
)

EVERY_S = 10  # faster readings would swamp a hub's database
OXIMETRY_FRESH_S = 15
MISSED_S = 300  # long enough for a hub to be back after the broker is
BOARD = ("temperature_c", "undervoltage_now", "disk_free_mb", "cpu_percent", "memory_mb")

Kind = TypeVar("Kind")


class Overview:
    def __init__(self, has_oximeter: bool) -> None:
        self._unwatched = () if has_oximeter else OXIMETER_ALARMS
        self._latest: dict[type, Any] = {}
        self._alarms: dict[AlarmName, Alarm] = {}
        self._readings: dict[str, object] = {}
        self._missed: Alarm | None = None
        self._missed_until = 0.0

    def note(self, event: Event) -> None:
        self._latest[type(event)] = event
        if isinstance(event, Alarm):
            self._alarms[event.name] = event

    def note_delivery(self, raised: Alarm, t: float) -> None:
        """An alarm that was over before the broker got it has rung no phone."""
        if not self._alarms[raised.name].active:
            urgency = list(ALARMS).index
            self._missed = min(raised, self._missed or raised, key=lambda each: urgency(each.name))
            self._missed_until = t + MISSED_S

    def sample(self, t: float, fps: float | None, board: Mapping[str, object]) -> None:
        """Readings change only here. Whatever is not measured is None."""
        state, severity, pause = self._last(State), self._last(Severity), self._last(Pause)
        oximetry, scored = self._last(Oximetry), self._last(RespiratoryEvent)
        if oximetry and t - oximetry.t > OXIMETRY_FRESH_S:
            oximetry = None
        if t > self._missed_until:
            self._missed = None
        self._readings = {
            "state": state.state if state else "searching",
            "rate_bpm": state and state.rate_bpm,
            "severity": severity.pauses if severity and severity.observed_s else None,
            "last_pause_s": pause and pause.duration_s,
            "last_pause_time": pause and pause.time,
            "spo2": oximetry and oximetry.spo2,
            "pulse_bpm": oximetry and oximetry.pulse_bpm,
            "last_event": scored and scored.kind,
            "last_event_time": scored and scored.time,
            "last_event_cause": scored and scored.cause,
            "fps": fps,
        } | {name: board.get(name) for name in BOARD}

    def content(self, sounding: bool) -> dict[str, object]:
        """An alarm that nothing watches for is None: that is not the same as clear."""
        alarms = {
            name: {
                "active": alarm.active or (None if name in self._unwatched else False),
                "message": alarm.message,
            }
            for name, alarm in self._alarms.items()
        }
        arming, missed = self._latest[Arming], self._missed
        return self._readings | {
            "alarms": alarms,
            "sounding": sounding,
            "standby": arming.state == "standby",
            "arming": arming.state,
            "arming_reason": arming.reason,
            "arming_origin": arming.origin,
            "missed_alarm": missed and missed.name,
            "missed_alarm_time": missed and missed.time,
        }

    def _last(self, kind: type[Kind]) -> Kind | None:
        return self._latest.get(kind)
