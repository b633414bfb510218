"""Jayatilaka's breathing signal, for comparison. `docs/papers.md` lists the departures.

The peak rule has no test of amplitude, so noise yields breaths. It must drive no alarm.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from ...kernels import Axis, EdgeCentroid
from ...signals import Floats, Frame

Box = tuple[int, int, int, int]  # left, top, right and bottom, in pixels
Centroid = tuple[float, float, float]  # the time, x and y

STEP_S = 1 / 3  # the paper's step is one frame, in which the edges' flicker outweighs a breath
CUT_OFF_HZ = {"infant": 0.8, "adult": 0.4}  # the paper names no filter
FILTER_CYCLES = 3  # of the cut-off, on each side
NEW_SHARE = 0.8  # Eq. 24


def centroids(frames: Iterable[Frame], box: Box | None) -> Iterator[Centroid]:
    """Eqs. 2 to 14."""
    edges = None
    for t, pixels, _ in frames:
        edges = edges or EdgeCentroid(pixels.shape)
        yield t, *edges.locate(pixels, box)


def in_steps(places: Iterable[Centroid], step_s: float = STEP_S) -> Floats:
    """A row for the mean of each step."""
    steps = groupby(places, lambda place: int(place[0] / step_s + 1e-3))
    return np.reshape([np.mean(list(step), axis=0) for _, step in steps], (-1, 3))


def peak_times(steps: Floats, cut_off_hz: float) -> Floats:
    """Eqs. 15 to 24, and the peak rule."""
    if len(steps) < 5:
        return np.zeros(0)
    axis, times = Axis(), (steps[1:, 0] + steps[:-1, 0]) / 2
    speeds = np.array([axis.project(x, y) for x, y in np.diff(steps[:, 1:], axis=0).tolist()])
    smooth = _low_pass(speeds, cut_off_hz * float(np.median(np.diff(times))))
    signal = NEW_SHARE * smooth[1:] + (1 - NEW_SHARE) * smooth[:-1]
    rise, fall = signal[1:-1] - signal[:-2], signal[1:-1] - signal[2:]
    peaks = np.flatnonzero((rise > 0) & (fall >= 0))
    between = (rise - fall)[peaks] / (rise + fall)[peaks] / 2  # the top of a parabola
    return np.asarray(np.interp(peaks + 2 + between, np.arange(len(times)), times))


def _low_pass(wave: Floats, cycles_a_step: float) -> Floats:
    """Steep, since every ripple that passes is a breath. It is centred, so it delays nothing."""
    reach = round(FILTER_CYCLES / cycles_a_step)
    taps = np.sinc(min(2 * cycles_a_step, 1) * np.arange(-reach, reach + 1))
    taps *= np.hamming(len(taps))
    return np.convolve(np.pad(wave, reach), taps / taps.sum(), mode="valid")
