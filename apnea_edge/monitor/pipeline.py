"""Frames to events: the one causal path that both `analyze` and `run` drive."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from math import isfinite
from typing import Protocol

from .._signals import Frame, Observation, Sight
from ..config import PROFILES, Profile, Settings
from ..errors import InputError
from ..events import Command, Event, Summary
from ..scoring.vigil import Vigil
from ..vision.front_end import FrontEnd
from ..vision.video import VideoFrontEnd

MAX_GAP_S = 24 * 3600  # between two frames

FrontEndMaker = Callable[[tuple[int, ...], Profile], FrontEnd]


class Stage(Protocol):
    """Further scoring, after the breaths and alarms. It cannot change them."""

    def observe(self, seen: Observation, events: Sequence[Event]) -> Iterable[Event]:
        """Take a tick and the events that it has given so far, and return more."""

    def finish(self, summary: Summary) -> tuple[Iterable[Event], Summary]:
        """Return what is still pending, and the summary with this stage's figures."""


class _NoPicture(FrontEnd):
    """Keeps time until the first frame says how large frames are."""

    def gather(self, pixels: object) -> None: ...

    def restart(self) -> None: ...

    def observe(self, t: float) -> Observation:
        return Observation(t, Sight.NOTHING, fresh=False)


class Pipeline:
    def __init__(self, settings: Settings, front_end: FrontEndMaker = VideoFrontEnd) -> None:
        self.profile = PROFILES[settings.profile]
        self.vigil = Vigil(self.profile, settings.alarms)
        self.stages: list[Stage] = []
        self.front_end: FrontEnd = _NoPicture()
        self.frame: Frame | None = None  # the latest
        self.t = 0.0  # of the latest tick
        self.make_front_end, self._period_s = front_end, 0.0

    def feed(self, frame: Frame) -> list[Event]:
        last = self.frame
        self._check_time(frame.t)
        if frame.t < (last.t if last else 0):
            raise InputError(f"time must run forward, but it went back to {frame.t} s")
        if last is None or last.pixels.shape != frame.pixels.shape:
            front_end = self.make_front_end(frame.pixels.shape, self.profile)
            front_end.take_over(self.front_end)
            self.front_end = front_end
        self.frame, self._period_s = frame, frame.t - last.t if last else 0
        return self._score(self.front_end.feed(frame))

    def idle(self, t: float) -> list[Event]:
        """Time passes without a frame."""
        self._check_time(t)
        return self._score(self.front_end.idle(t))

    def command(self, command: Command) -> list[Event]:
        if command == "resume" and self.vigil.state.state in ("standby", "absent"):
            self.front_end.restart()
        return self.vigil.command(command)

    def finish(self) -> list[Event]:
        end = max(self.t, self.frame.t + min(self._period_s, 0.2) if self.frame else 0)
        events = self.idle(end) + self.vigil.finish(round(end, 3))
        summary = events.pop()
        assert isinstance(summary, Summary)
        for stage in self.stages:
            pending, summary = stage.finish(summary)
            events += pending
        return [*events, summary]

    def run(self, frames: Iterable[Frame]) -> Iterator[Event]:
        for frame in frames:
            yield from self.feed(frame)
        yield from self.finish()

    def _check_time(self, t: float) -> None:
        if not isfinite(t) or t > self.t + MAX_GAP_S:
            raise InputError(f"time must be in seconds, with no gap over a day, but leapt to {t}")

    def _score(self, observations: list[Observation]) -> list[Event]:
        events: list[Event] = []
        for seen in observations:
            self.t, tick = seen.t, self.vigil.observe(seen)
            for stage in self.stages:
                tick += stage.observe(seen, tick)
            events += tick
        return events
