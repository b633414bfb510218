"""Tries the sounder and the servos while no monitor holds them.

Each function says what it found, or None if the part is not fitted, or raises InputError.
"""

import time
from contextlib import closing

from ..devices.cadences import OFF, SLOT_S, SOUND_TEST
from ..devices.gpio import open_pin, wired_pins
from ..devices.pan_tilt import PINS, PanTilt
from ..errors import InputError
from ..settings.schema import Settings


def sounder(settings: Settings, play: bool = False) -> str | None:
    """Only an ear can tell whether it sounds."""
    pin = wired_pins(settings.pins).get("sounder")
    if pin is None:
        return None
    with closing(open_pin("sounder", pin)) as output:
        for slot in SOUND_TEST if play else "":
            output.value = slot != OFF
            time.sleep(SLOT_S)
    return f"GPIO {pin}"


def servos(settings: Settings) -> str | None:
    """They are not moved."""
    if not settings.pan_tilt.enabled:
        return None
    try:
        with closing(PanTilt()):
            return "GPIO {} and {}".format(*PINS)
    except Exception as error:  # each back end has errors of its own
        raise InputError(str(error)) from None
