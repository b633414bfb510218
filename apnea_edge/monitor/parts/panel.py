"""The sounder, the LED and the button.

They run on a thread of their own that only reads the alarms, so nothing can hold up the sounder.
If the loop itself stops deciding, the sounder says that the monitor cannot see.
"""

import logging
import threading
import time
from contextlib import suppress
from functools import partial
from math import inf
from typing import Any

from ...alarms.table import ALARMS
from ...devices import systemd
from ...devices.cadences import CHIRPS, FAULT_LIGHT, LIGHTS, OFF, SLOT_S, SOUND_TEST, SOUNDS, Player
from ...devices.gpio import PartName, open_pin, wired_pins
from ...errors import InputError
from ...events import Arming, Command, Event, Summary
from ...signals import Sound
from ..service import Service

log = logging.getLogger(__name__)

STEP_S = SLOT_S / 2  # slower than a button bounces
HOLD_S = 3
STALLED_S = 4
RETRY_S = 5


def attach(service: Service) -> None:
    panel = Panel(service)
    if panel.pins:
        service.loop.post(panel.thread.start)
        service.resources.callback(panel.close)


class Panel:
    name = "sounder"

    def __init__(self, service: Service) -> None:
        self.pins = wired_pins(service.settings.pins)
        self.thread = threading.Thread(target=self._run, name="panel", daemon=True)
        self._service, self._alarms = service, service.pipeline.alarms
        self._open: dict[PartName, Any] = {}
        self._problems: dict[PartName, str | None] = {}
        self._sounder, self._led = Player(), Player()
        self._playing: Sound | None = None
        self._asked: str | None = None  # a pattern to play once
        self._once, self._once_until = OFF, 0.0
        self._tick, self._ticked_at, self._retry_at = -1.0, 0.0, 0.0
        self._was_down = True  # so that a button stuck since the start does nothing
        self._down_at: float | None = None
        self._wakes = self._may_hold = self._finished = False
        self._stepped_at = -inf  # by the thread
        self._closed = threading.Event()
        service.add_reporter(self)
        service.use_sounder(self)
        service.add_listener(self._hear)

    def test(self) -> bool:
        self._asked = SOUND_TEST
        return "sounder" in self._open

    def is_running(self) -> bool:
        stepping = self.thread.is_alive() and time.monotonic() - self._stepped_at < STALLED_S
        return stepping or not self.pins

    def report(self) -> dict[str, object]:
        return {
            "fitted": "sounder" in self.pins,
            "ok": "sounder" in self._open,
            "problem": self._problems.get("sounder"),
            "pin": self.pins.get("sounder"),
            "playing": self._playing,
        }

    def step(self, now: float) -> None:
        if now >= self._retry_at:
            self._retry_at = now + RETRY_S
            self._open_pins()
        t = self._service.pipeline.t
        if t != self._tick:
            self._tick, self._ticked_at = t, now
        sounding = [ALARMS[name].sound for name in self._alarms.annunciator.sounding(t)]
        stalled = now - self._ticked_at > STALLED_S and not self._finished
        self._playing = sounding[0] if sounding else "cannot_see" if stalled else None
        self._may_hold &= self._playing != "not_breathing"
        self._use("sounder", self._sounder.is_on(self._sound(now), now))
        self._use("led", self._led.is_on(self._light(), now))
        self._follow_button(self._use("button"), now)

    def close(self) -> None:
        self._closed.set()
        if self.thread.is_alive():
            self.thread.join(1)
        for part in list(self._open):
            self._use(part, None if part == "button" else False)
            self._release(part)

    def _hear(self, event: Event) -> None:
        self._finished = isinstance(event, Summary)  # a slow shutdown is no stall
        if isinstance(event, Arming):
            self._asked = CHIRPS[event.state]

    def _run(self) -> None:
        try:
            while not self._closed.wait(STEP_S - time.monotonic() % STEP_S):
                self._stepped_at = time.monotonic()
                self.step(self._stepped_at)
        except Exception as error:
            log.exception("the sounder's thread failed")
            self._say("sounder", f"its thread failed ({type(error).__name__}): nothing will sound")
            if systemd.supervised():  # sooner than the watchdog would
                self._service.fail(error)

    def _sound(self, now: float) -> str:
        if self._asked:
            self._once, self._asked = self._asked, None
            self._once_until, self._sounder = now + (len(self._once) - 1) * SLOT_S, Player()
        if self._playing:
            return SOUNDS[self._playing]
        return self._once if now < self._once_until else OFF

    def _light(self) -> str:
        """A silenced alarm still shows."""
        active = self._alarms.annunciator.active
        raised = (kind.sound for name, kind in ALARMS.items() if name in active and kind.sound)
        if sound := self._playing or next(raised, None):
            return SOUNDS[sound]
        usual = LIGHTS[self._service.pipeline.state.state]
        return FAULT_LIGHT if "system" in active and usual == LIGHTS["breathing"] else usual

    def _follow_button(self, down: bool, now: float) -> None:
        if down and not self._was_down:
            self._down_at, self._wakes = now, not self._playing
            # A finger that stays on the button in a fright must not switch the alarms off.
            self._may_hold = self._playing != "not_breathing"
            self._send("silence")
        elif self._down_at is not None and not down:
            self._down_at = None
            if self._wakes and self._alarms.arming.state != "watching":
                self._send("resume")
        elif self._down_at is not None and now - self._down_at >= HOLD_S:
            self._down_at = None
            if self._may_hold:
                self._send("standby")
        self._was_down = down

    def _send(self, command: Command) -> None:
        self._service.loop.post(partial(self._service.command, command, "button"))

    def _open_pins(self) -> None:
        for part, pin in self.pins.items():  # the sounder first, so that it wins a shared pin
            if part not in self._open:
                try:
                    self._open[part] = open_pin(part, pin)
                except InputError as error:
                    self._say(part, str(error))
                    continue
                if part == "sounder":
                    self._asked = CHIRPS[self._alarms.arming.state]

    def _use(self, part: PartName, level: bool | None = None) -> bool:
        """Set an output, or read an input."""
        if part not in self._open:
            return False
        try:
            if level is None:
                level = bool(self._open[part].value)
            else:
                self._open[part].value = level
        except Exception as error:  # a failing LED or button must not stop the sounder
            self._say(part, f"GPIO {self.pins[part]} has failed: {error}")
            self._release(part)
            return False
        self._say(part, None)
        return level

    def _release(self, part: PartName) -> None:
        with suppress(Exception):
            self._open.pop(part).close()

    def _say(self, part: PartName, problem: str | None) -> None:
        if self._problems.get(part) != problem:
            self._problems[part] = problem
            self._service.loop.post(partial(self._service.fault, part, problem))
