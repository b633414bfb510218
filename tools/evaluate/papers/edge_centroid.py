"""Jayatilaka's breathing signal on 720p scenes at 24 frames/s, as motion and light fade.

Each scene is a daylight photo of an infant, warped by 25 to 40 breaths a minute. The method is
given the true place of the stomach. As in the paper, a cycle is right if it holds exactly one peak.
Noise scores well by that rule, so the first row has no motion at all.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

import cv2
import numpy as np

from apnea_edge.kernels import EdgeCentroid
from apnea_edge.papers.jayatilaka.centroid_peaks import (
    CUT_OFF_HZ,
    STEP_S,
    Centroid,
    in_steps,
    peak_times,
)
from apnea_edge.sim import Crib
from apnea_edge.sim.sleeper import Pose
from tools.scenes.nursery import seeds, still

from .._table import print_table

WIDTH, HEIGHT, FPS, SECONDS = 1280, 720, 24, 20
NOISE = 1.5  # grey levels, whatever the light
STOMACH = 0.2  # the box's reach, in lengths of the infant
MOTIONS_PX = (0, 0.5, 1, 2, 4, 8, 16)
LIGHTS = {"Full light": 1, "A fifth of the light": 0.2}
STEPS_S = {"steps of 1/3 s": STEP_S, "every frame": 1 / FPS}


def scene(seed: int, motion_px: float) -> Crib:
    random, margin = np.random.default_rng([seed, 95]), (WIDTH - HEIGHT) // 2
    photo, (x, y, length, angle) = still(random, seed)
    square = cv2.resize(photo, (HEIGHT, HEIGHT), interpolation=cv2.INTER_CUBIC)
    return Crib(
        seed,
        size=(WIDTH, HEIGHT),
        fps=FPS,
        rate_bpm=random.uniform(25, 40),
        motion_px=motion_px,
        noise=0,  # it is added for each light, so that a scene is warped only once
        background=cv2.copyMakeBorder(square, 0, 0, margin, margin, cv2.BORDER_REFLECT),
        drawn=False,
        pose=Pose(margin + HEIGHT * x, HEIGHT * y, HEIGHT * length, angle),
    ).breathes(SECONDS)


def verdicts(crib: Crib) -> Iterator[tuple[str, list[bool]]]:
    """Of each cycle but the first and the last, which the filter sees only in part."""
    (x, y, length, _), edges = crib.pose, EdgeCentroid((HEIGHT, WIDTH))
    corners = np.add([x, y], STOMACH * length * np.array([[-1], [1]])).clip(0, crib.size)
    box, random = tuple(corners.astype(int).ravel().tolist()), np.random.default_rng(crib.seed)
    grain = NOISE * random.standard_normal(2 * WIDTH * HEIGHT, np.float32)
    places: dict[str, list[Centroid]] = {name: [] for name in LIGHTS}
    for t, pixels, _ in crib.frames():
        speckle = grain[random.integers(pixels.size) :][: pixels.size].reshape(pixels.shape)
        for name, light in LIGHTS.items():
            lit = cv2.addWeighted(pixels, light, speckle, 1, 0, dtype=cv2.CV_8U)
            places[name].append((t, *edges.locate(np.asarray(lit, np.uint8), box)))
    for name, step in product(LIGHTS, STEPS_S):
        peaks = peak_times(in_steps(places[name], STEPS_S[step]), CUT_OFF_HZ["infant"])
        held = (np.sum((cycle.start <= peaks) & (peaks < cycle.end)) for cycle in crib.cycles[1:-1])
        yield f"{name}, {step}", [count == 1 for count in held]


def chart(shares: dict[str, list[float]], path: str) -> None:
    from matplotlib.figure import Figure  # of the `train` extra

    figure = Figure(figsize=(6.4, 3.6), layout="constrained")
    axes = figure.subplots()
    for (name, curve), style in zip(
        shares.items(), ("C1o-", "C1o--", "C0s-", "C0s--"), strict=True
    ):
        axes.plot([*map(str, MOTIONS_PX)], curve, style, label=name)
    axes.axhline(86, color="grey", linestyle=":", label="The paper, on its own videos")
    axes.set(xlabel="Motion of the stomach, px", ylabel="Cycles with one peak, %", ylim=(40, 100))
    axes.legend(fontsize="small", loc="lower right")
    figure.savefig(path)


def main() -> None:
    chosen, given = seeds(12, chart="")
    cv2.setNumThreads(1)
    shares = defaultdict[str, list[float]](list)
    for motion_px in MOTIONS_PX:
        cycles = defaultdict[str, list[bool]](list)
        for seed in chosen:
            for name, right in verdicts(scene(seed, motion_px)):
                cycles[name] += right
        for name, right in cycles.items():
            shares[name].append(100 * float(np.mean(right)))
    print(f"Of {len(right)} cycles, with exactly one peak:\n")
    rows = zip(MOTIONS_PX, *shares.values(), strict=True)
    print_table(["Motion, px", *shares], ([px, *(f"{s:.0f}%" for s in row)] for px, *row in rows))
    if given.chart:
        chart(shares, given.chart)
