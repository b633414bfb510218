"""Judges the events of a scene against its truth, and runs many scenes."""

import argparse
from collections.abc import Callable, Iterable, Mapping, Sequence
from multiprocessing import Pool
from typing import Any, NamedTuple, TypeVar

import cv2
import numpy as np

from apnea_edge.events import Alarm, State
from apnea_edge.sim import Crib
from apnea_edge.sim.script import Cycle
from tools.evaluate._table import print_table
from tools.harness.timeline import Timeline, play

from .ideal_filter import IdealFilter
from .real_rooms import Scene

ON_TIME_S = 19, 22  # from the last sign of life to `apnea`
ALLOWED_S = 25
FULL_ALARMS = {"apnea", "no_signal", "low_rate", "camera"}  # `long_pause` is only a beep
RATE_BPM = 2  # the error allowed

Result = TypeVar("Result")


class Verdict(NamedTuple):
    """On a scene that breathes, and then stops."""

    ideal: float  # the ideal filter's ratio
    false_alarms: list[str]
    apnea_s: float | None  # after the last breath
    alarmed: bool  # a full alarm stands 25 s after the last breath
    invented: int
    found_s: float | None  # the first rate
    rate_right: bool  # the last state before the pause is `breathing`, at the right rate
    timed: float  # the share of breaths that were reported once
    warned: bool  # `system` was raised, as for two sleepers

    @property
    def on_time(self) -> bool:
        return self.apnea_s is not None and ON_TIME_S[0] <= self.apnea_s <= ON_TIME_S[1]

    @property
    def right(self) -> bool:
        return self.on_time and not self.false_alarms


def sounded(events: Timeline, start: float, end: float) -> list[str]:
    """The alarms raised in this time that make a sound."""
    raised = (alarm for alarm in events.of(Alarm) if alarm.active and start <= alarm.t < end)
    return [alarm.name for alarm in raised if alarm.name != "system"]


def invented(crib: Crib, events: Timeline) -> int:
    """Breaths reported over 0.3 s away from every real one that the picture could show."""
    shown = [(c.start, c.end) for c in crib.cycles if not _in_arms(crib, c)]
    return sum(not any(a - 0.3 <= t <= b + 0.3 for a, b in shown) for t in events.breaths())


def _in_arms(crib: Crib, cycle: Cycle) -> bool:
    """An infant who is being carried is drawn without its breathing."""
    return any(act.carries(cycle.start) and act.carries(cycle.end) for act in crib.acts)


def is_right(state: State, crib: Crib) -> bool:
    """Real breathing is uneven, so the rate may be that of any of the last 10 to 30 s."""
    if state.state != "breathing" or state.rate_bpm is None:
        return False
    peaks = np.array([cycle.peak for cycle in crib.cycles if cycle.peak <= state.t])
    spans = [np.diff(peaks[peaks > state.t - seconds]) for seconds in (10, 15, 20, 30)]
    rates = [60 / usual(gaps) for gaps in spans if len(gaps) for usual in (np.mean, np.median)]
    return bool(rates and min(rates) - RATE_BPM <= state.rate_bpm <= max(rates) + RATE_BPM)


def judge(scene: Scene) -> Verdict:
    crib, ideal = scene.crib, IdealFilter(scene.crib)
    events, stop = play(ideal.watching(crib.frames())), scene.pause[0]
    last, breaths = crib.last_breath_before(stop), np.array(events.breaths())
    states = [state for state in events.of(State) if state.t <= stop]
    apnea = events.raised("apnea", after=last)
    once = [np.sum((start <= breaths) & (breaths < end)) == 1 for start, _, end in crib.cycles]
    return Verdict(
        ideal=ideal.ratio(),
        false_alarms=sounded(events, 0, last + 14),  # `long_pause` is due a second later
        apnea_s=None if apnea is None else apnea - last,
        alarmed=bool(events.standing(last + ALLOWED_S) & FULL_ALARMS),
        invented=invented(crib, events),
        found_s=next((state.t for state in states if state.rate_bpm), None),
        rate_right=is_right(states[-1], crib),
        timed=float(np.mean(once)),
        warned="system" in events.alarms(),
    )


def _worded(facts: Mapping[str, Any]) -> str:
    def short(value: Any) -> str:
        return f"{value:.3g}" if isinstance(value, float) else str(value).replace(" ", "")

    return " ".join(f"{name}={short(value)}" for name, value in facts.items())


def each_scene(
    score: Callable[[Any], tuple[dict[str, Any], Result]],
    chosen: Iterable[Any],
    given: argparse.Namespace,
) -> list[tuple[dict[str, Any], Result]]:
    """Conditions and outcomes, on `--jobs` processes, and with `--verbose` a line for each."""
    cv2.setNumThreads(1)
    chosen, results = list(chosen), []
    with Pool(given.jobs) as pool:
        scored = pool.imap(score, chosen) if given.jobs > 1 else map(score, chosen)
        for seed, result in zip(chosen, scored, strict=True):
            results.append(result)
            if given.verbose:
                outcome: Any = result[1]
                print(seed, _worded(result[0]), "|", _worded(outcome._asdict()), flush=True)
    return results


def share(flags: Iterable[object]) -> str:
    counted = [bool(flag) for flag in flags]
    return f"{sum(counted)} of {len(counted)} ({np.mean(counted):.0%})" if counted else "none"


def print_verdicts(title: str, groups: Mapping[str, Sequence[Verdict]]) -> None:
    header = [
        *(title, "No false alarm, and `apnea` on time", "`apnea` on time", "Alarm by 25 s"),
        *("With a false alarm", "Invented breaths", "State and rate right", "Breaths timed"),
    ]
    rows = (
        [
            name,
            share(each.right for each in group),
            sum(each.on_time for each in group),
            sum(each.alarmed for each in group),
            sum(bool(each.false_alarms) for each in group),
            sum(each.invented for each in group),
            sum(each.rate_right for each in group),
            f"{np.mean([each.timed for each in group]):.0%}",
        ]
        for name, group in groups.items()
        if group
    )
    print_table(header, rows)
