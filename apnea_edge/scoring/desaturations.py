"""Finds the falls in SpO2, from one reading a second."""

from collections import deque
from math import isnan
from typing import NamedTuple

import numpy as np

from ..signals import Floats

SLOWEST_S = 120  # a fall that takes longer is drift
RECOVERY = 2  # points above the nadir; one is the flicker of a rounded reading
LONGEST_GAP_S = 10  # readings are not compared across a longer one


class Desaturation(NamedTuple):
    start: int  # the last second at the peak
    nadir: int  # the first second at the bottom
    points: float


def largest_drop(spo2: Floats, lead: int) -> float | None:
    """In points, from any reading to a later one past the lead. None if half are missing."""
    if 2 * np.isfinite(spo2[lead:]).sum() <= len(spo2[lead:]):
        return None
    return round(float(np.nanmax((np.fmax.accumulate(spo2) - spo2)[lead:])), 1)


def find_desaturations(spo2: Floats, points: float) -> list[Desaturation]:
    found: list[Desaturation] = []
    peaks: deque[tuple[int, float]] = deque()  # each higher than all the readings since
    nadir: float | None = None  # of the desaturation under way
    last_t = 0
    for t, value in enumerate(spo2.tolist()):
        if isnan(value):
            continue
        gap, last_t = t - last_t > LONGEST_GAP_S, t
        if gap or (nadir is not None and (value >= nadir + RECOVERY or _is_over(found[-1], t))):
            peaks.clear()
            nadir = None
        while peaks and peaks[-1][1] <= value:
            peaks.pop()
        peaks.append((t, value))
        if nadir is None:
            while t - peaks[0][0] > SLOWEST_S:
                peaks.popleft()
            peak_t, peak = peaks[0]
            if (fall := round(peak - value, 1)) >= points:
                found.append(Desaturation(peak_t, t, fall))
                nadir = value
        elif value < nadir:
            found[-1] = Desaturation(found[-1].start, t, round(found[-1].points + nadir - value, 1))
            nadir = value
    return found


def _is_over(desaturation: Desaturation, t: int) -> bool:
    """SpO2 has settled at a lower level."""
    return t - desaturation.nadir > SLOWEST_S / 4
