"""Runs the edge-centroid paper from frames to events. It raises no alarms."""

from array import array
from collections import deque
from collections.abc import Iterable, Iterator, MutableSequence
from itertools import chain, pairwise

from ...breathing.tally import Tally
from ...events import Breath, Event, Pause
from ...settings.profiles import PROFILES
from ...settings.schema import Settings
from ...signals import Frame
from .centroid_peaks import CUT_OFF_HZ, Box, centroids, in_steps, peak_times


def edge_centroid_events(
    frames: Iterable[Frame], settings: Settings, box: Box | None = None
) -> Iterator[Event]:
    """Without a `box` the whole frame is used. The events come once the frames have ended."""
    times = array("d")
    steps = in_steps(centroids(_noting(frames, times), box))
    peaks = deque(peak_times(steps, CUT_OFF_HZ[settings.profile]).tolist())
    tally, t = Tally(), 0.0
    last: float | None = None
    for before, t in pairwise(chain([0.0], times)):
        tally.observe(t - before)
        while peaks and peaks[0] <= t:
            at = peaks.popleft()
            if last is not None and at - last > PROFILES[settings.profile].min_pause_s:
                tally.pause(last, at - last)
                yield Pause(round(last, 3), round(at - last, 2))
            interval_ms = None if last is None else round(1000 * (at - last))
            last = at
            tally.breath(interval_ms)
            yield Breath(round(at, 3), interval_ms)
        yield from tally.window(t, last or 0, t - (last or 0))
    yield tally.summary(round(t, 3))


def _noting(frames: Iterable[Frame], times: MutableSequence[float]) -> Iterator[Frame]:
    for frame in frames:
        times.append(frame.t)
        yield frame
