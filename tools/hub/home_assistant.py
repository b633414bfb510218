"""Follows a monitor from a real Home Assistant, in real time. `make hub-test` runs this in Home
Assistant's environment; the argument is the Python that has apnea_edge."""

import asyncio
import logging
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

from homeassistant.const import __version__

from . import _hass
from ._mosquitto import Mosquitto

SCENE = """
import sys, pathlib
from apnea_edge.sim import Crib
folder = pathlib.Path(sys.argv[1])
Crib(size=(240, 180)).breathes(25).pauses(32).breathes(190).save(folder / "crib.mkv")
feed = Crib(size=(240, 180)).breathes(10).pauses(22).breathes(30).is_lifted_out(60)
feed.save(folder / "feed.mkv")
"""
ENTITIES = 28
ALARMS = ["apnea", "low_rate", "long_pause", "no_signal", "camera", "low_spo2", "pulse", "oximeter"]
BLUEPRINT_INPUTS = {
    "alarms": [f"binary_sensor.crib_{name}_alarm" for name in ALARMS],
    "monitor": "sensor.crib_state",
    "phone": "notify.phone",
    "lost_after": 8,
}


class Check:
    def __init__(self, python: str, folder: Path, stack: ExitStack) -> None:
        self._python, self._folder, self._stack = python, folder, stack
        self._broker = stack.enter_context(Mosquitto(folder))
        self._oximeter, self._port = os.openpty()
        os.set_blocking(self._oximeter, False)
        self._sent: list[dict[str, Any]] = []  # to the phone
        self._began = time.monotonic()

    async def run(self) -> None:
        subprocess.run([self._python, "-c", SCENE, self._folder], check=True)
        self._hass = await _hass.start(self._folder / "hass", self._broker.port, BLUEPRINT_INPUTS)
        self._hass.services.async_register("notify", "phone", lambda c: self._sent.append(c.data))
        oximeter = asyncio.create_task(self._play_oximeter())
        try:
            self._began, monitor = time.monotonic(), self._start_monitor()
            await self._follows_an_apnea()
            await self._shows_the_rest()
            await self._notices_a_death(monitor)
            await self._hears_of_what_it_missed()
        finally:
            oximeter.cancel()
            await self._hass.async_stop()

    async def _follows_an_apnea(self) -> None:
        await self._sees("every entity", lambda: len(self._available()) == ENTITIES)
        await self._sees("40 breaths a minute", lambda: 36 < self._number("breathing_rate") < 44)
        await self._sees("SpO2", lambda: (self._number("spo2"), self._number("pulse")) == (97, 130))
        await self._sees("no alarm", lambda: self._is("apnea_alarm", "off") and not self._sent)
        await self._sees("the apnea", lambda: self._is("apnea_alarm", "on"))
        await self._sees("it sounding", lambda: self._is("sounding", "on"), 2)
        await self._sees("the phone told", lambda: self._told("Apnea", "No breathing seen"), 2)
        await self._call("button", "press", "silence")
        await self._sees(
            "it silenced", lambda: self._is("sounding", "off") and self._is("apnea_alarm", "on"), 3
        )
        await self._sees("the recovery", lambda: self._is("apnea_alarm", "off"))
        await self._sees("the pause's length", lambda: 31 < self._number("last_pause") < 36)

    async def _shows_the_rest(self) -> None:
        await self._sees("the event", lambda: self._is("last_respiratory_event", "apnea"), 120)
        await self._sees("its severity", lambda: self._number("severity") == 1, 200)
        await self._sees("the phone told of two alarms, and no more", lambda: len(self._sent) == 2)
        for each in self._entities():
            unit = each.attributes.get("unit_of_measurement", "")
            print(f"{'':10}{each.name:<56}{each.state} {unit}")
        await self._call("switch", "turn_on", "standby")
        await self._sees("standby", lambda: self._is("standby", "on"), 3)
        await self._sees("the phone told", lambda: "on standby" in self._sent[-1]["title"], 3)
        await self._call("switch", "turn_off", "standby")
        await self._sees("it resumed", lambda: self._is("standby", "off"), 3)

    async def _notices_a_death(self, monitor: subprocess.Popen[bytes]) -> None:
        monitor.kill()
        await self._sees("nothing available after kill -9", lambda: not self._available(), 3)
        await self._sees("the phone told", lambda: self._told("not watching", "Check the crib"), 12)
        monitor.wait()
        monitor = self._start_monitor()
        await self._sees("the monitor back", lambda: len(self._available()) == ENTITIES)
        self._broker.kill()  # first, so that it never sends the will
        monitor.kill()
        await asyncio.to_thread(self._broker.start)
        await self._sees("the broker gone", lambda: not self._available())
        await self._sees("the broker back, with no will", self._available)
        await self._sees(
            "no sensor available all the same",
            lambda: not any("sensor" in each.domain for each in self._available()),
            31,
        )

    async def _hears_of_what_it_missed(self) -> None:
        self._start_monitor("feed.mkv")
        await self._sees("the monitor back", lambda: len(self._available()) == ENTITIES)
        await self._sees("it breathing", lambda: self._is("state", "breathing"))
        self._broker.stop()
        self._sent.clear()
        await asyncio.sleep(30)
        await asyncio.to_thread(self._broker.start)
        await self._sees("a missed alarm", lambda: self._told("missed alarm", "The apnea alarm"))
        await self._sees("the empty crib", lambda: self._is("arming", "absent"))
        await self._sees("the phone told", lambda: "empty crib" in self._sent[-1]["title"], 3)

    def _start_monitor(self, clip: str = "crib.mkv") -> subprocess.Popen[bytes]:
        settings = self._folder / "settings.toml"
        settings.write_text(f'[oximeter]\nport = "{os.ttyname(self._port)}"\nprotocol = "masimo"\n')
        command = [self._python, "-m", "apnea_edge", "run", "--mqtt", self._broker.url]
        paths = ["--config", settings, "--source", self._folder / clip]
        paths += ["--state-dir", self._folder / "state"]
        monitor = subprocess.Popen([*command, *map(str, paths)], stdout=subprocess.DEVNULL)
        self._stack.callback(monitor.wait)
        self._stack.callback(monitor.kill)
        return monitor

    async def _play_oximeter(self) -> None:
        while True:
            os.write(self._oximeter, b"SPO2=097% BPM=130 EXC=000000\r\n")
            await asyncio.sleep(1)

    async def _sees(self, what: str, condition: Callable[[], object], seconds: float = 60) -> None:
        deadline = time.monotonic() + seconds
        while not condition():
            if time.monotonic() > deadline:
                states = {each.entity_id: each.state for each in self._entities()}
                raise AssertionError(f"Home Assistant did not see {what}: {states}, {self._sent}")
            await asyncio.sleep(0.05)
        print(f"{time.monotonic() - self._began:6.1f} s  {what}", flush=True)

    async def _call(self, domain: str, service: str, name: str) -> None:
        target = {"entity_id": f"{domain}.crib_{name}"}
        await self._hass.services.async_call(domain, service, target, blocking=True)

    def _entities(self) -> list[Any]:
        return [each for each in self._hass.states.async_all() if ".crib_" in each.entity_id]

    def _available(self) -> list[Any]:
        return [each for each in self._entities() if each.state != "unavailable"]

    def _is(self, name: str, state: str) -> bool:
        return any(e.object_id == f"crib_{name}" and e.state == state for e in self._entities())

    def _number(self, name: str) -> float:
        state = self._hass.states.get(f"sensor.crib_{name}").state
        return float("nan" if state in ("unknown", "unavailable") else state)

    def _told(self, title: str, message: str) -> bool:
        critical = [each for each in self._sent if "critical" in str(each.get("data"))]
        return any(title in each["title"] and message in each["message"] for each in critical)


def main() -> None:
    logging.basicConfig()
    logging.getLogger("homeassistant").addHandler(complaints := BufferingHandler(10_000))
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        asyncio.run(Check(sys.argv[1], Path(folder), stack).run())
    ours = [each for each in complaints.buffer if "crib" in each.getMessage().lower()]
    if ours or any(each.levelno >= logging.ERROR for each in complaints.buffer):
        sys.exit("Home Assistant complained: see above")
    print(f"Home Assistant {__version__} passed.")
