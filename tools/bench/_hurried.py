"""A whole monitor, on a clock that runs exactly as fast as its work is done."""

from collections.abc import Generator, Iterator
from pathlib import Path
from queue import SimpleQueue

from apnea_edge.cli.common import heap
from apnea_edge.cli.common.broker import HOST
from apnea_edge.devices.cameras.camera import Camera
from apnea_edge.devices.cameras.link import Link
from apnea_edge.monitor.locating import Locating
from apnea_edge.monitor.loop import Loop
from apnea_edge.monitor.parts import locator, panel
from apnea_edge.monitor.parts.camera import sources
from apnea_edge.monitor.parts.camera.capture import LiveCapture
from apnea_edge.monitor.wiring import PARTS, build
from apnea_edge.settings.schema import MqttSettings, PinSettings, Settings
from apnea_edge.signals import Frame


class IdleLink(Link):
    """Judges packets as if each had come on time."""

    def __init__(self, fps: float) -> None:
        super().__init__()
        self._period_s = 1 / fps

    def note(self, size: int, waited_s: float, took_s: float) -> None:
        super().note(size, self._period_s, self._period_s)


class Hurried:
    """It has the default settings, and a broker on this port."""

    def __init__(self, folder: Path, port: int, pins: PinSettings | None = None) -> None:
        heap.share_between_threads()
        self.now = self._stepped_to = 0.0
        broker = MqttSettings(url=f"mqtt://{HOST}:{port}")
        settings = Settings(mqtt=broker, pins=pins or PinSettings())
        parts = [part for part in PARTS if part not in (sources, locator, panel)]
        self.service = build(settings, folder, Loop(lambda: self.now), parts)
        self.service.pipeline.use_locator(Locating())  # which waits for each answer
        self._panel = panel.Panel(self.service)  # whose own thread would keep to the true time

    def skip(self, seconds: float) -> None:
        self.service.loop.turn()
        self.now += seconds
        while self._panel.pins and self._stepped_to < self.now:
            self._panel.step(self._stepped_to)
            self._stepped_to += panel.STEP_S

    def connect(self, frames: Iterator[Frame], fps: int) -> None:
        """They are read on the camera's own thread, one for each turn of the loop."""
        self._fps = fps
        self._asked: SimpleQueue[bool] = SimpleQueue()
        self._came: SimpleQueue[bool] = SimpleQueue()

        def in_turn() -> Generator[Frame, None, None]:
            try:
                while self._asked.get():
                    yield next(frames)._replace(t=self.now)
                    self._came.put(True)
            finally:
                self._came.put(False)

        self._capture = LiveCapture(self.service, Camera("bench", in_turn))
        self.service.resources.callback(self._asked.put, False)
        self.service.loop.turn()

    def watch(self, seconds: float) -> None:
        for _ in range(round(seconds * self._fps)):
            self._asked.put(True)
            if not self._came.get():
                raise RuntimeError("the frames ended early")
            self.skip(1 / self._fps)
        if self._capture.dropped_frames:
            raise RuntimeError("frames were dropped")
