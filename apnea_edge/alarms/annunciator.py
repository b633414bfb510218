"""Which alarms are raised, and which of them sound."""

from ..events import Alarm, AlarmName, ClearReason
from .table import ALARMS

SILENCE_S = 120


class Annunciator:
    """Each alarm stands alone: none is raised, cleared or silenced by another."""

    def __init__(self) -> None:
        self.active: dict[AlarmName, Alarm] = {}
        self.silent_until: dict[AlarmName, float] = {}

    def raise_(self, name: AlarmName, t: float, message: str = "") -> list[Alarm]:
        """The event, if the alarm or its message is new."""
        if name in self.active and message in ("", self.active[name].message):
            return []
        kind = ALARMS[name]
        self.active[name] = Alarm(t, name, True, kind.priority, message or kind.words)
        return [self.active[name]]

    def clear(self, name: AlarmName, t: float, reason: ClearReason = "recovered") -> list[Alarm]:
        """The event, if the alarm was raised."""
        if self.active.pop(name, None) is None:
            return []
        self.silent_until.pop(name, None)
        return [Alarm(t, name, False, ALARMS[name].priority, reason=reason)]

    def silence(self, names: list[AlarmName], until: float) -> None:
        self.silent_until |= dict.fromkeys(names, until)

    def sounding(self, t: float) -> list[AlarmName]:
        """Most urgent first. The sounder's thread calls this, so it only reads."""
        return [
            name
            for name, kind in ALARMS.items()
            if name in self.active and kind.sound and t >= self.silent_until.get(name, t)
        ]
