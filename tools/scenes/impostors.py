"""Real clips of things that move and do not breathe, pasted into a scene beside the sleeper."""

import os
from functools import cache
from hashlib import sha256
from itertools import takewhile
from pathlib import Path

import cv2
import numpy as np
from numpy.random import Generator

from apnea_edge.recordings.video import VideoFile
from apnea_edge.signals import Pixels
from apnea_edge.sim import Crib
from apnea_edge.sim.camera import cache_folder
from apnea_edge.sim.props import Box
from tools.recordings import recordings

from .nursery import spread

NAMES = (
    *("blinds", "flower", "palm_shadow", "pendulum_pair", "model_frame"),
    *("compressor_fork", "lego_motor", "tarpaulin", "big_tree", "sun_clouds"),
)
LONGEST_S, WIDEST, FASTEST_FPS = 45, 320, 30


def _decoded(path: Path) -> tuple[Pixels, float]:
    times: list[float] = []
    frames = []
    for t, pixels, _ in takewhile(lambda frame: frame.t < LONGEST_S, VideoFile(path)):
        if not times or t - times[-1] > 0.9 / FASTEST_FPS:
            shrink = min(WIDEST / max(pixels.shape), 1)
            times.append(t)
            frames.append(cv2.resize(pixels, None, None, shrink, shrink, cv2.INTER_AREA))
    return np.array(frames), (len(times) - 1) / times[-1]


@cache
def clip(name: str) -> tuple[Pixels, float]:
    """Its frames, and how many come in a second."""
    source = recordings("impostors", f"{name}.mp4")
    if not (folder := cache_folder()):
        return _decoded(source)
    key = sha256(Path(__file__).read_bytes() + source.read_bytes()).hexdigest()[:16]
    path = folder / f"{name}-{key}.npy"
    if not path.exists():
        frames, fps = _decoded(source)
        path.with_suffix(".fps").write_text(repr(fps))
        np.save(draft := path.with_suffix(f".{os.getpid()}.npy"), frames)
        draft.replace(path)
    return np.load(path, mmap_mode="r"), float(path.with_suffix(".fps").read_text())


def _beside(random: Generator, crib: Crib, aspect: float) -> Box:
    """Anywhere but over the torso. A size that finds no room is tried again a little smaller."""
    (x, y, length, _), (across, down) = crib.pose, crib.size
    longer = across * spread(random, 0.15, 0.5)
    while True:
        width, height = round(longer * min(aspect, 1)), min(round(longer / max(aspect, 1)), down)
        left, top = random.integers([across - width + 1, down - height + 1]).tolist()
        gap = np.hypot(np.clip(x, left, left + width) - x, np.clip(y, top, top + height) - y)
        if gap > 0.36 * length:
            return left, top, width, height
        longer *= 0.99


def paste(crib: Crib, random: Generator, name: str) -> tuple[Box, float]:
    """Returns its place, and its speed, which is from half to twice the real one."""
    frames, fps = clip(name)
    box, speed = _beside(random, crib, frames.shape[2] / frames.shape[1]), spread(random, 0.5, 2)
    crib.with_inset(list(frames), fps * speed, box, skip_s=random.uniform(0, 2 * LONGEST_S))
    return box, speed
