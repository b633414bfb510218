"""Scores apneas and hypopneas: a whole night at once, or a live window again and again."""

from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from math import inf
from typing import Literal, NamedTuple

import numpy as np

from ..events import RespiratoryEvent
from ..settings.profiles import Profile
from ..signals import Floats, Mask
from ..sleep_stages import Hypnogram, Sleep
from .desaturations import find_desaturations, largest_drop
from .falls import Span, Tuning, find_falls
from .indices import Indices

ADULT_SHORTEST_S = 10
WITHIN_S = 60  # from the start of a fall to its desaturation
LAG_S = 30  # or from its end, if that is later
# An apnea this long needs no desaturation.
WITHOUT_OXIMETER_S = 10
DESPITE_OXIMETER_S = 20
INFANT_TUNING = Tuning(0.5, 0.5, lead_s=0)  # not tuned: their breaths vary too much for the adults'


FallFinder = Callable[[Floats, float, Profile], list[Span]]


class Rule(NamedTuple):
    desaturation: float = 3
    published: FallFinder | None = None  # the paper's own, which brings its stricter rules
    tuning: Tuning | None = None


class Signals(NamedTuple):
    """Whole seconds of a recording, from `start`. NaN marks what is missing."""

    start: int
    effort: Floats  # at TICK_HZ
    spo2: Floats  # one a second
    observed: Mask  # one a second
    stills: Sequence[Span]  # without a breath, in order, in the recording's time
    period_s: float


def still_between(last_breath: float, next_breath: float, period_s: float) -> Span:
    """From the end of one breath to the start of the next, given their peaks."""
    return Span(last_breath + period_s / 2, next_breath - period_s / 2)


class Scorer:
    def __init__(self, profile: Profile, rule: Rule, hypnogram: Hypnogram | None) -> None:
        self.indices = Indices(profile, hypnogram)
        self._profile, self._rule = profile, rule
        self._tuning = rule.tuning or (Tuning() if profile.name == "adult" else INFANT_TUNING)
        self._scored_to, self._last_end = 0, -inf

    def score(self, signals: Signals, until: int) -> list[RespiratoryEvent]:
        """The events that have ended by `until`, and that no earlier call gave."""
        since = max(self._scored_to, signals.start)
        first, stop = since - signals.start, until - signals.start
        valid_spo2 = np.isfinite(signals.spo2[first:stop])
        self.indices.add_seconds(since, signals.observed[first:stop], valid_spo2)
        for desaturation in find_desaturations(signals.spo2, self._rule.desaturation):
            if first <= desaturation.nadir < stop:
                self.indices.add_desaturation(signals.start + desaturation.nadir)
        events = []
        for span, kind in sorted(self._candidates(signals, since)):
            is_new = span.start >= self._last_end - 1 and span.end <= until
            if is_new and (event := self._confirmed(span, kind, signals)):
                self._last_end = span.end
                self.indices.add_event(event)
                events.append(event)
        self._scored_to = until
        return events

    def _candidates(
        self, signals: Signals, since: int
    ) -> Iterator[tuple[Span, Literal["apnea", "hypopnea"]]]:
        shortest_s = ADULT_SHORTEST_S if self._profile.name == "adult" else 2 * signals.period_s
        apneas = [span for span in signals.stills if span.end - span.start >= shortest_s]
        ends = [span.end for span in apneas]
        if not self._rule.published:
            yield from ((span, "apnea") for span in apneas)
        for start, end in self._falls(signals, shortest_s):
            fall = Span(signals.start + start, signals.start + end)
            if fall.end < since - shortest_s:
                continue  # it was judged when more of its past was known
            after = bisect(ends, fall.start)
            if after == len(apneas) or apneas[after].start >= fall.end:
                yield fall, "hypopnea"
            elif self._rule.published:
                yield fall, "apnea"

    def _falls(self, signals: Signals, shortest_s: float) -> list[Span]:
        if np.isnan(signals.spo2).all():
            return []
        if self._rule.published:
            return self._rule.published(signals.effort, shortest_s, self._profile)
        return find_falls(signals.effort, shortest_s, self._tuning)

    def _confirmed(
        self, span: Span, kind: Literal["apnea", "hypopnea"], signals: Signals
    ) -> RespiratoryEvent | None:
        published, (start, end) = self._rule.published, span
        if self.indices.stage_at((start + end) / 2) == Sleep.WAKE:
            return None
        last = start + WITHIN_S if published else max(start + WITHIN_S, end + LAG_S)
        first, stop = (max(round(t) - signals.start, 0) for t in (start, last))
        lead = 0 if published else min(self._tuning.lead_s, first)
        drop = largest_drop(signals.spo2[first - lead : stop], lead)
        alone_s = WITHOUT_OXIMETER_S if drop is None else DESPITE_OXIMETER_S - signals.period_s
        stands_alone = kind == "apnea" and not published and end - start >= alone_s
        if not stands_alone and (drop or 0) < self._rule.desaturation:
            return None
        return RespiratoryEvent(round(start, 1), round(end - start, 1), kind, "unknown", drop)
