"""Breath by breath against known truth, by the default method and by the published one."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from apnea_edge.papers.jayatilaka.breaths import edge_centroid_events
from apnea_edge.settings.schema import Settings
from apnea_edge.sim import Crib
from apnea_edge.sim.sleeper import Pose
from tools.harness.timeline import Timeline, watch
from tools.recordings import recordings
from tools.scenes.nursery import seeds, spread, still

from .._table import print_table

BREATHING_S, PAUSE_S = 40, 25


def _cast(seed: int, photo: bool) -> Crib:
    random = np.random.default_rng([seed, 98])
    rate_bpm, motion_px = spread(random, 18, 80), spread(random, 0.15, 2)
    if not photo:
        return Crib(seed, rate_bpm=rate_bpm, motion_px=motion_px)
    picture, (x, y, length, angle) = still(random, seed)
    pose = Pose(320 * x, 320 * y, 320 * length, angle)
    return Crib(
        seed,
        size=(320, 320),
        rate_bpm=rate_bpm,
        motion_px=motion_px,
        background=picture,
        pose=pose,
        drawn=False,
    )


def _preterm(seed: int) -> Crib:
    name = f"preterm{seed % 2}"
    times, effort = np.loadtxt(
        recordings("infant-effort", f"{name}.csv"), delimiter=",", skiprows=1
    ).T
    peaks = np.loadtxt(recordings("infant-effort", f"{name}_peaks.csv"), skiprows=1)
    start = np.random.default_rng(seed).uniform(times[0], times[-1] - BREATHING_S)
    peaks = peaks[(start < peaks) & (peaks < start + BREATHING_S)]
    at = np.searchsorted(times, peaks)
    troughs = [a + int(np.argmin(effort[a:b])) for a, b in pairwise(at)]
    depth = np.median(effort[at[1:]] - effort[troughs])
    played = (effort[troughs[0] : troughs[-1]] - np.median(effort[troughs])) / depth
    return _cast(seed, photo=True).follows(played, peaks=list(peaks[:] - times[troughs[0]]))


KINDS: dict[str, Callable[[int], Crib]] = {
    "Drawn crib, scripted": lambda seed: _cast(seed, photo=False).breathes(BREATHING_S),
    "Photo, scripted": lambda seed: _cast(seed, photo=True).breathes(BREATHING_S),
    "Photo, real preterm effort": _preterm,
}


def score(crib: Crib, events: Timeline) -> Counter[str]:
    (start, end), apnea = crib.stills[0], events.raised("apnea")
    breaths = np.array(events.breaths())
    held = [((cycle.start <= breaths) & (breaths < cycle.end)).sum() for cycle in crib.cycles]
    on_time = apnea is not None and 19 <= apnea - crib.last_breath_before(start) <= 21
    invented = len(events.breaths(between=(start + 0.3, end)))
    return Counter(cycles=len(held), right=held.count(1), invented=invented, on_time=int(on_time))


def rows(chosen: range, verbose: int, published: int) -> Iterator[list[object]]:
    for kind, make in KINDS.items():
        totals: dict[str, Counter[str]] = {"default": Counter(), "edge centroid": Counter()}
        for seed in chosen:
            crib = make(seed).pauses(PAUSE_S)
            result = score(crib, watch(crib))
            totals["default"] += result
            if verbose and (
                result["right"] < 0.95 * result["cycles"]
                or result["invented"]
                or not result["on_time"]
            ):
                print(kind, seed, dict(result))
            if published:
                events = edge_centroid_events(crib.frames(), Settings(), _body_box(crib))
                totals["edge centroid"] += score(crib, Timeline(events))
        for method, total in totals.items():
            if total:
                share = f"{total['right'] / total['cycles']:.1%} of {total['cycles']}"
                yield [
                    kind,
                    method,
                    share,
                    total["invented"],
                    f"{total['on_time']} of {len(chosen)}",
                ]


def _body_box(crib: Crib) -> tuple[int, int, int, int]:
    """The published method is given the true place of the body."""
    (x, y, length, _), (width, height) = crib.pose, crib.size
    reach = 0.35 * length
    return (
        max(int(x - reach), 0),
        max(int(y - reach), 0),
        min(int(x + reach), width),
        min(int(y + reach), height),
    )


def main() -> None:
    chosen, given = seeds(30, verbose=0, published=1)
    header = ["Scene", "Method", "Cycles with one breath", "Breaths in pauses", "`apnea` on time"]
    print_table(header, rows(chosen, given.verbose, given.published))
