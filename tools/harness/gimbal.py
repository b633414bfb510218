"""The closed loop: the real locator and servo code turn a simulated camera through mock pins."""

import os
from pathlib import Path
from typing import Any
from unittest.mock import patch

from gpiozero import Device
from gpiozero.pins.mock import MockFactory, MockPWMPin

from apnea_edge.devices.pan_tilt import PINS
from apnea_edge.monitor.locating import Locating
from apnea_edge.monitor.parts.servos import steering
from apnea_edge.sim import Crib
from apnea_edge.sim.mount import Mount
from apnea_edge.sim.sleeper import Pose

from .rig import Rig

VIEW, ROOM = (320, 240), (800, 480)


def crib_at(
    right: float, down: float, seed: int = 0, angle: float = 0.3, room: tuple[int, int] = ROOM
) -> Crib:
    """The infant lies this many pictures from the middle of the first view: 0.5 is its edge."""
    x, y = room[0] / 2 + right * VIEW[0], room[1] / 2 + down * VIEW[1]
    return Crib(seed, size=room, pose=Pose(x, y, 0.45 * VIEW[0], angle))


class Gimbal(Rig):
    """Plays the whole crib at once."""

    def __init__(self, crib: Crib, state_dir: Path, **pan_tilt: Any) -> None:
        super().__init__(state_dir, pan_tilt={"enabled": True} | pan_tilt)
        self.pulses: dict[float, tuple[float, float]] = {}  # by time, while any are sent
        self.offsets: dict[float, float] = {}  # the truth, in pictures from the middle
        factory = MockFactory(pin_class=MockPWMPin)
        self._pins = [factory.pin(number) for number in PINS]
        self.mount = Mount(crib, self._widths, VIEW)
        self.each_step.append(self._note)
        self.service.pipeline.use_locator(Locating())
        with (
            patch.dict(os.environ, GPIOZERO_PIN_FACTORY="mock"),
            patch.object(Device, "pin_factory", factory),
            self.service.resources,
        ):
            steering.attach(self.service)
            self.play(self.mount.frames())
            self.report = self.service.report("servos")
            self.service.emit(self.service.pipeline.finish())

    def _widths(self) -> tuple[float, float]:
        pan, tilt = (pin.state / pin.frequency if pin.frequency else 0 for pin in self._pins)
        return pan, tilt

    def _note(self, now: float) -> None:
        self.offsets[now] = max(map(abs, self.mount.infant_offset))
        if any(self._widths()):
            self.pulses[now] = self._widths()
