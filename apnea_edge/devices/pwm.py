"""The kernel's hardware PWM, as pins for gpiozero.

gpiozero's own back ends time pulses in software, which makes a servo twitch, and lgpio's rounds
them to steps of 18 degrees.
"""

from pathlib import Path
from typing import Any

from gpiozero import Factory, Pin

SYSFS = Path("/sys/class/pwm")
CHANNELS = {12: 0, 13: 1}  # by GPIO number, under the overlay pwm-2chan
# How the address ends of the block that reaches those pins: up to the Pi 4, and on the Pi 5.
# A chip's number says nothing. The first may be a Pi 4's audio jack, or a Pi 5's fan.
HEADER_BLOCKS = ("20c000.pwm", "98000.pwm")


class KernelPwm(Factory):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        chips = [
            chip
            for chip in SYSFS.glob("pwmchip*")
            if (chip / "device").resolve().name.endswith(HEADER_BLOCKS)
        ]
        if not chips:
            raise OSError("the header has no hardware PWM; config.txt needs the overlay pwm-2chan")
        self._chip = chips[0]

    def pin(self, name: int) -> "PwmPin":
        folder = self._chip / f"pwm{CHANNELS[name]}"
        if not folder.exists():
            (self._chip / "export").write_text(str(CHANNELS[name]))
        return PwmPin(name, folder)

    def reserve_pins(self, requester: Any, *names: Any) -> None:
        """The overlay has reserved them."""

    def release_pins(self, reserver: Any, *names: Any) -> None:
        """They stay the overlay's."""


class PwmPin(Pin):  # type: ignore[misc]
    """Off is a pulse of no width: disabling the channel could cut one short, and jerk a servo."""

    def __init__(self, number: int, folder: Path) -> None:
        self.name, self._folder = f"GPIO{number}", folder
        self._hz: float | None = None
        self._duty, self._period_ns = 0.0, 0

    def _get_info(self) -> "PwmPin":
        return self  # gpiozero asks it only for the name

    def _get_function(self) -> str:
        return "output"

    def _set_function(self, value: str) -> None:
        """It is never anything but an output."""

    def _get_frequency(self) -> float | None:
        return self._hz

    def _set_frequency(self, hz: float | None) -> None:
        if hz is None:
            self._set_state(0)
        elif self._period_ns != round(1e9 / hz):
            if int((self._folder / "duty_cycle").read_text()):  # left by a process that was killed
                self._write("duty_cycle", 0)
            self._write("period", round(1e9 / hz))
            self._write("enable", 1)
            self._period_ns = round(1e9 / hz)
        self._hz = hz

    def _get_state(self) -> float:
        return self._duty

    def _set_state(self, duty: float) -> None:
        if self._period_ns:
            self._write("duty_cycle", round(duty * self._period_ns))
        self._duty = duty

    def _write(self, name: str, value: int) -> None:
        (self._folder / name).write_text(str(value))
