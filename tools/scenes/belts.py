"""Real infants' breaths, cut from their effort belts. All seeds draw on the same recordings."""

from functools import cache
from itertools import pairwise

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from apnea_edge.signals import Floats
from tools.recordings import recordings

HZ = 50
# The stretches of the two-belt recording that hold no movement, in seconds. Model-labelled.
QUIET = {"belts0": (369, 424), "belts1": (973, 1016), "belts2": (1081, 1110)}
NAMES = ["preterm0", "preterm1", *QUIET]


@cache
def _table(name: str) -> Floats:
    return np.loadtxt(recordings("infant-effort", f"{name}.csv"), delimiter=",", skiprows=1)


@cache
def breaths(name: str) -> list[Floats]:
    """Each from trough to trough, as chest and abdomen, where the usual depth is 1."""
    if name in QUIET:
        start, end = QUIET[name]
        belts = _table("ribcage_abdomen")[HZ * start : HZ * end, 1:].T
        smooth = gaussian_filter1d(belts[1], 0.1 * HZ)
        peaks = find_peaks(smooth, prominence=0.3 * smooth.std(), distance=0.7 * HZ)[0]
    else:
        times, effort = _table(name).T
        belts, peaks = np.array([effort, effort]), np.searchsorted(times, _table(f"{name}_peaks"))
    troughs = [a + int(belts[1, a:b].argmin()) for a, b in pairwise(peaks)]
    depth = np.median([np.ptp(belts[:, a:b], axis=1) for a, b in pairwise(troughs)], axis=0)
    belts = (belts - np.median(belts[:, troughs], axis=1)[:, None]) / depth[:, None]
    return [belts[:, a : b + 1] for a, b in pairwise(troughs)]


def recorded(random: Generator) -> tuple[str, list[Floats]]:
    """A recording's breaths in their own order, from any one of them round to the one before."""
    name = str(random.choice(NAMES, p=[0.35, 0.25, 0.15, 0.15, 0.1]))
    first = random.integers(len(breaths(name)))
    return name, breaths(name)[first:] + breaths(name)[:first]
