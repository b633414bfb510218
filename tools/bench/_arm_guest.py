"""Runs under emulation. Reads a camera's bytes from a pipe, and calls umask each half minute."""

import os
import sys
from collections.abc import Callable, Iterator
from itertools import count, islice
from math import nan
from pathlib import Path

import cv2
import numpy as np

from apnea_edge import Monitor
from apnea_edge.devices.cameras import stream
from apnea_edge.devices.cameras.network import PROMPT
from apnea_edge.devices.cameras.pi_camera import Exposure
from apnea_edge.kernels import vector_path
from apnea_edge.settings.schema import PinSettings
from apnea_edge.signals import Frame

from ._cameras import CAMERAS, RATE_BPM, RAW_720P, SECONDS, Source
from ._hurried import Hurried, IdleLink

STRETCH_S = 30


def raw(source: Source) -> Iterator[Frame]:
    width, height = source.size
    for index in count():
        pixels = np.frombuffer(sys.stdin.buffer.read(width * height), np.uint8)
        yield Frame(index / source.fps, pixels.reshape(height, width))


def ribbon(source: Source) -> Iterator[Frame]:
    """What `pi_camera` does with each picture that picamera2 hands over."""
    exposure = Exposure()
    for t, pixels, _ in raw(source):
        exposure.adjust(t, float(pixels[::16, ::16].mean()), {})
        yield Frame(nan, pixels.copy())


def frames(source: Source) -> Iterator[Frame]:
    if source.coding == "gray":
        return ribbon(source)
    if source.coding == "h264":
        return stream.frames("pipe:0", "h264", PROMPT, link=IdleLink(source.fps))
    options = {"video_size": stream.USB["video_size"], "pixel_format": source.coding}
    return stream.frames("pipe:0", "rawvideo", options, link=IdleLink(source.fps))


def stretches(source: Source) -> int:
    """A decoder's work is even, and slow to emulate, so a stream has one minute and not two."""
    return SECONDS // STRETCH_S // (2 if source.coding == "h264" else 1)


def counted(watch: Callable[[int], object], source: Source) -> None:
    for _ in range(stretches(source)):
        os.umask(0o22)
        watch(STRETCH_S)
    os.umask(0o22)


def main(name: str, folder: str, port: str) -> None:
    cv2.setNumThreads(1)
    if name in CAMERAS:
        whole = Hurried(Path(folder), int(port), PinSettings(sounder=17, led=27, button=22))
        whole.connect(frames(CAMERAS[name]), CAMERAS[name].fps)
        with whole.service.resources:
            counted(whole.watch, CAMERAS[name])
        pipeline = whole.service.pipeline
    else:
        monitor, film = Monitor(), raw(RAW_720P)

        def watch(seconds: int) -> None:
            for t, pixels, _ in islice(film, seconds * RAW_720P.fps):
                monitor.feed(pixels, t)

        counted(watch, RAW_720P)
        pipeline = monitor._pipeline
    assert abs((pipeline.state.rate_bpm or 0) - RATE_BPM) < 4 and vector_path() == "neon"


if __name__ == "__main__":
    main(*sys.argv[1:])
