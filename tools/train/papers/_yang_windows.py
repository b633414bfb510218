"""Plays depth frames through the pipeline, and measures the windows that are labelled."""

from collections import deque
from collections.abc import Iterable

from apnea_edge.events import Event
from apnea_edge.monitor.parts.camera.depth import front_end
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.papers.yang.windows import Windows
from apnea_edge.settings.schema import Settings
from apnea_edge.signals import TICK_HZ, Floats, Frame


def measure(
    frames: Iterable[Frame], settings: Settings, starts_s: Iterable[float]
) -> dict[float, Floats]:
    """The variances of the windows that begin at these times, less those not seen whole."""
    starts, found = {round(t * TICK_HZ): t for t in starts_s}, {}

    def keep(t: float, variances: Floats) -> list[Event]:
        found[starts[round(t * TICK_HZ)]] = variances
        return []

    pipeline = Pipeline(settings, front_end(settings))
    pipeline.add_stage(Windows(starts, keep))
    deque(pipeline.run(frames), maxlen=0)
    return found
