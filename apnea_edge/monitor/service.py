"""The live monitor: a pipeline on a loop. Other parts attach to it, and `wiring` says which."""

import logging
import time
import uuid
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path
from typing import TypeVar

from msgspec.structs import replace

from ..events import Command, Event, Origin
from ..frames.timing import MAX_LAG_S
from ..settings.schema import Settings
from ..signals import TICK_HZ, Frame
from ..vision.front_end import STALL_S
from .loop import Loop
from .pipeline import Pipeline
from .protocols import AlarmKeeper, FrameSource, Listener, Mount, Reporter, Sounder, Viewer

log = logging.getLogger(__name__)

News = TypeVar("News", Event, Frame)


class Service:
    """Use it from the loop's thread. Other threads go through `loop.post`."""

    def __init__(
        self,
        settings: Settings,
        state_dir: Path,
        loop: Loop,
        pipeline: Pipeline,
        wall_clock: Callable[[], float] = time.time,
    ) -> None:
        self.settings, self.state_dir = settings, state_dir
        self.loop, self.pipeline = loop, pipeline
        self.run_id = uuid.uuid4().hex[:12]
        self.resources = ExitStack()  # closed after the summary
        self.faults: Mapping[str, str] = pipeline.alarms.faults
        self.frames = 0
        self.sounder: Sounder | None = None
        self.mount: Mount | None = None
        self.crib = settings.camera.crib  # the outline, as seen from the servos' middle
        self._source: FrameSource | None = None
        self._listeners: list[Listener] = []
        self._viewers: list[Viewer] = []
        self._reporters: dict[str, Reporter] = {}
        self._keepers: list[AlarmKeeper] = []
        self._wall_clock, self._seq, self._frame_came_at = wall_clock, 0, 0.0
        self._broken: set[object] = set()
        loop.every(1 / TICK_HZ, self._keep_time)

    def add_listener(self, listener: Listener) -> None:
        self._listeners.append(listener)

    def add_viewer(self, viewer: Viewer) -> None:
        self._viewers.append(viewer)

    def add_reporter(self, reporter: Reporter) -> None:
        self._reporters[reporter.name] = reporter

    def add_alarm_keeper(self, keeper: AlarmKeeper) -> None:
        self._keepers.append(keeper)

    def use_sounder(self, sounder: Sounder) -> None:
        self.sounder = sounder

    def use_mount(self, mount: Mount) -> None:
        self.mount = mount

    def use_source(self, source: FrameSource) -> None:
        self._source = source

    @property
    def dropped_frames(self) -> int:
        return self._source.dropped_frames if self._source else 0

    @property
    def reporters(self) -> Iterable[Reporter]:
        return self._reporters.values()

    def report(self, name: str) -> Mapping[str, object]:
        return self._reporters[name].report()

    def run(self) -> None:
        with self.resources:
            self.loop.run()
            self.emit(self.pipeline.finish())

    def feed(self, frame: Frame) -> None:
        self.frames, self._frame_came_at = self.frames + 1, self.loop.now()
        self.emit(self.pipeline.feed(frame))
        self._tell(self._viewers, frame)

    def command(self, command: Command, origin: Origin) -> None:
        log.info("command from %s: %s", origin, command)
        self.emit(self.pipeline.command(command, origin))

    def fault(self, part: str, reason: str | None) -> None:
        """Say what is wrong with a part, or None once it works. Any fault raises `system`."""
        if reason is not None and reason != self.faults.get(part):
            log.warning("%s: %s", part, reason)
        self.emit(self.pipeline.alarms.fault(part, reason))

    def fail(self, error: BaseException) -> None:
        """End `run` with this error. Safe from any thread."""

        def throw() -> None:
            raise error

        self.loop.post(throw)

    def emit(self, events: Iterable[Event]) -> None:
        for keeper in self._keepers:
            keeper.note_alarms()
        for event in events:
            self._seq += 1
            stamped = replace(event, time=self.utc(event.t), run_id=self.run_id, seq=self._seq)
            self._tell(self._listeners, stamped)

    def utc(self, t: float) -> str:
        """A time of the loop, by the wall clock as it is now."""
        happened = datetime.fromtimestamp(self._wall_clock() - (self.loop.now() - t), UTC)
        return happened.isoformat(timespec="milliseconds").replace("+00:00", "Z")

    def _tell(self, listeners: Iterable[Callable[[News], object]], news: News) -> None:
        for listener in listeners:
            try:
                listener(news)
            except Exception:  # a broken output must not stop the watching
                if listener not in self._broken:
                    self._broken.add(listener)
                    log.exception("an output failed")

    def _keep_time(self, now: float) -> None:
        if self._source and self._source.awaits_frames(now):
            self.emit([])
            return
        stalled = now - self._frame_came_at > STALL_S * self.loop.speed
        self.emit(self.pipeline.idle(now if stalled else now - MAX_LAG_S * self.loop.speed))
