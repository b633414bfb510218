"""Every event of a recorded night, from its effort and its oximetry."""

from itertools import pairwise
from math import isnan

import numpy as np
from msgspec.structs import replace

from ...breathing.tally import Tally
from ...events import Breath, Event, Oximetry, Pause, Summary
from ...settings.profiles import Profile
from ...signals import TICK_HZ, Floats, Mask, Reading
from ...sleep_stages import Hypnogram
from ..falls import Span
from ..scorer import Rule, Scorer, Signals, still_between
from ..waves import runs
from .breaths import find_breathing

HELD = 1e-6  # resampling moves a constant by less than this share of it
UNPLUGGED_S = 5


class Readings:
    """Recorded oximetry, one reading a second, in the time of the recording that it goes with."""

    def __init__(self, spo2: Floats, pulse: Floats, offset_s: float = 0) -> None:
        self._rows, self._offset = np.array([spo2, pulse]), round(offset_s)

    def at(self, t: float) -> Reading:
        row = int(t) - self._offset
        return (
            _reading(*self._rows[:, row].tolist()) if 0 <= row < self._rows.shape[1] else Reading()
        )

    def first(self, seconds: int) -> Floats:
        """A row of SpO2 and a row of pulse."""
        rows = np.arange(seconds) - self._offset
        inside = (rows >= 0) & (rows < self._rows.shape[1])
        return np.where(inside, self._rows.take(rows, axis=1, mode="clip"), np.nan)


def score_recording(
    effort: Floats,
    readings: Readings,
    profile: Profile,
    rule: Rule,
    hypnogram: Hypnogram | None = None,
) -> list[Event]:
    """All the events of whole seconds of effort, in order."""
    spo2, pulse = readings.first(len(effort) // TICK_HZ)
    events, summary, signals = measure(effort, spo2, profile)
    scorer = Scorer(profile, rule, hypnogram)
    scored = scorer.score(signals, until=len(spo2))
    del signals  # a week of them and of the readings' events would not fit in memory together
    if np.isfinite(spo2).any():
        pairs = enumerate(zip(spo2.tolist(), pulse.tolist(), strict=True))
        events += [Oximetry(float(t), *_reading(*pair)) for t, pair in pairs]
    return [*sorted(events + scored, key=lambda event: event.t), scorer.indices.added_to(summary)]


def measure(effort: Floats, spo2: Floats, profile: Profile) -> tuple[list[Event], Summary, Signals]:
    """The breaths and pauses, their summary, and what a scorer needs."""
    breaths, observed, rhythm_bpm = find_breathing(_while_plugged_in(effort, spo2), profile)
    period_s = 60 / (rhythm_bpm or profile.min_rate_bpm)
    events, stills, summary = _breaths_and_pauses(breaths, observed, period_s, profile)
    if not summary.breaths:
        summary = replace(summary, rate_bpm=rhythm_bpm)
    each_second = observed.reshape(-1, TICK_HZ).mean(axis=1) >= 0.5
    signals = Signals(0, np.where(observed, effort, np.nan), spo2, each_second, stills, period_s)
    return events, summary, signals


def _while_plugged_in(effort: Floats, spo2: Floats) -> Floats:
    """An unplugged recorder holds its last effort and loses SpO2. That is a gap, and no apnea."""
    if np.isnan(spo2).all():
        return effort
    seconds = effort.reshape(-1, TICK_HZ)
    held = np.ptp(seconds, axis=1) <= HELD * np.abs(seconds[:, 0])
    gaps = [run for run in runs(held & np.isnan(spo2)) if run[1] - run[0] >= UNPLUGGED_S]
    if gaps:
        seconds = seconds.copy()
    for first, stop in gaps:
        seconds[first:stop] = np.nan
    return seconds.ravel()


def _breaths_and_pauses(
    breaths: Floats, observed: Mask, period_s: float, profile: Profile
) -> tuple[list[Event], list[Span], Summary]:
    events: list[Event] = []
    stills, tally = [], Tally()
    pause_after_s = profile.pause_after_s(period_s)
    for first, stop in runs(observed):
        start_s, end_s = (first - 0.5) / TICK_HZ, (stop - 0.5) / TICK_HZ
        times: list[float] = breaths[slice(*np.searchsorted(breaths, [start_s, end_s]))].tolist()
        tally.observe(end_s - start_s)
        interval_ms, regular = None, False
        for t, next_t in pairwise([*times, end_s]):
            events.append(Breath(round(t, 3), interval_ms))
            tally.breath(interval_ms if regular else None)
            interval_ms, regular = round(1000 * (next_t - t)), next_t - t <= pause_after_s
            if not regular:
                events.append(Pause(round(t, 3), round(next_t - t, 2)))
                tally.pause(t, next_t - t)
                stills.append(still_between(t, next_t, period_s))
    return events, stills, tally.summary(len(observed) / TICK_HZ)


def _reading(spo2: float, pulse: float) -> Reading:
    return Reading(None if isnan(spo2) else spo2, None if isnan(pulse) else pulse)
