"""Yang et al.'s Fig. 5 on real frames, and what each filter leaves of simulated breathing."""

from collections.abc import Callable
from functools import partial

import cv2
import numpy as np

from apnea_edge.papers.yang.denoise import denoised
from apnea_edge.signals import Floats, Frame, Pixels
from apnea_edge.sim.depth_crib import DepthCrib
from apnea_edge.sim.depth_sensor import EDGE_MM

from ..._table import print_table
from . import BED_MM, mannequin_frames

AROUND = np.ones((3, 3), np.uint8)


def bilateral(frames: Pixels) -> Pixels:
    smooth = [cv2.bilateralFilter(frame.astype(np.float32), 9, 15, 3) for frame in frames]
    return np.asarray(np.rint(smooth), np.uint16)


def temporal_median(frames: Pixels, reach: int = 2) -> Pixels:
    padded = np.pad(frames, [(reach, reach), (0, 0), (0, 0)], "reflect")
    return np.array(
        [np.sort(padded[at : at + 2 * reach + 1], 0)[reach] for at in range(len(frames))]
    )


def graph(frames: Pixels) -> Pixels:
    return np.array([frame.pixels for frame in denoised(Frame(0, each) for each in frames)])


FILTERS: dict[str, Callable[[Pixels], Pixels]] = {
    "None": lambda frames: frames,
    "Bilateral, 9 px": bilateral,
    "Temporal median, ±1": partial(temporal_median, reach=1),
    "Temporal median, ±2": temporal_median,
    "Temporal median, ±3": partial(temporal_median, reach=3),
    "Graph": graph,
}


def flicker(frames: Pixels, where: Pixels | slice = slice(None)) -> float:
    """The mean squared difference between consecutive frames, in mm²."""
    return float((np.diff(frames[:, where].astype(np.float32), axis=0) ** 2).mean())


def _spans(frame: Pixels) -> Floats:
    return np.asarray(cv2.morphologyEx(frame.astype(np.float32), cv2.MORPH_GRADIENT, AROUND))


def sharpness(frames: Pixels, raw: Pixels, least_mm: float = 10) -> float:
    """The steps at the edges of the raw frames, as a share of what they were."""
    scene = np.median(raw, axis=0)
    whole = cv2.erode(raw.min(axis=0), AROUND) > 0
    edges = whole & (_spans(scene) > least_mm) & (_spans(scene) < 10 * EDGE_MM)
    return float(np.mean([(_spans(each)[edges] / _spans(scene)[edges]).mean() for each in frames]))


def breathing_kept(frames: Pixels, true: Floats) -> float:
    """The torso's swing in these frames, over its true swing."""
    torso = np.ptp(true, axis=0) > 1
    torso &= (_spans(true[0]) < 20) & (frames > 0).all(axis=0)
    seen, swing = (each[:, torso].mean(axis=1, dtype=float) for each in (frames, true))
    # A filter may delay the wave. What has neither its shape nor its slope's is noise.
    phases = np.column_stack([swing - swing.mean(), np.gradient(swing)])
    return float((phases @ np.linalg.lstsq(phases, seen - seen.mean())[0]).std() / swing.std())


def simulated(seed: int, fps: float, rate_bpm: float) -> tuple[Pixels, Floats]:
    crib = DepthCrib(seed, fps=fps, rate_bpm=rate_bpm).breathes(14)
    noisy, true = ([frame.pixels for frame in each] for each in (crib.frames(), crib.true_frames()))
    return np.array(noisy[round(2 * fps) :]), np.array(true[round(2 * fps) :])  # once it is warm


def report(seed: int) -> None:
    raw, scenes = mannequin_frames(), [simulated(seed, 30, 40), simulated(seed + 1, 10, 60)]
    always_read = raw.min(axis=0) > 0
    on_bed = always_read & (raw.max(axis=0) < BED_MM)
    header = ["Filter", "Flicker on the bed", "In the room", "With holes", "Edge steps"]
    header += ["Breathing, 40/min at 30 frames/s", "60/min at 10 frames/s"]

    def row(name: str) -> list[object]:
        real = FILTERS[name](raw)
        kept = [f"{breathing_kept(FILTERS[name](noisy), true):.0%}" for noisy, true in scenes]
        energies = [f"{flicker(real, where):.2f}" for where in (on_bed, always_read)]
        energies.append(f"{flicker(real):.0f}")
        return [name, *energies, f"{sharpness(real, raw):.1%}", *kept]

    print_table(header, map(row, FILTERS))
