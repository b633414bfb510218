"""Runs the infant locator beside the pipeline, on a thread of its own.

A frame is picked at one tick and its answer is used a fixed time later. So the frames never wait
for the network, and yet a replay gives the same events as the live run.
"""

import logging
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cached_property, partial
from math import inf
from pathlib import Path
from typing import NamedTuple

from .._signals import TICK_HZ, Observation, Pixels, Sight
from ..events import Event, Infant, Summary
from ..vision.front_end import STALL_S
from ..vision.room.locator import CONFIDENT, Locator, Sighting
from ..vision.video import VideoFrontEnd
from .pipeline import Pipeline
from .service import Service

log = logging.getLogger(__name__)

MODEL = Path(__file__).parents[1] / "vision" / "room" / "locator.onnx"
ANSWER_S = 0.8  # from the frame to the use of its answer
SETTLE_S = 0.5  # after movement
SEARCHING_EVERY_S, EVERY_S = 5, 30
HALF_TICK_S = 0.5 / TICK_HZ
UNSETTLED = (Sight.MOVING, Sight.HIDDEN, Sight.NOTHING)

OnFault = Callable[[str | None], object]  # told why the locator fails, or None once it works


class _Question(NamedTuple):
    t: float  # of the frame
    answer: Future[Sighting]


class Locating:
    """A stage that emits `infant` events, and shows the front end where a body is."""

    def __init__(self, pipeline: Pipeline, wait: bool, on_fault: OnFault) -> None:
        self.late_ticks = 0  # that an answer came after its time, which only happens live
        self._pipeline, self._wait, self._on_fault = pipeline, wait, on_fault
        self._worker = ThreadPoolExecutor(1, "locator")
        self._question: _Question | None = None
        self._asked_at = self._stirred_at = -inf
        self._wanted = self._failing = False
        self._watching = pipeline.front_end, False  # a new front end has no map yet

    def look(self) -> None:
        """Look at the next frame, whether or not it is time."""
        self._wanted = True

    def observe(self, seen: Observation, events: Sequence[Event]) -> Iterable[Event]:
        answers = self._collect(seen.t)
        if seen.sight in UNSETTLED:
            self._stirred_at = seen.t
        before, self._watching = self._watching, (self._pipeline.front_end, self._is_silent)
        self._wanted |= before[0] is not self._watching[0] or before[1] > self._watching[1]
        if not self._question and self._is_time(seen):
            self._ask(seen.t)
        return answers

    def finish(self, summary: Summary) -> tuple[Iterable[Event], Summary]:
        self._worker.shutdown()
        return self._collect(inf), summary

    @property
    def _is_silent(self) -> bool:
        """It then looks for the front end's sake, and emits no event."""
        return self._pipeline.alarms.standby or self._pipeline.profile.name != "infant"

    def _is_time(self, seen: Observation) -> bool:
        if not seen.fresh:
            return False
        t = seen.t + HALF_TICK_S
        every_s = SEARCHING_EVERY_S if seen.sight is Sight.SEARCHING else EVERY_S
        settled = self._asked_at <= self._stirred_at <= t - SETTLE_S
        return self._wanted or settled or t - self._asked_at >= every_s

    def _ask(self, t: float) -> None:
        frame, video = self._pipeline.frame, isinstance(self._pipeline.front_end, VideoFrontEnd)
        if not (frame and video):
            return
        # Only the frame that closed this tick is the same live and in a replay. In a stall, the
        # clock closes it live, and the frame after the stall does in a replay.
        if 0.999 * HALF_TICK_S <= frame.t - t < STALL_S - HALF_TICK_S:
            answer = self._worker.submit(self._locate, frame.pixels.copy())
            self._question, self._asked_at, self._wanted = _Question(frame.t, answer), t, False

    def _collect(self, t: float) -> list[Event]:
        if not self._question or t + HALF_TICK_S < self._asked_at + ANSWER_S:
            return []
        taken_at, answer = self._question
        if not (self._wait or answer.done()):
            self.late_ticks += 1
            return []
        self._question = None
        error = answer.exception()
        if self._failing != bool(error):
            self._failing = bool(error)
            cause = " ".join(str(error).split()) or type(error).__name__
            self._on_fault(f"cannot look for the infant: {cause}" if error else None)
        return [] if error else self._use(taken_at, answer.result())

    def _use(self, t: float, sighting: Sighting) -> list[Event]:
        x, y, width, height = (round(value, 3) for value in sighting.box)
        box = (x, y, width, height) if sighting.confidence >= CONFIDENT else None
        if isinstance(front_end := self._pipeline.front_end, VideoFrontEnd):
            front_end.suggest(sighting.body)
        if self._is_silent:
            return []
        return [Infant(round(t, 3), round(sighting.confidence, 3), box)]

    @cached_property
    def _locator(self) -> Locator:
        return Locator(MODEL.read_bytes())

    def _locate(self, pixels: Pixels) -> Sighting:
        return self._locator.locate(pixels)


def add(pipeline: Pipeline) -> Locating:
    """For a replay, which waits for each answer when its time comes."""
    stage = Locating(pipeline, wait=True, on_fault=lambda why: log.warning(why or "locating again"))
    pipeline.stages.append(stage)
    return stage


def attach(service: Service) -> None:
    """For a live monitor, which never waits: an answer that is late is used when it comes."""
    stage = Locating(service.pipeline, wait=False, on_fault=partial(service.fault, "locator"))
    service.pipeline.stages.append(stage)
    service.reports["locator"] = lambda: {"late_ticks": stage.late_ticks}


def of(pipeline: Pipeline) -> Locating | None:
    return next((stage for stage in pipeline.stages if isinstance(stage, Locating)), None)
