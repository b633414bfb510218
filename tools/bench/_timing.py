"""Times jobs in turn on one thread, so that a busy machine slows them all alike."""

import time
from collections.abc import Callable
from statistics import median

import cv2
import numpy as np

from apnea_edge.signals import Pixels
from apnea_edge.sim import Crib

FPS = 24


def frames(size: tuple[int, int], seconds: float = 3) -> list[Pixels]:
    """A crib that breathes once a second, so that they can be played in a loop."""
    crib = Crib(1, size=size, fps=FPS, rate_bpm=60, jitter=0, motion_px=size[0] / 500)
    return [frame.pixels for frame in crib.breathes(seconds).frames()]


def microseconds(
    jobs: dict[str, Callable[[Pixels], object]], clip: list[Pixels], rounds: int
) -> dict[str, list[float]]:
    """Each job's CPU time a frame, in each round. A frame is fresh in cache, as a camera's is."""
    cv2.setNumThreads(1)
    spent: dict[str, list[float]] = {name: [] for name in jobs}
    fresh = np.empty_like(clip[0])
    for _ in range(rounds):
        for name, job in jobs.items():
            total = 0
            for frame in clip:
                np.copyto(fresh, frame)
                start = time.thread_time_ns()
                job(fresh)
                total += time.thread_time_ns() - start
            spent[name].append(total / len(clip) / 1000)
    return spent


def medians(jobs: dict[str, Callable[[Pixels], object]], clip: list[Pixels]) -> dict[str, float]:
    return {name: median(times) for name, times in microseconds(jobs, clip, 7).items()}
