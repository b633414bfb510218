"""Whether the camera's alarms are on: four modes, and the one table that changes between them."""

from enum import Enum, StrEnum, auto
from typing import NamedTuple

from ..events import ArmingReason, ArmingState

SILENT_S = 20  # the longest that no sign of life may pass without an alarm
GRACE_S = 30  # the same, after a start or a resume
STANDBY_S = 120  # the longest standby for an infant who stays in the crib


class Mode(StrEnum):
    WATCHING = auto()
    ABSENT = auto()  # the infant was seen to leave
    STANDBY = auto()  # a person asked for it, and the infant has not left
    STANDBY_AWAY = auto()  # the same, but the infant has left, or may have

    @property
    def state(self) -> ArmingState:
        """As events show it."""
        if self is Mode.WATCHING:
            return "watching"
        return "absent" if self is Mode.ABSENT else "standby"


class Trigger(Enum):
    STANDBY = auto()  # the command
    RESUME = auto()  # the command
    LIFTED_OUT = auto()  # a breathing infant was seen to leave
    OUT_OF_SIGHT = auto()  # nothing shows that the infant is still there
    NOT_EMPTY = auto()  # the crib is no longer known to be empty
    BREATHING = auto()  # several breaths in a row, since the mode began
    TIME_IS_UP = auto()  # the infant has lain there for STANDBY_S, or SILENT_S since a return
    BACKSTOP = auto()


class Change(NamedTuple):
    mode: Mode
    reason: ArmingReason | None = None  # None if the state that events show stays the same
    wait_s: float = 0  # for breathing to be found afresh, before its lack raises an alarm


# A trigger that is not listed for a mode changes nothing.
TRANSITIONS: dict[tuple[Mode, Trigger], Change] = {
    (Mode.WATCHING, Trigger.STANDBY): Change(Mode.STANDBY, "requested"),
    (Mode.WATCHING, Trigger.LIFTED_OUT): Change(Mode.ABSENT, "lifted_out"),
    (Mode.ABSENT, Trigger.STANDBY): Change(Mode.STANDBY_AWAY, "requested"),
    (Mode.ABSENT, Trigger.RESUME): Change(Mode.WATCHING, "requested", GRACE_S),
    (Mode.ABSENT, Trigger.BREATHING): Change(Mode.WATCHING, "breathing"),
    (Mode.ABSENT, Trigger.NOT_EMPTY): Change(Mode.WATCHING, "crib_changed", SILENT_S),
    (Mode.ABSENT, Trigger.BACKSTOP): Change(Mode.WATCHING, "backstop"),
    (Mode.STANDBY, Trigger.RESUME): Change(Mode.WATCHING, "requested", GRACE_S),
    (Mode.STANDBY, Trigger.TIME_IS_UP): Change(Mode.WATCHING, "timeout"),
    (Mode.STANDBY, Trigger.OUT_OF_SIGHT): Change(Mode.STANDBY_AWAY),
    (Mode.STANDBY_AWAY, Trigger.RESUME): Change(Mode.WATCHING, "requested", GRACE_S),
    (Mode.STANDBY_AWAY, Trigger.BREATHING): Change(Mode.WATCHING, "breathing"),
    (Mode.STANDBY_AWAY, Trigger.TIME_IS_UP): Change(Mode.WATCHING, "timeout"),
}
