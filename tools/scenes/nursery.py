"""Random cribs. Seeds below HELD_OUT, and their backgrounds, are for tuning; the rest are not."""

import argparse
import csv
from collections.abc import Callable
from functools import cache
from itertools import islice
from typing import Any

import cv2
import numpy as np
from numpy.random import Generator

from apnea_edge.recordings.video import VideoFile
from apnea_edge.signals import Pixels
from apnea_edge.sim import Crib
from apnea_edge.sim.sleeper import Pose
from tools.recordings import recordings

HELD_OUT = 40_000
SIZES = ((320, 240), (320, 240), (320, 180), (240, 180), (640, 360))
BACKDROPS = (("candle.mp4", "crane_sway.mp4"), ("toy_moving.mp4", "people_come_and_go.mp4"))


def seeds(count: int, **options: Any) -> tuple[range, argparse.Namespace]:
    """From the command line, with further options and their defaults."""
    parser = argparse.ArgumentParser()
    for name, default in ({"seed": HELD_OUT, "count": count} | options).items():
        if name == "verbose":  # with or without a number
            parser.add_argument("--verbose", type=int, nargs="?", const=1, default=default)
        else:
            parser.add_argument(f"--{name}", type=type(default), default=default)
    given = parser.parse_args()
    return range(given.seed, given.seed + given.count), given


def spread(random: Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def still(random: Generator, seed: int) -> tuple[Pixels, Pose]:
    """A photo, and the place of its infant as fractions of the frame."""
    with recordings("stills", "boxes.csv").open() as file:
        rows = list(csv.DictReader(file))[int(seed >= HELD_OUT) :: 2]
    row = rows[random.integers(len(rows))]
    x, y, width, height = (float(row[key]) for key in ("cx", "cy", "w", "h"))
    photo = cv2.imread(str(recordings("stills", row["file"])), cv2.IMREAD_GRAYSCALE)
    assert photo is not None
    return photo, Pose(x, y, max(width, height), 0 if width > height else np.pi / 2)


@cache
def _clip(name: str) -> list[Pixels]:
    frames = islice(VideoFile(recordings("video", name)), 0, 400, 2)
    return [cv2.resize(frame.pixels, (160, 120), interpolation=cv2.INTER_AREA) for frame in frames]


def nursery(seed: int, **fixed: Any) -> tuple[Crib, Generator]:
    """A drawn infant, in a drawn room or on a photo."""
    random = np.random.default_rng([seed, 99])
    size = SIZES[random.integers(len(SIZES))]
    chosen: dict[str, Any] = {
        "size": size,
        "fps": float(random.choice([10, 10, 12, 15])),
        "rate_bpm": spread(random, 24, 70),
        "motion_px": spread(random, 0.4, 1.5) * size[0] / 320,
        "contrast": spread(random, 0.7, 1.3),
        "background": still(random, seed)[0] // 2 + 20 if random.random() < 0.35 else None,
    }
    return Crib(seed, **chosen | fixed), random


def _hz(random: Generator) -> float:
    return spread(random, 0.3, 1.5)


def _swinging(prop: Callable[..., Crib], late: bool) -> Callable[[Crib, Generator, float], Crib]:
    def add(crib: Crib, random: Generator, at: float) -> Crib:
        px = spread(random, 2, 12) * crib.size[0] / 320
        return prop(crib, _hz(random), px, start=late * (at + random.uniform(0, 10)))

    return add


def _codec(lost: float) -> Callable[[Crib, Generator, float], Crib]:
    def add(crib: Crib, random: Generator, _at: float) -> Crib:
        bits_a_pixel = spread(random, 0.13, 0.3)  # `limits` goes lower
        kbps = round(bits_a_pixel * crib.size[0] * crib.size[1] * crib.fps / 1000)
        return crib.with_h264(kbps, float(random.choice([1, 2, 4])), lost)

    return add


# Each is given the crib, dice, and the time at which the pause starts.
DISTURBANCES: dict[str, Callable[[Crib, Generator, float], Crib]] = {
    "none": lambda crib, r, at: crib,
    "exposure ramps": lambda crib, r, at: crib.with_hunting(_hz(r), r.uniform(0.05, 0.2)),
    "exposure steps": lambda crib, r, at: crib.with_hunting(_hz(r), r.uniform(0.03, 0.1), True),
    "flicker": lambda crib, r, at: crib.with_flicker(_hz(r), r.uniform(0.03, 0.1)),
    "rolling bands": lambda crib, r, at: crib.with_flicker(
        _hz(r), r.uniform(0.03, 0.1), r.uniform(1, 4)
    ),
    "day/night switch": lambda crib, r, at: crib.with_day_and_night(at + 10),
    "shaking mount": lambda crib, r, at: crib.with_shake(
        _hz(r), spread(r, 0.3, 1.5), at * r.integers(2)
    ),
    "curtain from the start": _swinging(Crib.with_curtain, late=False),
    "curtain in the pause": _swinging(Crib.with_curtain, late=True),
    "mobile from the start": _swinging(Crib.with_mobile, late=False),
    "mobile in the pause": _swinging(Crib.with_mobile, late=True),
    "H.264": _codec(lost=0),
    "H.264, lost packets": _codec(lost=0.02),
    "burnt-in clock": lambda crib, r, at: crib.with_clock(),
    "dropped frames": lambda crib, r, at: crib.with_dropped_frames(r.uniform(0.1, 0.3)),
    "frozen in the pause": lambda crib, r, at: crib.with_freeze(at + r.uniform(5, 15)),
    "lens covered in the pause": lambda crib, r, at: crib.with_covered_lens(at + r.uniform(5, 15)),
    "adult leans in": lambda crib, r, at: crib.with_visitor(
        at + r.uniform(4, 10), at + 24, r.uniform(0.4, 0.8)
    ),
    "real clip beside the crib": lambda crib, r, at: crib.with_backdrop(
        _clip(BACKDROPS[crib.seed >= HELD_OUT][r.integers(2)]), 12
    ),
}
