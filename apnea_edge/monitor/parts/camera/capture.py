"""Reads frames on a thread of its own, so that a stuck source cannot hold up the loop."""

import logging
import threading
from collections import deque
from collections.abc import Iterable

from ....devices import systemd
from ....devices.cameras.camera import Camera, CameraError
from ....devices.cameras.stream import OPEN_S
from ....frames.pace import Pace
from ....signals import Frame
from ...service import Service
from .reader import AWAIT_S, CameraReader

log = logging.getLogger(__name__)

# When the loop falls further behind than either of these, the oldest frames are dropped.
WAITING_FRAMES, WAITING_BYTES = 75, 64 * 2**20
STALE_S = 0.5  # behind the pipeline, a frame would pass for the present
FIRST_WAIT_S, LONGEST_WAIT_S = 0.5, 4  # before opening a camera again
WELL_S = 10  # of good frames, before a failure counts as a first one
STUCK_S, MAX_STUCK = 12, 3  # a thread cannot be killed, only left behind
STUCK_OPENING_S = OPEN_S + 5
RESTART_S = 120


class Capture:
    """Hands frames from another thread to the service."""

    name = "camera"

    def __init__(self, service: Service, source: str, problem: str | None = None) -> None:
        self.source, self.problem = source, problem
        self.reopened = self.dropped_frames = 0
        self._service = service
        self._waiting: deque[Frame] = deque()
        self._lock = threading.Lock()
        self._pace = Pace(service.pipeline.profile)
        self._times: deque[float] = deque(maxlen=50)
        service.add_reporter(self)
        service.use_source(self)

    def awaits_frames(self, now: float) -> bool:
        return False

    def offer(self, frame: Frame) -> None:
        room = min(WAITING_FRAMES, WAITING_BYTES // frame.pixels.nbytes)
        with self._lock:
            if full := len(self._waiting) >= room:
                self._waiting.popleft()
            self._waiting.append(frame)
        self.dropped_frames += full
        if not full:
            self._service.loop.post(self._deliver)

    def report(self) -> dict[str, object]:
        pipeline, times = self._service.pipeline, self._times
        flowing = len(times) > 1 and times[-1] > max(times[0], pipeline.t - 2)
        blind = pipeline.alarms.annunciator.active.get("camera")
        problem = self.problem or (blind.message if blind else None)
        return {
            "source": self.source,
            "ok": flowing and not problem,
            "problem": problem,
            "fps": round((len(times) - 1) / (times[-1] - times[0]), 1) if flowing else None,
            "size": pipeline.frame.pixels.shape[::-1] if pipeline.frame else None,
            "reopened": self.reopened,
        }

    def _deliver(self) -> None:
        with self._lock:
            frames, self._waiting = self._waiting, deque()
        for frame in frames:
            self._feed(frame)

    def _feed(self, frame: Frame) -> None:
        t, was = max(frame.t, self._times[-1] if self._times else 0), self._pace.problem
        self._times.append(t)
        self._service.feed(frame._replace(t=t))
        self._pace.note(t)
        if self._pace.problem != was:
            self._service.fault("frame rate", self._pace.problem)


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


class LiveCapture(Capture):
    """Keeps a camera open. It raises no alarm: the pipeline does, when frames fail to come."""

    def __init__(self, service: Service, camera: Camera) -> None:
        super().__init__(service, camera.name)
        self.reader: CameraReader | None = None
        self._camera = camera
        self._stuck: list[CameraReader] = []
        self._wait_s, self._open_at, self._fresh_at = FIRST_WAIT_S, 0.0, 0.0
        self._logged: set[str] = set()
        service.loop.every(0.25, self._tend)
        service.resources.callback(self._close)

    def report(self) -> dict[str, object]:
        report, reader = super().report(), self.reader
        if reader and reader.trouble and (reader.heard or not self.problem):
            report |= {"ok": False, "problem": reader.trouble}
        speed = reader.clock.speed if reader else None
        return report | {"clock_speed": speed and round(speed, 2), "udp": self._camera.link.udp}

    def _feed(self, frame: Frame) -> None:
        if frame.t < self._service.pipeline.t - STALE_S:
            self.dropped_frames += 1
        else:
            super()._feed(frame)

    def awaits_frames(self, now: float) -> bool:
        """The pipeline waits out a short stall, but never past the time of a breathing alarm."""
        pipeline, delays = self._service.pipeline, self._service.settings.alarms
        if not self._times or now - self._times[-1] > AWAIT_S:
            return False
        alive_at = pipeline.respiration.vitals.alive_at
        return not any(
            pipeline.t - STALE_S < alive_at + delay_s <= now
            for delay_s in (delays.long_pause_s, delays.apnea_s)
        )

    def _tend(self, now: float) -> None:
        self._stuck = [each for each in self._stuck if each.is_alive()]
        if self.reader:
            self._follow(self.reader, now)
        elif now >= self._open_at and len(self._stuck) < MAX_STUCK:
            self.reopened += self.problem is not None
            self.reader = CameraReader(self._camera, self._service.loop.now, self.offer)
            self.reader.start()
        if now - self._fresh_at > RESTART_S and self._may_restart():
            raise CameraError(f"{self.source}: {self.problem}; ending, to be started afresh")

    def _follow(self, reader: CameraReader, now: float) -> None:
        if reader.fresh_at > self._fresh_at:
            self._fresh_at, self.problem = reader.fresh_at, None
        if reader.fresh_at - reader.began_at > WELL_S:
            self._wait_s = FIRST_WAIT_S
            self._logged.clear()
        if not reader.is_alive():
            self._give_up(reader.problem, now)
        elif now - reader.heard_at > (STUCK_S if reader.heard else STUCK_OPENING_S):
            reader.dismiss()
            self._stuck.append(reader)
            self._give_up("its driver is stuck", now)

    def _give_up(self, problem: str, now: float) -> None:
        if problem not in self._logged:
            self._logged.add(problem)
            log.warning("camera %s: %s; opening it again", self.source, problem)
        self.problem, self.reader, self._open_at = problem, None, now + self._wait_s
        self._wait_s = min(2 * self._wait_s, LONGEST_WAIT_S)

    def _may_restart(self) -> bool:
        """A new process frees a wedged driver, but nothing sounds while it starts."""
        alarms = self._service.pipeline.alarms
        others = alarms.annunciator.active.keys() - {"camera", "no_signal", "system"}
        return systemd.supervised() and not alarms.standby and not others

    def _close(self) -> None:
        if self.reader:
            self.reader.dismiss()
            self.reader.join(1)
