"""The stage that gives each apnea its cause. It adds to the night's log, and to no alarm."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from ...events import Event, RespiratoryEvent, Summary
from ...settings.profiles import Profile
from ...signals import TICK_HZ, Floats, Observation
from ...sleep_stages import Hypnogram
from ..respiratory import RespiratoryStage
from .obstruction import Obstruction
from .rule import cause_of, shipped_rule

KEPT_S = 300  # two minutes of apnea, the breathing before it, and the wait for its desaturation


class CauseStage:
    """Tells the scorer of effort without volume, and types the apneas that it then gives."""

    def __init__(self, scorer: RespiratoryStage, profile: Profile) -> None:
        self._scorer, self._profile, self._obstruction = scorer, profile, Obstruction(profile)
        self._parts: Floats = np.zeros((0, 2 * KEPT_S * TICK_HZ))
        self._ticks, self._t = 0, 0.0  # the columns in use, and the time of the last
        shipped_rule()  # read it now, and not between two frames

    def observe(self, seen: Observation, events: Sequence[Event]) -> list[Event]:
        self._record(seen)
        is_due = seen.torso is not None and self._ticks % TICK_HZ == 0
        if is_due and (seconds := self._obstruction.look(self._parts[:, : self._ticks])):
            self._scorer.no_volume(seen.t - seconds, seen.t)
        return [self._typed(event) for event in self._scorer.observe(seen, events)]

    def finish(self, summary: Summary) -> tuple[list[Event], Summary]:
        events, summary = self._scorer.finish(summary)
        return [self._typed(event) for event in events], summary

    def _record(self, seen: Observation) -> None:
        room = self._parts.shape[1]
        if seen.torso is not None and len(seen.torso) != len(self._parts):
            self._parts = np.full((len(seen.torso), room), np.nan)
        if self._ticks == room:
            self._ticks = room // 2
            self._parts[:, : self._ticks] = self._parts[:, self._ticks :]
        self._parts[:, self._ticks] = np.nan if seen.torso is None else seen.torso
        self._ticks, self._t = self._ticks + 1, seen.t

    def _typed(self, event: Event) -> Event:
        """Hypopneas stay unknown: the paper leaves them, since even sleep labs disagree there."""
        if not (isinstance(event, RespiratoryEvent) and event.kind == "apnea" and len(self._parts)):
            return event
        start = event.t - self._t + (self._ticks - 1) / TICK_HZ
        parts = self._parts[:, : self._ticks]
        return replace(event, cause=cause_of(parts, start, start + event.duration_s, self._profile))


def respiratory_stage(
    profile: Profile, desaturation: float, hypnogram: Hypnogram | None = None
) -> CauseStage:
    """Scores apneas and hypopneas as they happen, and gives each apnea its cause."""
    return CauseStage(RespiratoryStage(profile, desaturation, hypnogram), profile)
