"""Plays a simulated crib through the pipeline, and answers questions about what it said."""

from collections.abc import Iterable
from math import inf
from typing import TypeVar

import numpy as np

from apnea_edge.events import Alarm, Breath, Event, State, Summary
from apnea_edge.monitor.locating import Locating
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.settings.profiles import ProfileName
from apnea_edge.settings.schema import Settings
from apnea_edge.signals import Frame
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

    def raised(self, name: str, after: float = -inf) -> float | None:
        raised = (a.t for a in self.of(Alarm) if a.name == name and a.active)
        return next((t for t in raised if t > after), None)

    def standing(self, t: float) -> set[str]:
        latest = {alarm.name: alarm.active for alarm in self.of(Alarm) if alarm.t <= t}
        return {name for name, active in latest.items() if active}

    def cleared(self, name: str) -> float | None:
        return next((a.t for a in self.of(Alarm) if a.name == name and not a.active), None)

    def rates(self, since: float = 0) -> list[tuple[float, float]]:
        """Each rate that was shown, and for how long."""
        states = self.of(State)
        ends = [*(state.t for state in states[1:]), self.summary.duration_s]
        shown = [(s.rate_bpm, end - max(s.t, since)) for s, end in zip(states, ends, strict=False)]
        return [(rate, seconds) for rate, seconds in shown if rate and seconds > 0]

    def rate_s(self) -> float:
        """For how long a rate was shown."""
        return sum(seconds for _, seconds in self.rates())

    def usual_rate(self, since: float = 0) -> float | None:
        """The median of the rate that was shown, over time."""
        if not (rates := self.rates(since)):
            return None
        shown, seconds = np.array(rates).T
        return float(np.quantile(shown, 0.5, weights=seconds, method="inverted_cdf"))

    def state_at(self, t: float) -> str:
        return [each.state for each in self.of(State) if each.t <= t][-1]


def new_pipeline(profile: ProfileName = "infant") -> Pipeline:
    """With the locator, as `analyze` has it."""
    pipeline = Pipeline(Settings(profile=profile))
    pipeline.use_locator(Locating())
    return pipeline


def play(frames: Iterable[Frame], profile: ProfileName = "infant") -> Timeline:
    return Timeline(new_pipeline(profile).run(frames))


def watch(crib: Crib, profile: ProfileName = "infant") -> Timeline:
    return play(crib.frames(), profile)
