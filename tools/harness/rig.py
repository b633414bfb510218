"""A live service on a clock that moves only when told to, for testing what is wired to it."""

import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from apnea_edge.monitor.loop import Loop
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.monitor.service import Service
from apnea_edge.settings.schema import Settings
from apnea_edge.settings.toml_file import check
from apnea_edge.signals import Frame

from .timeline import Timeline

STEP_S = 0.025


class Rig:
    """`settings` are tables, as in the settings file."""

    def __init__(self, state_dir: Path, **settings: Any) -> None:
        self.now, self.wall = 0.0, 1.8e9
        chosen = check(settings, Settings)
        loop = Loop(lambda: self.now)
        self.service = Service(
            chosen, state_dir, loop, Pipeline(chosen), lambda: self.wall + self.now
        )
        self.alarms = self.service.pipeline.alarms.annunciator
        self.events = Timeline([])
        self.each_step: list[Callable[[float], object]] = []
        self.service.add_listener(self.events.events.append)

    def wait(self, seconds: float) -> None:
        end = self.now + seconds
        while self.now < end - 1e-9:
            self.now = round(self.now + STEP_S, 6)
            self.service.loop.turn()
            for job in self.each_step:
                job(self.now)

    def play(self, frames: Iterable[Frame]) -> None:
        for frame in frames:
            self.wait(frame.t - self.now)
            self.service.feed(frame)
            self._await_packing()

    def _await_packing(self) -> None:
        """This clock outruns the thread that packs frames for clips, which would drop them."""
        for part in self.service.reporters:
            if part.name == "clips":
                until(lambda: self.service.report("clips")["waiting_frames"] in range(3))


def until(condition: Callable[[], object], step: Callable[[], object] = lambda: None) -> None:
    """Wait for another thread or process, however busy the machine is."""
    deadline = time.monotonic() + 90
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("what was awaited did not happen")
        step()
        time.sleep(0.001)
