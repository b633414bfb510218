"""The one table of alarms, and the board that says which are raised and which sound."""

from typing import Literal, NamedTuple

from ..events import Alarm, AlarmName, Priority

SILENCE_S = 120

Sound = Literal["not_breathing", "warning", "cannot_see"]


class Kind(NamedTuple):
    words: str
    priority: Priority
    sound: Sound | None


# Most urgent first: the sounder plays the first that sounds.
ALARMS: dict[AlarmName, Kind] = {
    "apnea": Kind("No breathing seen. Check now.", "high", "not_breathing"),
    "low_spo2": Kind("Blood oxygen is low. Check now.", "high", "not_breathing"),
    "pulse": Kind("The pulse is too slow or too fast. Check now.", "high", "not_breathing"),
    "long_pause": Kind("A long pause in breathing.", "medium", "warning"),
    "camera": Kind("The camera gives no usable picture.", "medium", "cannot_see"),
    "no_signal": Kind("Breathing cannot be found in the picture.", "medium", "cannot_see"),
    "oximeter": Kind("The oximeter gives no reading.", "medium", "cannot_see"),
    "system": Kind("The monitor needs attention.", "low", None),
}


class AlarmBoard:
    """Each alarm stands alone: none is raised, cleared or silenced by another."""

    def __init__(self) -> None:
        self.active: dict[AlarmName, Alarm] = {}
        self._silent_until: dict[AlarmName, float] = {}

    def set(self, name: AlarmName, active: bool, t: float, message: str = "") -> list[Alarm]:
        """The event for this, if it is news."""
        raised = self.active.get(name)
        if active == (raised is not None) and not (raised and message not in ("", raised.message)):
            return []
        kind = ALARMS[name]
        event = Alarm(t, name, active, kind.priority, (message or kind.words) if active else "")
        if active:
            self.active[name] = event
        else:
            del self.active[name]
            self._silent_until.pop(name, None)
        return [event]

    def silence(self, t: float) -> None:
        self._silent_until |= dict.fromkeys(self.sounding(t), t + SILENCE_S)

    def sounding(self, t: float) -> list[AlarmName]:
        """Most urgent first."""
        return [
            name
            for name, kind in ALARMS.items()
            if name in self.active and kind.sound and t >= self._silent_until.get(name, t)
        ]
