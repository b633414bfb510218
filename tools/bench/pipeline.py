"""The whole default pipeline on a 720p frame, beside OpenCV's edge chain alone."""

import time
from itertools import count
from statistics import fmean, median

from apnea_edge import Monitor
from apnea_edge.events import Summary

from . import _rivals
from ._timing import FPS, frames, microseconds

ROUNDS = 32  # of 3 s each, so that the locator and the slow searches have their share


def main() -> None:
    clip, monitor, index = frames((1280, 720)), Monitor(), count()
    job: dict[str, _rivals.Job] = {"ours": lambda frame: monitor.feed(frame, next(index) / FPS)}
    searching = fmean(microseconds(job, clip, 1)["ours"] + microseconds(job, clip, 3)["ours"])
    rivals, ours = _rivals.edge_chains(clip[0]), []
    theirs: dict[str, list[float]] = {name: [] for name in rivals}
    for _ in range(ROUNDS):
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
    print(f"  It read {summary.rate_bpm} breaths a minute, of 60.")
