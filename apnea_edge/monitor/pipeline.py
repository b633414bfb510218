"""Frames to events: the one causal path that both `analyze` and `run` drive."""

import logging
from collections.abc import Callable, Iterable, Iterator
from math import isfinite

from ..alarms.machine import Alarms
from ..alarms.memory import Memory
from ..breathing.respiration import Respiration
from ..errors import InputError
from ..events import Arming, Box, Command, Event, Origin, Oximetry, State, StateName, Summary
from ..settings.profiles import PROFILES, Profile
from ..settings.schema import OximeterSettings, Settings
from ..signals import Frame, Observation, Reading, Sight, Stage
from ..vision.front_end import FrontEnd
from ..vision.video import VideoFrontEnd
from .locating import Answer, Locating

log = logging.getLogger(__name__)

MAX_GAP_S = 24 * 3600  # between two frames
STATE_EVERY_S = 10
RATE_NEWS_BPM = 2  # a rate that has changed by more is reported at once

FrontEndMaker = Callable[[tuple[int, ...], Profile], FrontEnd]


class _NoPicture(FrontEnd):
    """Keeps time until the first frame says how large frames are."""

    def gather(self, pixels: object) -> None: ...

    def restart(self) -> None: ...

    def observe(self, t: float) -> Observation:
        return Observation(t, Sight.NOTHING, fresh=False)


class Pipeline:
    def __init__(self, settings: Settings, front_end: FrontEndMaker | None = None) -> None:
        self.profile = PROFILES[settings.profile]
        self.respiration = Respiration(self.profile)
        self.alarms = Alarms(self.profile, settings.alarms)
        self.state = State(-STATE_EVERY_S, "searching", None)  # the latest
        self.locating: Locating | None = None
        self.front_end: FrontEnd = _NoPicture()
        self.frame: Frame | None = None  # the latest
        self.t = 0.0  # of the latest tick
        self.crib, self._turns = settings.camera.crib, settings.pan_tilt.enabled
        self._stages: list[Stage] = []
        self._make_front_end, self._period_s = front_end or self._video_front_end, 0.0
        self._in_standby = self._redrawn = False
        self._reading_at: Callable[[float], Reading] | None = None

    def use_front_end(self, front_end: FrontEndMaker) -> None:
        """Before the first frame."""
        self._make_front_end = front_end

    def use_locator(self, locating: Locating) -> None:
        self.locating = locating

    def add_stage(self, stage: Stage) -> None:
        self._stages.append(stage)

    def redraw_crib(self, crib: Box | None) -> None:
        """A person drew the outline anew. What was followed may lie outside it, so search again."""
        self.crib, self._redrawn = crib, True

    def move_crib(self, crib: Box) -> None:
        """The camera was turned, so the crib lies elsewhere in the frame."""
        if crib != self.crib and isinstance(self.front_end, VideoFrontEnd):
            self.crib = crib
            self.front_end.outline(crib)

    def add_oximeter(
        self, settings: OximeterSettings, reading_at: Callable[[float], Reading]
    ) -> None:
        self._reading_at = reading_at
        self.alarms.add_oximeter(settings)

    def restore(self, memory: Memory, away_s: float) -> list[Event]:
        """Before the first frame, take up what the alarms knew before a restart."""
        return self._follow_arming(self.alarms.restore(memory, away_s))

    def feed(self, frame: Frame) -> list[Event]:
        last = self.frame
        self._check_time(frame.t)
        if frame.t < (last.t if last else 0):
            raise InputError(f"time must run forward, but it went back to {frame.t} s")
        if last is None or last.pixels.shape != frame.pixels.shape or self._redrawn:
            front_end = self._make_front_end(frame.pixels.shape, self.profile)
            front_end.take_over(self.front_end)
            self.front_end, self._redrawn = front_end, False
            self._look_again()  # a new front end has no map of the body yet
        self.frame, self._period_s = frame, frame.t - last.t if last else 0
        return self.observe(self.front_end.feed(frame))

    def idle(self, t: float) -> list[Event]:
        """Time passes without a frame."""
        self._check_time(t)
        return self.observe(self.front_end.idle(t))

    def command(self, command: Command, origin: Origin) -> list[Event]:
        events = self.alarms.command(command, origin)
        if command == "resume" and events:
            self.front_end.restart()
        return self._follow_arming(events)

    def finish(self) -> list[Event]:
        end = max(self.t, self.frame.t + min(self._period_s, 0.2) if self.frame else 0)
        events = self.idle(end) + self.respiration.finish(round(end, 3))
        summary = events.pop()
        assert isinstance(summary, Summary)
        if self.locating:
            events += self._use(self.locating.finish())
        for stage in list(self._stages):
            try:
                pending, summary = stage.finish(summary)
                events += pending
            except Exception as error:
                events += self._switch_off(stage, error)
        return [*events, summary]

    def run(self, frames: Iterable[Frame]) -> Iterator[Event]:
        for frame in frames:
            yield from self.feed(frame)
        yield from self.finish()

    def _video_front_end(self, shape: tuple[int, ...], profile: Profile) -> FrontEnd:
        return VideoFrontEnd(shape, profile, self.crib, self._turns)

    def _check_time(self, t: float) -> None:
        if not isfinite(t) or t > self.t + MAX_GAP_S:
            raise InputError(f"time must be in seconds, with no gap over a day, but leapt to {t}")

    def observe(self, observations: Iterable[Observation]) -> list[Event]:
        """Take what the front end saw, a tick at a time."""
        events: list[Event] = []
        for seen in observations:
            self.t, tick = seen.t, self.respiration.observe(seen)
            reading = self._reading_at(seen.t) if self._reading_at else None
            tick += self._follow_arming(self.alarms.step(self.respiration.vitals, reading))
            tick += self._report_state()
            if reading and seen.t.is_integer():
                tick.append(Oximetry(seen.t, *reading))
            if self.locating and isinstance(self.front_end, VideoFrontEnd):
                tick += self._use(self.locating.step(seen, self.frame))
            for stage in list(self._stages):
                try:
                    tick += stage.observe(seen, tick)
                except Exception as error:
                    tick += self._switch_off(stage, error)
            events += tick
        return events

    def _look_again(self) -> None:
        if self.locating:
            self.locating.look()

    def _use(self, answer: Answer | None) -> list[Event]:
        """In standby, and for an adult, the locator looks only for the front end's sake."""
        if not answer:
            return []
        if isinstance(self.front_end, VideoFrontEnd):
            self.front_end.suggest(answer.sighting.body)
        return [] if self.alarms.standby or self.profile.name != "infant" else [answer.event]

    def _follow_arming(self, events: list[Event]) -> list[Event]:
        """The night's record covers the time for which the alarms are on."""
        ended: list[Event] = []
        if self._in_standby and not self.alarms.standby and self.profile.name == "infant":
            self._look_again()  # the hub was told of no look meanwhile
        self._in_standby = self.alarms.standby
        for change in (event for event in events if isinstance(event, Arming)):
            if change.state == "watching":
                self.respiration.resume(afresh=change.reason in ("requested", "crib_changed"))
            else:
                ended += self.respiration.suspend()
        return ended + events

    def _report_state(self) -> list[Event]:
        name: StateName = self.respiration.state
        arming = self.alarms.arming.state
        if arming == "standby" or (arming == "absent" and name != "blind"):
            name = arming
        rate = self.respiration.rate_bpm if name == "breathing" else None
        news = name != self.state.state or (rate is None) != (self.state.rate_bpm is None)
        if rate and self.state.rate_bpm:
            news |= abs(rate - self.state.rate_bpm) > RATE_NEWS_BPM
        if not news and self.t - self.state.t < STATE_EVERY_S - 1e-6:
            return []
        self.state = State(self.t, name, rate)
        return [self.state]

    def _switch_off(self, stage: Stage, error: Exception) -> list[Event]:
        name = type(stage).__name__
        log.error("%s failed, and is switched off", name, exc_info=error)
        self._stages.remove(stage)
        return self.alarms.fault(name, f"it failed ({type(error).__name__}), and is switched off")
