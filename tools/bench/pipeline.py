"""The whole default pipeline on a 720p frame, beside OpenCV's edge chain alone."""

import time
from itertools import count, islice
from statistics import fmean, median

from apnea_edge import Monitor
from apnea_edge.events import Summary

from . import _rivals
from ._timing import FPS, microseconds, sleep

ROUND_S, STARTING, ROUNDS = 3, 4, 40  # so that the locator and the slow searches have their share
ORDINARY = 20, 40  # Canny's thresholds


def main() -> None:
    film, monitor, index = sleep((1280, 720), ROUND_S * (STARTING + ROUNDS) + 2), Monitor(), count()
    clip = list(islice(film, STARTING * ROUND_S * FPS))
    job: dict[str, _rivals.Job] = {"ours": lambda frame: monitor.feed(frame, next(index) / FPS)}
    searching = fmean(microseconds(job, clip, 1)["ours"])
    rivals, ours = _rivals.edge_chains(clip[0], ORDINARY), []
    theirs: dict[str, list[float]] = {name: [] for name in rivals}
    for _ in range(ROUNDS):
        clip = list(islice(film, ROUND_S * FPS))
        elsewhere = time.process_time() - time.thread_time()
        (spent,) = microseconds(job, clip, 1)["ours"]
        elsewhere = time.process_time() - time.thread_time() - elsewhere  # the locator's thread
        ours.append(spent + 1e6 * elsewhere / len(clip))
        for name, times in microseconds(rivals, clip[:2], 1).items():
            theirs[name] += times
    summary, chain = monitor.finish()[-1], min(map(median, theirs.values()))
    print(f"Pipeline: {fmean(ours):.0f} µs a frame at {FPS} frames/s ({searching:.0f} µs at start)")
    print(f"  {chain / fmean(ours):.1f}× cheaper than OpenCV's edge chain, at {chain:.0f} µs")
    assert isinstance(summary, Summary)
    print(f"  It read {summary.rate_bpm} breaths a minute, of 40.")
