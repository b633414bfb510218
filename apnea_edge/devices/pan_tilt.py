"""Two SG90 servos that turn the camera."""

from contextlib import ExitStack
from typing import NamedTuple

from .gpio import back_end_is_named

PINS = (12, 13)
MIN_PULSE_S, MAX_PULSE_S = 0.5e-3, 2.4e-3  # half a turn lies between them


class Angles(NamedTuple):
    """Degrees from the middle of each servo's travel. More is a longer pulse."""

    pan: float = 0
    tilt: float = 0


class PanTilt:
    """Sends no pulse until it is pointed. Raises OSError if the pins cannot be used."""

    def __init__(self) -> None:
        from gpiozero import Servo

        from .pwm import KernelPwm

        # Never gpiozero's default back end, unless the user names one.
        pins = None if back_end_is_named() else KernelPwm()
        pulses = {"min_pulse_width": MIN_PULSE_S, "max_pulse_width": MAX_PULSE_S}
        with ExitStack() as opened:
            self._servos = [
                opened.enter_context(Servo(pin, initial_value=None, pin_factory=pins, **pulses))
                for pin in PINS
            ]
            self.close = opened.pop_all().close

    def point(self, angles: Angles) -> None:
        for servo, degrees in zip(self._servos, angles, strict=True):
            servo.value = degrees / 90

    def rest(self) -> None:
        """Without pulses a servo cannot twitch or hum, and its gears hold the camera."""
        for servo in self._servos:
            servo.detach()
