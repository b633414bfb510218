"""What the folders hand to each other on the way from a frame to an event."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from math import inf
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .events import Event, Movement, Summary

TICK_HZ = 10  # whatever the frame rate, everything after the kernels runs on this grid

Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]
Pixels = NDArray[Any]  # uint8 grey levels, or uint16 millimetres from a depth camera
Sound = Literal["not_breathing", "warning", "cannot_see"]
Obstacle = Literal["too_dark", "no_sleeper", "too_far", "too_compressed", "no_motion"]


class Frame(NamedTuple):
    t: float
    pixels: Pixels
    keyframe: bool = False  # the decoder says that the codec drew this picture afresh


class Sample(NamedTuple):
    """The chest's position at one tick, and the standard deviation of its error."""

    t: float
    effort: float
    noise: float


class Rhythm(NamedTuple):
    depth: float  # trough to peak, in the units of effort
    period_s: float


class Trend(NamedTuple):
    """What the chest's energy says, even where single breaths cannot be timed."""

    since: float = -inf  # the latest unbroken run of breathing
    breathed_at: float = -inf  # and its end so far
    period_s: float = inf
    stopped: bool = True
    clear: bool = False  # breathing would show above the noise
    resuming: bool = False  # it seems to have begun again, but that is not yet proved
    faded_at: float = -inf  # the likeliest end, if shallow breaths followed the last sure one


class Sight(Enum):
    NOTHING = auto()  # no usable picture
    SEARCHING = auto()  # a picture, but no chest in it
    CHEST = auto()  # the place that breathed is in plain view
    MOVING = auto()  # the sleeper moves too much to measure
    HIDDEN = auto()  # someone or something is in the way
    ABSENT = auto()  # the infant was seen to be lifted out


@dataclass(slots=True)
class Observation:
    """All that a front end knows at one tick."""

    t: float
    sight: Sight
    fresh: bool = True  # a new, usable picture arrived
    samples: Sequence[Sample] = ()  # one as a rule; for a chest just found, its past too
    found: Rhythm | None = None  # a chest was just found, and its effort has new units
    trend: Trend = Trend()  # noqa: RUF009
    torso: Sequence[float] | None = None  # its parts, in one unit: see scoring/cause/paradox.py
    moved_at: float | None = None  # when the sleeper last moved
    misled: bool = False  # what passed for movement since the last breath was not the sleeper's
    movement: Movement | None = None
    two_sleepers: bool = False
    body_seen: bool = False  # by the locator, breathing or not
    frame_s: float = 0  # the usual time between frames


class Stage(Protocol):
    """Further scoring, after the breaths and alarms. It cannot change them.

    One that fails is switched off, and raises `system`.
    """

    def observe(self, seen: Observation, events: Sequence[Event]) -> Iterable[Event]:
        """Take a tick and the events that it has given so far, and return more."""

    def finish(self, summary: Summary) -> tuple[Iterable[Event], Summary]:
        """Return what is still pending, and the summary with this stage's figures."""


class Occupancy(Enum):
    OCCUPIED = auto()  # the sleeper is in view
    EMPTY = auto()  # the sleeper was seen to leave, and nothing has come since
    HIDDEN = auto()  # the crib cannot be seen just now
    UNSURE = auto()


class Vitals(NamedTuple):
    """All that the alarms know of the sleeper at one tick."""

    t: float
    fresh: bool = False  # a new, usable picture arrived
    blind: bool = False  # none has for some seconds
    breaths: Sequence[float] = ()  # those that became known at this tick
    breathed_at: float = -inf
    moved_at: float = -inf
    stopped: bool = False  # the chest was seen to stop, as opposed to merely not being seen
    minute_breaths: int = 0  # in the last minute of clear sight
    minute_is_whole: bool = False  # there has been that much
    crib: Occupancy = Occupancy.HIDDEN
    two_sleepers: bool = False
    resuming: bool = False  # as in the trend

    @property
    def alive_at(self) -> float:
        return max(self.breathed_at, self.moved_at)


class Reading(NamedTuple):
    """An oximeter's."""

    spo2: float | None = None
    pulse_bpm: float | None = None


def plausible(spo2: float, pulse_bpm: float) -> Reading:
    """Leaves out 0, 127 and the like, which makers send for "no value"."""
    return Reading(spo2 if 0 < spo2 <= 100 else None, pulse_bpm if 0 < pulse_bpm < 400 else None)
