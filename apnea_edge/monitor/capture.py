"""Reads frames on a thread of its own, so that a stuck source cannot hold up the loop."""

import logging
import threading
from collections import deque
from collections.abc import Iterable

from .._signals import Frame
from ..devices import systemd
from ..devices.cameras.camera import Camera, CameraError
from .reading import Reading
from .service import Service

log = logging.getLogger(__name__)

WAITING_FRAMES = 32  # when the loop falls further behind, the oldest are dropped
FIRST_WAIT_S, LONGEST_WAIT_S = 0.5, 4  # before opening a camera again
WELL_S = 10  # of good frames, before a failure counts as a first one
STUCK_S, MAX_STUCK = 12, 3  # a thread cannot be killed, only left behind
RESTART_S = 120


class Capture:
    """Hands frames from another thread to the service."""

    def __init__(self, service: Service, name: str) -> None:
        self.name, self.reopened = name, 0
        self.problem: str | None = None
        self._service = service
        self._waiting: deque[Frame] = deque(maxlen=WAITING_FRAMES)
        self._times: deque[float] = deque(maxlen=50)
        service.reports["camera"] = self.report

    def offer(self, frame: Frame) -> None:
        full = len(self._waiting) == WAITING_FRAMES
        self._waiting.append(frame)
        self._service.dropped_frames += full
        if not full:
            self._service.loop.post(self._deliver)

    def report(self) -> dict[str, object]:
        pipeline, times = self._service.pipeline, self._times
        flowing = len(times) > 1 and times[-1] > max(times[0], pipeline.t - 2)
        blind = pipeline.alarms.board.active.get("camera")
        problem = self.problem or (blind.message if blind else None)
        return {
            "source": self.name,
            "ok": flowing and not problem,
            "problem": problem,
            "fps": round((len(times) - 1) / (times[-1] - times[0]), 1) if flowing else None,
            "size": pipeline.frame.pixels.shape[::-1] if pipeline.frame else None,
            "reopened": self.reopened,
        }

    def _deliver(self) -> None:
        for _ in range(len(self._waiting)):
            t, pixels, keyframe = self._waiting.popleft()
            self._times.append(max(t, self._times[-1] if self._times else 0))
            self._service.feed(Frame(self._times[-1], pixels, keyframe))


class Playback(Capture):
    """Plays recorded frames at their own speed, and stops the service at their end."""

    def __init__(self, service: Service, frames: Iterable[Frame], name: str = "recording") -> None:
        super().__init__(service, name)
        self._frames, self._closed = frames, threading.Event()
        thread = threading.Thread(target=self._play, name="capture", daemon=True)
        service.loop.post(thread.start)
        service.resources.callback(lambda: thread.join(1) if thread.is_alive() else None)
        service.resources.callback(self._closed.set)

    def _play(self) -> None:
        loop = self._service.loop
        try:
            for frame in self._frames:
                if self._closed.wait(max(frame.t - loop.now(), 0) / loop.speed):
                    return
                self.offer(frame)
        except Exception as error:
            self._service.fail(error)
        loop.post(self._deliver)
        loop.post(loop.stop)


class Live(Capture):
    """Keeps a camera open. It raises no alarm: the pipeline does, when frames fail to come."""

    def __init__(self, service: Service, camera: Camera) -> None:
        super().__init__(service, camera.name)
        self.reading: Reading | None = None
        self._camera = camera
        self._stuck: list[Reading] = []
        self._wait_s, self._open_at, self._fresh_at = FIRST_WAIT_S, 0.0, 0.0
        self._logged: set[str] = set()
        service.loop.every(0.25, self._tend)
        service.resources.callback(self._close)

    def _tend(self, now: float) -> None:
        self._stuck = [each for each in self._stuck if each.is_alive()]
        if self.reading:
            self._follow(self.reading, now)
        elif now >= self._open_at and len(self._stuck) < MAX_STUCK:
            self.reopened += self.problem is not None
            self.reading = Reading(self._camera, self._service.loop.now, self.offer)
            self.reading.start()
        if now - self._fresh_at > RESTART_S and self._may_restart():
            raise CameraError(f"{self.name}: {self.problem}; ending, to be started afresh")

    def _follow(self, reading: Reading, now: float) -> None:
        if reading.fresh_at > self._fresh_at:
            self._fresh_at, self.problem = reading.fresh_at, None
        if reading.fresh_at - reading.began_at > WELL_S:
            self._wait_s = FIRST_WAIT_S
            self._logged.clear()
        if not reading.is_alive():
            self._give_up(reading.problem, now)
        elif now - reading.heard_at > STUCK_S:
            reading.dismissed = True
            self._stuck.append(reading)
            self._give_up("its driver is stuck", now)

    def _give_up(self, problem: str, now: float) -> None:
        if problem not in self._logged:
            self._logged.add(problem)
            log.warning("camera %s: %s; opening it again", self.name, problem)
        self.problem, self.reading, self._open_at = problem, None, now + self._wait_s
        self._wait_s = min(2 * self._wait_s, LONGEST_WAIT_S)

    def _may_restart(self) -> bool:
        """A new process frees a wedged driver, but nothing sounds while it starts."""
        alarms = self._service.pipeline.alarms
        others = alarms.board.active.keys() - {"camera", "no_signal", "system"}
        return systemd.supervised() and not alarms.standby and not others

    def _close(self) -> None:
        if self.reading:
            self.reading.dismissed = True
            self.reading.join(1)
