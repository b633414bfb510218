"""Plain input and output pins of a Raspberry Pi.

They go through the kernel's GPIO device, which every Pi and kernel has. Each of gpiozero's back
ends is missing on some, so one of those is used only when the user names it.
"""

import os
from pathlib import Path
from typing import Any, Literal

from ..errors import InputError
from ..settings.schema import PinSettings

MODEL, DEVICES = Path("/proc/device-tree/model"), Path("/dev")
PartName = Literal["sounder", "led", "button"]
USUAL_PINS: dict[PartName, int] = {"sounder": 17, "led": 27, "button": 22}


def back_end_is_named() -> bool:
    return "GPIOZERO_PIN_FACTORY" in os.environ


def has_pins() -> bool:
    return back_end_is_named() or (MODEL.exists() and MODEL.read_bytes().startswith(b"Raspberry"))


def wired_pins(settings: PinSettings) -> dict[PartName, int]:
    pins = {}
    for part, usual in USUAL_PINS.items():
        chosen = getattr(settings, part)
        if isinstance(chosen, int) or (chosen == "auto" and has_pins()):
            pins[part] = usual if chosen == "auto" else chosen
    return pins


def open_pin(part: PartName, pin: int) -> Any:
    """Something with a `value` and `close`. An output starts low; a button pulls its pin low."""
    if not has_pins():
        raise InputError(f"GPIO {pin} cannot be opened: this machine has no GPIO")
    try:
        if not back_end_is_named():
            return Line(pin, button=part == "button")
        from gpiozero import InputDevice, OutputDevice

        return InputDevice(pin, pull_up=True) if part == "button" else OutputDevice(pin)
    except Exception as error:  # each back end has errors of its own
        raise InputError(f"GPIO {pin} cannot be opened: {error}") from None


class Line:
    def __init__(self, pin: int, button: bool) -> None:
        import gpiod
        from gpiod.line import Bias, Direction, Value

        self._pin, self._levels = pin, (Value.INACTIVE, Value.ACTIVE)
        if button:
            use = gpiod.LineSettings(Direction.INPUT, bias=Bias.PULL_UP, active_low=True)
        else:
            use = gpiod.LineSettings(Direction.OUTPUT, output_value=Value.INACTIVE)
        for path in sorted(DEVICES.glob("gpiochip*")):
            with gpiod.Chip(str(path)) as chip:
                if chip.get_info().label.startswith("pinctrl-"):  # the header's, on every Pi
                    self._request = chip.request_lines({pin: use}, consumer="apnea-edge")
                    return
        raise OSError("no GPIO device is found")

    @property
    def value(self) -> bool:
        return bool(self._levels.index(self._request.get_value(self._pin)))

    @value.setter
    def value(self, on: bool) -> None:
        self._request.set_value(self._pin, self._levels[on])

    def close(self) -> None:
        self._request.release()
