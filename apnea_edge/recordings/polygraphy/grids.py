"""Puts a channel on an even grid: ticks for effort, and seconds for an oximeter."""

from collections.abc import Iterator

import numpy as np

from ...signals import TICK_HZ, Floats
from .channels import Channel

EFFORT_GAP_S = 1  # a shorter gap is bridged
STRETCH_SAMPLES = 200_000


def each_tick(channel: Channel, seconds: int, measured: Channel | None = None) -> Floats:
    """From 0 at the first value. `measured` is 0 where a value is only a filler."""
    effort, origin = np.full(seconds * TICK_HZ, np.nan), None
    for start, stop, around in _stretches(channel, seconds):
        t, values = channel.between(*around)
        valid = np.abs(values) < 1e30
        if measured and len(t):
            valid &= ~(np.interp(t, *measured.between(*around)) < 0.5)
        if valid.sum() < 2:
            continue
        t, values = t[valid], values[valid]
        origin = values[0] if origin is None else origin
        ticks = np.arange(start * TICK_HZ, stop * TICK_HZ) / TICK_HZ
        after = np.searchsorted(t, ticks, side="right").clip(1, len(t) - 1)
        bridged = t[after] - t[after - 1] <= max(EFFORT_GAP_S, 1.5 * channel.step_s)
        inside = (t[0] - 0.4 / TICK_HZ <= ticks) & (ticks <= t[-1])
        means = _means_around(ticks, t, values - origin)
        effort[start * TICK_HZ : stop * TICK_HZ] = np.where(bridged & inside, means, np.nan)
    return effort


def each_second(channel: Channel, seconds: int) -> Floats:
    """Each reading holds until the next is due."""
    readings = np.full(seconds, np.nan)
    for start, stop, around in _stretches(channel, seconds):
        t, values = channel.between(*around)
        if len(t):
            now = np.arange(start, stop) + 0.001
            latest = np.searchsorted(t, now, side="right") - 1
            fresh = (latest >= 0) & (now - t[latest] < 1.5 * max(channel.step_s, 1))
            readings[start:stop] = np.where(fresh, values[latest], np.nan)
    return readings


def _stretches(channel: Channel, seconds: int) -> Iterator[tuple[int, int, tuple[float, float]]]:
    """The first and last second of each, and the times between which its samples lie."""
    length = int(np.clip(STRETCH_SAMPLES * (channel.step_s or 1), 4, 3600))
    margin_s = 2 * max(channel.step_s, EFFORT_GAP_S)
    for start in range(0, seconds, length):
        stop = min(start + length, seconds)
        yield start, stop, (start - margin_s, stop + margin_s)


def _means_around(ticks: Floats, t: Floats, values: Floats) -> Floats:
    """Each tick is the mean over its own tenth of a second, which keeps hum from aliasing."""
    areas = np.r_[0, np.cumsum(np.diff(t) * (values[1:] + values[:-1]) / 2)]
    edges = np.clip(np.r_[ticks, ticks[-1] + 1 / TICK_HZ] - 0.5 / TICK_HZ, t[0], t[-1])
    last = np.searchsorted(t, edges, side="right") - 1
    rest = (edges - t[last]) * (values[last] + np.interp(edges, t, values)) / 2
    means: Floats = np.diff(areas[last] + rest) / np.diff(edges).clip(1e-9)
    return means
