"""The events that a monitor emits. `docs/mqtt.md` shows them as JSON."""

from typing import Literal

from msgspec import UNSET, Struct, UnsetType

StateName = Literal["searching", "breathing", "moving", "paused", "absent", "blind", "standby"]
AlarmName = Literal[
    "long_pause",
    "apnea",
    "low_rate",
    "no_signal",
    "camera",
    "low_spo2",
    "pulse",
    "oximeter",
    "system",
]
ClearReason = Literal["recovered", "movement", "standby", "absent"]
ArmingState = Literal["watching", "standby", "absent"]
ArmingReason = Literal[
    "started",
    "remembered",
    "requested",
    "lifted_out",
    "crib_changed",
    "breathing",
    "timeout",
    "backstop",
]
Origin = Literal["button", "hub", "ssh", "page", "monitor", "restart"]
Priority = Literal["low", "medium", "high"]
MovementKind = Literal["body", "overbreathing", "deep_breath"]
Cause = Literal["obstructive", "central", "mixed", "unknown"]
Band = Literal["normal", "mild", "moderate", "severe"]
Command = Literal["silence", "standby", "resume"]
Box = tuple[float, float, float, float]  # x, y, width, height, as fractions of the frame


class _Live(Struct, frozen=True, kw_only=True, tag_field="type"):
    time: str | UnsetType = UNSET
    run_id: str | UnsetType = UNSET
    seq: int | UnsetType = UNSET
    late: bool | UnsetType = UNSET  # over MQTT only: it waited for the broker, so it is not news


class _Event(_Live, frozen=True):
    t: float  # seconds since the input began

    @property
    def type(self) -> str:
        return str(self.__struct_config__.tag)


class Breath(_Event, frozen=True, tag="breath"):
    """One breath, at the time it happened. The interval is null if the one before was not seen."""

    interval_ms: int | None


class State(_Event, frozen=True, tag="state"):
    """What the monitor sees, on each change and every 10 s. The rate is null unless measured."""

    state: StateName
    rate_bpm: float | None


class Pause(_Event, frozen=True, tag="pause"):
    """A gap in breathing, once it is over. `t` is the last breath or movement before it."""

    duration_s: float


class Severity(_Event, frozen=True, tag="severity"):
    """The pauses over 15 s in the window that ends at `t`."""

    window_s: float
    pauses: int
    observed_s: float


class Alarm(_Event, frozen=True, tag="alarm"):
    """An alarm was raised or cleared. The message says why, in words for a parent."""

    name: AlarmName
    active: bool
    priority: Priority
    message: str = ""
    reason: ClearReason | Literal[""] = ""  # why it cleared


class Arming(_Event, frozen=True, tag="arming"):
    """The camera's alarms were switched on or off, for this reason and from this origin."""

    state: ArmingState
    reason: ArmingReason
    origin: Origin


class Movement(_Event, frozen=True, tag="movement"):
    """A movement of the sleeper that began at `t`, once it is over."""

    duration_s: float
    kind: MovementKind


class Infant(_Event, frozen=True, tag="infant"):
    """Where the locator sees an infant."""

    confidence: float
    box: Box | None


class Oximetry(_Event, frozen=True, tag="oximetry"):
    """An oximeter's reading. Invalid values are null."""

    spo2: float | None
    pulse_bpm: float | None


class RespiratoryEvent(_Event, frozen=True, tag="respiratory_event"):
    """An apnea or hypopnea that began at `t`, for the night's log."""

    duration_s: float
    kind: Literal["apnea", "hypopnea"]
    cause: Cause
    desaturation: float | None


class Window(_Event, frozen=True, tag="window"):
    """A graph classifier's verdict on the stretch of depth video that began at `t`."""

    duration_s: float
    abnormal: bool
    confidence: float


class Summary(_Event, frozen=True, tag="summary"):
    """Always the last event."""

    duration_s: float
    observed_s: float
    breaths: int
    rate_bpm: float | None
    pauses: int
    ahi: float | UnsetType = UNSET
    vahi: float | UnsetType = UNSET
    apnea_index: float | UnsetType = UNSET  # in place of `ahi` when there is no SpO2
    ahi_rem: float | UnsetType = UNSET
    ahi_nrem: float | UnsetType = UNSET
    ahi_band: Band | UnsetType = UNSET  # for adults only
    odi: float | UnsetType = UNSET  # desaturations an hour
    index_basis: Literal["sleep", "observed"] | UnsetType = UNSET  # whose hours these are over
    scored_s: float | UnsetType = UNSET  # the part of that time with valid signals
    unscored_s: float | UnsetType = UNSET  # the part without, which is left out


Event = (
    Breath
    | State
    | Pause
    | Severity
    | Alarm
    | Arming
    | Movement
    | Infant
    | Oximetry
    | RespiratoryEvent
    | Window
    | Summary
)
