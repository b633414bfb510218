"""The stage that scores apneas and hypopneas as they happen, from the camera's waveform."""

from collections import deque
from collections.abc import Sequence
from math import ceil
from statistics import median

import numpy as np

from ..events import Breath, Event, Oximetry, Pause, State, Summary
from ..settings.profiles import Profile
from ..signals import TICK_HZ, Observation, Sight
from ..sleep_stages import Hypnogram
from .effort_buffer import EffortBuffer
from .falls import BASELINE_S, LONGEST_S, Span
from .scorer import WITHIN_S, Rule, Scorer, Signals, still_between

EVERY_S = 10
WINDOW_S = BASELINE_S + LONGEST_S + WITHIN_S + 2 * EVERY_S


class RespiratoryStage:
    """An event is given about a minute after its end, once SpO2 has had time to fall.

    SpO2 comes from the `Oximetry` events of an earlier stage. Without any, only apneas are scored.
    """

    def __init__(
        self, profile: Profile, desaturation: float = 3, hypnogram: Hypnogram | None = None
    ) -> None:
        self._scorer = Scorer(profile, Rule(desaturation), hypnogram)
        self._start, self._due = 0, WITHIN_S + EVERY_S
        self._efforts = EffortBuffer(WINDOW_S)
        self._moving = np.zeros(WINDOW_S * TICK_HZ, bool)
        self._spo2 = np.full(WINDOW_S, np.nan)
        self._stills: list[Span] = []
        self._periods = deque([profile.longest_breath_s / 2.5], maxlen=61)
        self._state, self._alive_at = "searching", 0.0

    def observe(self, seen: Observation, events: Sequence[Event]) -> list[Event]:
        scored: list[Event] = []
        if seen.t >= self._due:
            scored += self._score(self._due, self._due - WITHIN_S)
            self._due += EVERY_S
            self._slide()
        self._alive_at = max(self._alive_at, seen.moved_at or 0)
        for event in events:
            self._note(event)
        if self._state != "standby":
            self._efforts.add(seen)
            self._moving[round((seen.t - self._start) * TICK_HZ)] = seen.sight is Sight.MOVING
        return scored

    def finish(self, summary: Summary) -> tuple[list[Event], Summary]:
        end = min(ceil(summary.duration_s), self._due)
        if self._state == "paused":
            self._add_still(Span(self._alive_at + median(self._periods) / 2, summary.duration_s))
        events = self._score(end, end)
        return events, self._scorer.indices.added_to(summary)

    def no_volume(self, start: float, end: float) -> None:
        """The chest moved in this stretch, but drew no air: score it as if effort were gone."""
        if self._state != "standby":
            if self._stills and start - self._stills[-1].end <= 1.5 * median(self._periods):
                start = min(start, self._stills[-1].end)
            self._add_still(Span(start, end))

    def _note(self, event: Event) -> None:
        match event:
            case State():
                self._state = event.state
            case Oximetry(spo2=float() | int() as spo2) if self._state != "standby":
                self._spo2[int(event.t) - self._start] = spo2
            case Pause():
                self._add_gap(event.t, event.t + event.duration_s)
            case Breath():
                self._alive_at = max(self._alive_at, event.t)
                if event.interval_ms and self._state != "standby":
                    self._add_gap(event.t - event.interval_ms / 1000, event.t)
                    self._periods.append(event.interval_ms / 1000)

    def _add_gap(self, last_breath: float, next_breath: float) -> None:
        period_s = median(self._periods)
        if next_breath - last_breath > 2 * period_s:
            self._add_still(still_between(last_breath, next_breath, period_s))

    def _add_still(self, still: Span) -> None:
        """Join it to those that it touches."""
        apart = [each for each in self._stills if each.end < still.start or still.end < each.start]
        starts, ends = zip(still, *(set(self._stills) - set(apart)), strict=True)
        self._stills = sorted([*apart, Span(min(starts), max(ends))])

    def _score(self, now: int, until: int) -> list[Event]:
        seconds, period_s = now - self._start, median(self._periods)
        effort = self._efforts.effort[: seconds * TICK_HZ]
        seen = np.isfinite(effort) | self._moving[: len(effort)]
        if self._state == "paused" and until < now:  # it is not over, so it has to wait
            stills = [*self._stills, Span(self._alive_at + period_s / 2, now)]
        else:
            stills = self._stills
        observed = seen.reshape(-1, TICK_HZ).mean(axis=1) >= 0.5
        signals = Signals(self._start, effort, self._spo2[:seconds], observed, stills, period_s)
        self._stills = [still for still in self._stills if still.end > until]
        return [*self._scorer.score(signals, until)]

    def _slide(self) -> None:
        """Make room up to the next scoring."""
        if self._due - self._start <= WINDOW_S:
            return
        self._start += EVERY_S
        self._efforts.slide(EVERY_S)
        for signal, blank in (self._moving, False), (self._spo2, np.nan):
            step = len(signal) * EVERY_S // WINDOW_S
            signal[:-step], signal[-step:] = signal[step:], blank
