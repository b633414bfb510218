"""Plays a simulated crib through the pipeline, and answers questions about what it said."""

from collections.abc import Iterable
from math import inf
from typing import TypeVar

from apnea_edge.config import ProfileName, Settings
from apnea_edge.events import Alarm, Breath, Event, State, Summary
from apnea_edge.monitor import locating
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.sim import Crib

Kind = TypeVar("Kind")


class Timeline:
    def __init__(self, events: Iterable[Event]) -> None:
        self.events = list(events)

    def of(self, kind: type[Kind]) -> list[Kind]:
        return [event for event in self.events if isinstance(event, kind)]

    @property
    def summary(self) -> Summary:
        return self.of(Summary)[-1]

    def breaths(self, between: tuple[float, float] = (-inf, inf)) -> list[float]:
        return [each.t for each in self.of(Breath) if between[0] <= each.t <= between[1]]

    def alarms(self) -> list[str]:
        return [each.name for each in self.of(Alarm) if each.active]

    def raised(self, name: str) -> float | None:
        return next((a.t for a in self.of(Alarm) if a.name == name and a.active), None)

    def cleared(self, name: str) -> float | None:
        return next((a.t for a in self.of(Alarm) if a.name == name and not a.active), None)

    def state_at(self, t: float) -> str:
        return [each.state for each in self.of(State) if each.t <= t][-1]


def watch(crib: Crib, profile: ProfileName = "infant") -> Timeline:
    pipeline = Pipeline(Settings(profile=profile))
    locating.add(pipeline)
    return Timeline(pipeline.run(crib.frames()))
