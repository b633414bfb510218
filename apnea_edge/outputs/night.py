"""A stretch of monitoring, and the figures that a report draws from it."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeVar

from ..events import Alarm, Breath, Event, Pause, State
from ..settings.profiles import Profile
from .traces import Trace

OBSERVED = ("breathing", "moving", "paused")
# Periodic breathing: three or more pauses over 3 s, with under 20 s of breathing between them.
PERIODIC_PAUSES, PERIODIC_PAUSE_S, PERIODIC_BETWEEN_S = 3, 3, 20

Kind = TypeVar("Kind")


class Span(NamedTuple):
    start: float
    end: float
    state: str  # a state's name, or "off"

    @property
    def seconds(self) -> float:
        return self.end - self.start


class Episode(NamedTuple):
    """An alarm, from its raising to its end."""

    alarm: Alarm
    end: float
    cleared: bool  # or else it still stood when the record ended


@dataclass
class Night:
    """Times are seconds from its start."""

    name: str
    profile: Profile
    duration_s: float
    events: Sequence[Event]
    traces: Sequence[Trace]
    began: float | None = None  # Unix time; a video has none
    stops: Sequence[float] = ()  # when the monitor went off
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.events = sorted(self.events, key=lambda each: each.t)

    def of(self, kind: type[Kind]) -> list[Kind]:
        return [event for event in self.events if isinstance(event, kind)]

    def local_time(self, t: float) -> datetime | None:
        return None if self.began is None else datetime.fromtimestamp(self.began + t).astimezone()

    @cached_property
    def spans(self) -> list[Span]:
        """They cover the whole night. What nothing is known of is "off"."""
        spans: list[Span] = []
        for (start, state), (end, _) in pairwise([*self._marks(), (self.duration_s, "")]):
            end = min(end, self.duration_s)
            if end > start:
                same = spans and spans[-1].state == state
                spans.append(Span(spans.pop().start if same else start, end, state))
        return spans

    @property
    def observed_s(self) -> float:
        return sum(span.seconds for span in self.spans if span.state in OBSERVED)

    @cached_property
    def rates(self) -> list[tuple[float, float]]:
        """Breaths a minute, at each breath that followed another without a pause."""
        paused_at, rates = None, []
        for event in self.events:
            if isinstance(event, Pause):
                paused_at = event.t
            elif isinstance(event, Breath) and event.interval_ms:
                before = event.t - event.interval_ms / 1000
                if paused_at is None or not before - 0.01 < paused_at < event.t:
                    rates.append((event.t, 60_000 / event.interval_ms))
        return rates

    @cached_property
    def episodes(self) -> list[Episode]:
        episodes: list[Episode] = []
        raised: dict[str, Alarm] = {}
        marks: list[tuple[float, Alarm | None]] = [(each.t, each) for each in self.of(Alarm)]
        marks += [(t, None) for t in (*self.stops, self.duration_s)]
        for t, alarm in sorted(marks, key=lambda mark: mark[0]):
            if alarm is None:
                episodes += [Episode(each, t, cleared=False) for each in raised.values()]
                raised.clear()
                continue
            if alarm.name in raised:  # cleared, or raised anew for another reason
                episodes.append(Episode(raised.pop(alarm.name), t, cleared=True))
            if alarm.active:
                raised[alarm.name] = alarm
        return sorted(episodes, key=lambda each: each.alarm.t)

    @cached_property
    def periodic(self) -> list[list[Pause]]:
        """The pauses of each spell of periodic breathing."""
        spells: list[list[Pause]] = [[]]
        for pause in self.of(Pause):
            if pause.duration_s > PERIODIC_PAUSE_S:
                if spells[-1] and pause.t - end_of(spells[-1][-1]) >= PERIODIC_BETWEEN_S:
                    spells.append([])
                spells[-1].append(pause)
        return [spell for spell in spells if len(spell) >= PERIODIC_PAUSES]

    def _marks(self) -> list[tuple[float, str]]:
        """A state lags, so next to a search, breathing runs from its first breath to its last."""
        marks, stops = [(0.0, "off")], deque(self.stops)
        breaths: list[float] = []  # in a row, since the last `state`
        for event in self.events:
            while stops and stops[0] < event.t:
                marks.append((stops.popleft(), "off"))
            if isinstance(event, Breath):
                breaths = [*breaths[:1], event.t] if event.interval_ms else [event.t]
            elif isinstance(event, State):
                t, before = marks[-1]
                if (before, event.state) == ("searching", "breathing") and breaths:
                    t = breaths[0]
                elif (before, event.state) == ("breathing", "searching"):
                    t = max([t, *breaths])
                else:
                    t = event.t
                marks.append((t, event.state))
                breaths = []
        return marks + [(t, "off") for t in stops]


def end_of(pause: Pause) -> float:
    return pause.t + pause.duration_s
