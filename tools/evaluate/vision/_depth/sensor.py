"""A real sensor's faults on a still mannequin, beside the simulator's."""

import warnings
from typing import Any

import cv2
import numpy as np

from apnea_edge.signals import Floats, Pixels
from apnea_edge.sim.depth_crib import DepthCrib
from apnea_edge.sim.depth_sensor import EDGE_MM

from ..._table import print_table
from . import BED_MM, mannequin_frames

AROUND = np.ones((3, 3), np.uint8)


def _median(readings: Floats) -> Floats:
    with warnings.catch_warnings(action="ignore"):  # of pixels that never read
        return np.asarray(np.nanmedian(readings, axis=0))


def faults(frames: Pixels) -> dict[str, str]:
    readings: Any = np.ma.masked_equal(frames, 0).astype(np.float32)
    middle = np.ma.masked_invalid(_median(readings.filled(np.nan)))
    errors, holes, dead = readings - middle, frames == 0, np.ma.getmaskarray(middle)
    span = cv2.dilate(middle.filled(0), AROUND) - cv2.erode(middle.filled(np.inf), AROUND)
    near = middle.filled(np.inf) < BED_MM
    flat, edge = near & (span < 10) & ~holes.any(axis=0), near & (span > EDGE_MM)
    rim = ~dead & (cv2.dilate(dead.view(np.uint8), AROUND) > 0)
    drift = errors[:, flat].mean(axis=1)
    grain = (errors - drift[:, None, None]).filled(0) * flat
    grain -= grain.mean(axis=0)
    alike = (grain[..., 1:] * grain[..., :-1]).sum() / (grain**2).sum()
    flipped = abs(errors[:, edge]) > EDGE_MM / 2
    return {
        "Noise on flat surfaces": f"{grain[:, flat].std():.2f} mm",
        "Correlation of neighbours": f"{alike:.2f}",
        "Holes at edges": f"{holes[:, edge & ~rim].mean():.1%}",
        "Edge readings from the other surface": f"{flipped.mean():.1%}",
        "Holes beside a dead patch": f"{holes[:, rim].mean():.0%}",
        "Drift of the whole frame": f"{np.ptp(drift):.1f} mm",
    }


def report(seed: int) -> None:
    crib = DepthCrib(seed, size=(640, 360), noise_mm=0.35, distance_mm=500).pauses(3)
    real, made = faults(mannequin_frames()), faults(np.array([f.pixels for f in crib.frames()]))
    print_table(["", "Real", "Simulated"], ([name, real[name], made[name]] for name in real))
