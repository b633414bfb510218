"""Runs the infant locator beside the pipeline, on a thread of its own.

A frame is picked at one tick and its answer is used a fixed time later. So the frames never wait
for the network, and yet a replay gives the same events as the live run.
"""

import logging
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cached_property
from math import inf
from pathlib import Path
from typing import NamedTuple

from ..events import Infant
from ..signals import TICK_HZ, Frame, Observation, Pixels, Sight
from ..vision.front_end import STALL_S
from ..vision.room.locator import CONFIDENT, Locator, Sighting

log = logging.getLogger(__name__)

MODEL = Path(__file__).parents[1] / "vision" / "room" / "locator.onnx"
ANSWER_S = 0.8  # from the frame to the use of its answer
SETTLE_S = 0.5  # after movement
SEARCHING_EVERY_S, EVERY_S = 5, 30
HALF_TICK_S = 0.5 / TICK_HZ
NO_CHEST = (Sight.SEARCHING, Sight.ABSENT)
UNSETTLED = (Sight.MOVING, Sight.HIDDEN, Sight.NOTHING)

OnFault = Callable[[str | None], object]  # told why the locator fails, or None once it works


def _warn(why: str | None) -> None:
    log.warning(why or "locating again")


class Answer(NamedTuple):
    t: float  # of the frame
    sighting: Sighting

    @property
    def event(self) -> Infant:
        x, y, width, height = (round(value, 3) for value in self.sighting.box)
        box = (x, y, width, height) if self.sighting.confidence >= CONFIDENT else None
        return Infant(round(self.t, 3), round(self.sighting.confidence, 3), box)


class _Question(NamedTuple):
    t: float  # of the frame
    answer: Future[Sighting]


class Locating:
    """Decides when to look. A replay will `wait` for each answer when its time comes."""

    name = "locator"

    def __init__(self, wait: bool = True, on_fault: OnFault = _warn) -> None:
        self._wait, self._on_fault = wait, on_fault
        self._worker = ThreadPoolExecutor(1, "locator")
        self._question: _Question | None = None
        self._asked_at = self._stirred_at = -inf
        self._wanted = self._failing = False
        self._late_ticks = 0  # that an answer came after its time, which only happens live

    def look(self) -> None:
        """Look at the next frame, whether or not it is time."""
        self._wanted = True

    def step(self, seen: Observation, frame: Frame | None) -> Answer | None:
        """Take a tick and the latest grey frame. Return the answer that is due, if any."""
        answer = self._collect(seen.t)
        if seen.sight in UNSETTLED:
            self._stirred_at = seen.t
        if frame and not self._question and self._is_time(seen):
            self._ask(seen.t, frame)
        return answer

    def finish(self) -> Answer | None:
        self._worker.shutdown()
        return self._collect(inf)

    def report(self) -> dict[str, object]:
        return {"late_ticks": self._late_ticks}

    def _is_time(self, seen: Observation) -> bool:
        if not seen.fresh:
            return False
        t = seen.t + HALF_TICK_S
        every_s = SEARCHING_EVERY_S if seen.sight in NO_CHEST else EVERY_S
        settled = self._asked_at <= self._stirred_at <= t - SETTLE_S
        return self._wanted or settled or t - self._asked_at >= every_s

    def _ask(self, t: float, frame: Frame) -> None:
        # Only the frame that closed this tick is the same live and in a replay. In a stall, the
        # clock closes it live, and the frame after the stall does in a replay.
        if 0.999 * HALF_TICK_S <= frame.t - t < STALL_S - HALF_TICK_S:
            answer = self._worker.submit(self._locate, frame.pixels.copy())
            self._question, self._asked_at, self._wanted = _Question(frame.t, answer), t, False

    def _collect(self, t: float) -> Answer | None:
        if not self._question or t + HALF_TICK_S < self._asked_at + ANSWER_S:
            return None
        taken_at, answer = self._question
        if not (self._wait or answer.done()):
            self._late_ticks += 1
            return None
        self._question = None
        error = answer.exception()
        if self._failing != bool(error):
            self._failing = bool(error)
            cause = " ".join(str(error).split()) or type(error).__name__
            self._on_fault(f"cannot look for the infant: {cause}" if error else None)
        return None if error else Answer(taken_at, answer.result())

    @cached_property
    def _locator(self) -> Locator:
        return Locator(MODEL.read_bytes())

    def _locate(self, pixels: Pixels) -> Sighting:
        return self._locator.locate(pixels)
