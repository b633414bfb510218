"""Runs under emulation. Plays a clip in a loop, and calls umask round each stretch to count."""

import os
import sys
from itertools import count

import cv2
import numpy as np

from apnea_edge import Monitor
from apnea_edge.events import Summary
from apnea_edge.kernels import vector_path

if __name__ == "__main__":
    cv2.setNumThreads(1)
    path, fps, *stretches_s = sys.argv[1:]
    clip, monitor, index = np.load(path), Monitor(), count()
    for seconds in stretches_s:
        os.umask(0o22)
        for _ in range(int(seconds) * int(fps)):
            at = next(index)
            monitor.feed(clip[at % len(clip)], at / int(fps))
    os.umask(0o22)
    summary = monitor.finish()[-1]
    assert isinstance(summary, Summary) and summary.rate_bpm and vector_path() == "neon"
