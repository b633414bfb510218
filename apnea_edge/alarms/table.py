"""The one table of alarms: the words, priority and sound of each."""

from typing import NamedTuple

from ..events import AlarmName, Priority
from ..signals import Sound


class Kind(NamedTuple):
    words: str
    priority: Priority
    sound: Sound | None


# Most urgent first: the sounder plays the first that sounds.
ALARMS: dict[AlarmName, Kind] = {
    "apnea": Kind("No breathing seen. Check now.", "high", "not_breathing"),
    "low_rate": Kind("Breathing is too slow. Check now.", "high", "not_breathing"),
    "low_spo2": Kind("Blood oxygen is low. Check now.", "high", "not_breathing"),
    "pulse": Kind("The pulse is too slow or too fast. Check now.", "high", "not_breathing"),
    "long_pause": Kind("A long pause in breathing.", "medium", "warning"),
    "camera": Kind("The camera gives no usable picture.", "medium", "cannot_see"),
    "no_signal": Kind("Breathing cannot be found in the picture.", "medium", "cannot_see"),
    "oximeter": Kind("The oximeter gives no reading.", "medium", "cannot_see"),
    "system": Kind("The monitor needs attention.", "low", None),
}
# Standby clears these, and holds them off.
CAMERA_ALARMS: tuple[AlarmName, ...] = ("apnea", "low_rate", "long_pause", "no_signal", "camera")
OXIMETER_ALARMS: tuple[AlarmName, ...] = ("low_spo2", "pulse", "oximeter")
