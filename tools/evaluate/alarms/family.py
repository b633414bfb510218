"""Random nights of feeds, soothing, covers, darkness, restarts and buttons, that end in a pause.

Even seeds are drawn cribs, and odd ones real infants from photos or a night frame. All breathe by
0.3 to 1 px with real belts, at 640×360 and ten frames a second. A night lasts two minutes or more.
It has a few episodes, each followed by 15 to 22 s of breathing, and then an ending.
`scenes/family.py` has them all. No pause falls in a standby that the rules allow.

A pause is heard if an alarm other than `long_pause` stands from 25 s after the last breath to the
end. An infant who is put back not breathing is allowed 30 s from when the adult has gone. `apnea`
is on time from 19 to 22 s, or by 30 s for that infant. It is counted over all pauses, and again
over those where a watched chest stops in plain view. An alarm that already stood is heard too, so
those nights are counted in a column of their own.

An alarm in a feed, or in the breathing after it, is needless. Darkness and covers may deserve one.
An episode that begins under an alarm cannot show whether it causes one, and is left out of that
share.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from apnea_edge.events import Alarm, Arming, State
from tools.harness.timeline import Timeline
from tools.scenes.family import ENDINGS, EPISODES, Episode, Night, live_through
from tools.scenes.nursery import seeds
from tools.scenes.real_rooms import room
from tools.scenes.verdict import (
    ALLOWED_S,
    FULL_ALARMS,
    ON_TIME_S,
    each_scene,
    invented,
    share,
    sounded,
)

from .._table import print_table

TICK_S = 0.15  # an alarm that is due at the limit comes with the tick after it
LEAST_S = 95  # before the ending

# The rows of the tables. `--verbose` gives each ending and each episode its own.
IN_VIEW = "A watched chest stops in plain view"
ON_STANDBY = "It stops six breaths after a feed on standby"
UNSEEN = "Put back not breathing, or stops under a hand or a cover"
EPISODE_GROUPS = {
    "A feed with the alarms on": ["feed"],
    "A feed on standby": ["feed on standby"],
    "A cover, or darkness": ["cover", "darkness"],
    "Soothing, a restart, buttons or a knock": ["soothing", "restart", "buttons", "knock"],
}


class Aftermath(NamedTuple):
    name: str
    alarms: list[str] | None  # None if one stood when it began
    rate_shown: bool  # by the end of the breathing after it

    def __repr__(self) -> str:
        alarms = ["under_alarm"] if self.alarms is None else self.alarms
        return ":".join(
            [self.name.replace(" ", "_"), *alarms, *["no_rate"] * (not self.rate_shown)]
        )


class Outcome(NamedTuple):
    heard: bool
    stood_before: bool  # a full alarm stood when the pause began
    apnea_s: float | None
    on_time: bool
    invented: int
    episodes: list[Aftermath]
    arming: list[str]


def _chosen(random: Generator, weights: dict[str, float]) -> str:
    chances = np.array([*weights.values()])
    return str(random.choice([*weights], p=chances / chances.sum()))


def scene(seed: int) -> tuple[Night, dict[str, Any]]:
    """The night, which `live_through` plays, and its conditions."""
    random = np.random.default_rng([seed, 106])
    crib, conditions = room(seed, random, drawn=seed % 2 == 0)
    night = Night(crib.breathes(random.uniform(18, 25)), random)
    least = random.integers(1, 4)
    while len(night.episodes) < least or crib.duration < LEAST_S:
        night.add(_chosen(random, {name: weight for name, (weight, _) in EPISODES.items()}))
    night.end(_chosen(random, {name: ending.weight for name, ending in ENDINGS.items()}))
    return night, conditions | {"ending": night.ending, "due_from": night.due_from}


def _aftermath(episode: Episode, events: Timeline) -> Aftermath:
    name, start, end = episode
    latest = [state for state in events.of(State) if state.t < end - TICK_S][-1]
    alarms = None if events.standing(start) - {"system"} else sounded(events, start, end)
    return Aftermath(name, alarms, latest.rate_bpm is not None)


def judge(night: Night, events: Timeline) -> Outcome:
    due = night.due_from + night.allowed_s + TICK_S
    changes = [alarm.t for alarm in events.of(Alarm) if alarm.t > due]
    apnea = events.raised("apnea", after=night.due_from)
    delay = None if apnea is None else apnea - night.due_from
    # Nobody saw the last breath of an infant who is put back still, so `apnea` is never early.
    early, late = (0, night.allowed_s + TICK_S) if night.allowed_s > ALLOWED_S else ON_TIME_S
    return Outcome(
        heard=all(events.standing(t) & FULL_ALARMS for t in [due, *changes]),
        stood_before=bool(events.standing(night.due_from) & FULL_ALARMS),
        apnea_s=delay,
        on_time=delay is not None and early <= delay <= late,
        invented=invented(night.crib, events),
        episodes=[_aftermath(episode, events) for episode in night.episodes],
        arming=[f"{each.state}:{each.reason}@{each.t:.0f}" for each in events.of(Arming)],
    )


def score(seed: int) -> tuple[dict[str, Any], Outcome]:
    night, conditions = scene(seed)
    return conditions, judge(night, live_through(night))


def _pause_row(name: str, results: list[tuple[dict[str, Any], Outcome]]) -> list[object]:
    return [
        name,
        share(each.heard for _, each in results),
        sum(each.stood_before for _, each in results),
        share(each.on_time for _, each in results),
        sum(each.invented for _, each in results),
    ]


def _episode_row(name: str, episodes: list[Aftermath]) -> list[object]:
    quiet = [each.alarms for each in episodes if each.alarms is not None]
    return [name, share(quiet), len(episodes) - len(quiet), share(e.rate_shown for e in episodes)]


def _ending_group(conditions: dict[str, Any]) -> str:
    if ENDINGS[conditions["ending"]].in_view:
        return IN_VIEW
    return ON_STANDBY if "standby" in conditions["ending"] else UNSEEN


def main() -> None:
    chosen, given = seeds(200, jobs=1, verbose=0)
    results = each_scene(score, chosen, given)
    groups = {
        name: [r for r in results if _ending_group(r[0]) == name]
        for name in (IN_VIEW, ON_STANDBY, UNSEEN)
    }
    if given.verbose:
        groups |= {n.capitalize(): [r for r in results if r[0]["ending"] == n] for n in ENDINGS}
        groups["Drawn cribs"] = [r for r in results if r[0]["on"] == "drawn"]
        groups["Real pictures"] = [r for r in results if r[0]["on"] != "drawn"]
        groups["**All**"] = results
    header = ["Ending", "Heard in time", "Already sounding", "`apnea` on time", "Invented breaths"]
    print_table(header, (_pause_row(name, group) for name, group in groups.items() if group))
    print()
    episodes = [episode for _, outcome in results for episode in outcome.episodes]
    named = {name.capitalize(): [name] for name in EPISODES} if given.verbose else EPISODE_GROUPS
    kinds = {title: [e for e in episodes if e.name in names] for title, names in named.items()}
    header = ["Episode", "Causes an alarm", "Began under one", "A rate is shown again"]
    print_table(header, (_episode_row(name, group) for name, group in kinds.items() if group))
