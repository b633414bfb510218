"""Runs the edge-centroid paper from frames to events. It raises no alarms."""

from collections.abc import Iterable, Iterator

from ...breathing.tally import Tally
from ...events import Breath, Event, Pause
from ...settings.profiles import PROFILES
from ...settings.schema import Settings
from ...signals import Frame
from .centroid_peaks import CentroidPeaks


def edge_centroid_events(
    frames: Iterable[Frame], settings: Settings, box: tuple[int, int, int, int] | None = None
) -> Iterator[Event]:
    """`box` is left, top, right and bottom in pixels; without it the whole frame is used."""
    tally, peaks, t = Tally(), None, 0.0
    last: float | None = None
    for frame in frames:
        peaks = peaks or CentroidPeaks(frame.pixels.shape, box)
        tally.observe(frame.t - t)
        t, at = frame.t, peaks.feed(frame)
        if at is not None:
            if last is not None and at - last > PROFILES[settings.profile].min_pause_s:
                tally.pause(last, at - last)
                yield Pause(round(last, 3), round(at - last, 2))
            interval_ms = None if last is None else round(1000 * (at - last))
            last = at
            tally.breath(interval_ms)
            yield Breath(round(at, 3), interval_ms)
        yield from tally.window(t, last or 0, t - (last or 0))
    yield tally.summary(round(t, 3))
