"""Runs under emulation. Reads frames from a pipe, and calls umask round each stretch to count."""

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
    width, height, fps, *stretches_s = map(int, sys.argv[1:])
    monitor, index = Monitor(), count()
    for seconds in stretches_s:
        os.umask(0o22)
        for _ in range(seconds * fps):
            pixels = np.frombuffer(sys.stdin.buffer.read(width * height), np.uint8)
            monitor.feed(pixels.reshape(height, width), next(index) / fps)
    os.umask(0o22)
    summary = monitor.finish()[-1]
    assert isinstance(summary, Summary) and summary.rate_bpm and vector_path() == "neon"
