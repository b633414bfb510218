"""The optical flow around each apnea, for the paper's models. It owes nothing to the monitor.

Lucas and Kanade's method stands in for FlowNet 2 and the network's first, pooling layer.
"""

from collections.abc import Iterator
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter

from apnea_edge.signals import Floats

from .layers import FRAMES, POOLED
from .videos import Label, Video

FLOW_HZ = {"adult": 2, "infant": 5}  # the paper's 2 a second would alias an infant's breath
LEAD = FRAMES // 2  # flow frames on each side of an apnea
SIZE = (256, 192)  # in which the flow is measured, and whose pixels are its unit
MARGIN = 4  # pixels, which leaves tiles of 8×8
BLUR_PX = 0.8  # or the gradient of a fine weave comes out too small
LIGHT_PX = 17  # a change of brightness over a wider area than this is the lamp's
WINDOW, WINDOW_FRAMES = 1, 0.8  # the σ over which flow is pooled, in tiles and in time
STIFFNESS = 1  # times the median texture: blank cloth is held still, as FlowNet holds it


class Clip(NamedTuple):
    label: Label
    subject: str
    flow: Floats  # pixels a frame, shaped (frames, 2, rows, columns), with LEAD on each side

    def centres(self) -> Floats:
        """As the label's marks, but estimated: the two ends of the place that moves around it."""
        power = (self.flow**2).sum(axis=1)
        around = np.concatenate([power[:LEAD], power[-LEAD:]]).mean(axis=0)
        # A curtain moves far more than a chest, but it hangs at the side.
        weights = (around * np.outer(*map(np.hanning, POOLED)) ** 6).ravel() ** 2 + 1e-20
        places = 2 * np.argwhere(np.ones(POOLED))[:, ::-1] / (np.array(POOLED[::-1]) - 1) - 1
        spreads, axes = np.linalg.eigh(np.cov(places.T, aweights=weights, bias=True))
        reach = np.outer([-1, 1], axes[:, 1] * spreads[1] ** 0.5)
        return np.asarray(np.average(places, axis=0, weights=weights) + reach)


def clips_of(video: Video, work: Path) -> list[Clip]:
    found = video.cached(_moments, work / "flow")
    return [Clip(a, video.name, _solved(b)) for a, b in zip(video.labels, found, strict=True)]


def _moments(video: Video) -> list[Floats]:
    hz = FLOW_HZ[video.profile.name]
    spans = [(round(a.start * hz) - LEAD, round(a.end * hz) + LEAD) for a in video.labels]
    found = [np.zeros((stop - first, 5, *POOLED), np.float16) for first, stop in spans]
    index = 0
    for (_, before), (index, after) in pairwise(_pictures(video, hz)):
        for (first, stop), moments in zip(spans, found, strict=True):
            if first <= index < stop:
                moments[index - first] = _products(before, after)
    video.check_length((index + 1) / hz)
    return found


def _pictures(video: Video, hz: float) -> Iterator[tuple[int, Floats]]:
    """Down-sampled by averaging, which also lessens the noise."""
    for index, frames in groupby(video.frames(), lambda frame: int(frame.t * hz + 1e-6)):
        mean = np.asarray(np.mean([frame.pixels for frame in frames], axis=0, dtype=np.float32))
        small = cv2.resize(mean, SIZE, interpolation=cv2.INTER_AREA)
        yield index, np.asarray(cv2.GaussianBlur(small, (5, 5), BLUR_PX), np.float32)


def _products(before: Floats, after: Floats) -> Floats:
    """Each tile's means of xt, yt, xx, xy and yy: the gradients across, down and in time."""
    mean, around = (before + after) / 2 + 1, (LIGHT_PX, LIGHT_PX)
    by_row, by_area = mean / mean.mean(axis=1, keepdims=True), mean / cv2.blur(mean, around)

    def unlit(gradient: Any) -> Floats:
        """Less what a change of light explains. A rolling shutter sees flicker row by row."""
        gradient -= by_row * gradient.mean(axis=1, keepdims=True)
        gradient -= by_area * cv2.blur(gradient, around)
        return np.asarray(gradient[MARGIN:-MARGIN, MARGIN:-MARGIN])

    x, y = (unlit(cv2.Sobel(mean, -1, *order, scale=1 / 8)) for order in ((1, 0), (0, 1)))
    t = unlit(after - before)
    products = x * t, y * t, x * x, x * y, y * y
    return np.array([cv2.resize(a, POOLED[::-1], interpolation=cv2.INTER_AREA) for a in products])


def _solved(moments: Floats) -> Floats:
    pooled = gaussian_filter(moments.astype(np.float32), (WINDOW_FRAMES, 0, WINDOW, WINDOW))
    xt, yt, xx, xy, yy = pooled.swapaxes(0, 1)
    change, texture = np.array([xt, yt]), np.array([[xx, xy], [xy, yy]])
    stiffness = STIFFNESS * np.median(xx + yy) + 1e-3
    xx, yy = xx + stiffness, yy + stiffness
    inverse = np.array([[yy, -xy], [-xy, xx]]) / (xx * yy - xy * xy)
    flow = -(inverse * change).sum(axis=1)
    # What the flow would be if the camera slid across, slid down or turned.
    down, across = np.indices(POOLED, np.float32) / POOLED[0] - 0.5
    one, zero = np.ones_like(down), np.zeros_like(down)
    sways = np.array([[one, zero], [zero, one], [-down, across]])
    seen = np.einsum("abyx,bcyx,scyx->sayx", inverse.mean(axis=2), texture.mean(axis=2), sways)
    return _steadied(flow.swapaxes(0, 1), seen)


def _steadied(flow: Floats, sways: Floats) -> Floats:
    """Less the camera's sway, in which tiles that move by themselves have little say."""
    steady, sways = flow, sways.reshape(len(sways), -1)
    for _round in range(4):
        power = (steady**2).mean(axis=0).ravel()
        weighted = sways / (power + np.median(power) + 1e-9) ** 2
        amounts = np.linalg.lstsq(weighted @ sways.T, weighted @ flow.reshape(len(flow), -1).T)[0]
        steady = flow - (amounts.T @ sways).reshape(flow.shape)
    return np.asarray(steady, np.float32)
