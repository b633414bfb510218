"""Plays a stretch of a real night through the simulated camera, beside its real SpO2.

The stretch is the one with the most reference events.
"""

import argparse

import numpy as np

from apnea_edge.events import RespiratoryEvent
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.scoring.cause.stage import respiratory_stage
from apnea_edge.scoring.recorded.events import Readings, score_recording
from apnea_edge.scoring.scorer import Rule
from apnea_edge.settings.profiles import ADULT
from apnea_edge.settings.schema import OximeterSettings, Settings
from apnea_edge.signals import TICK_HZ
from apnea_edge.sim import Crib
from tools.harness.timeline import Timeline

from ._agreement import overlapped
from ._nights import NAMES, read_night


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("night", nargs="?", choices=NAMES, default="night5")
    parser.add_argument("minutes", nargs="?", type=int, default=30)
    parser.add_argument("seed", nargs="?", type=int, default=0)
    given = parser.parse_args()
    night, seconds = read_night(given.night), 60 * given.minutes
    onsets = np.array([onset for onset, _ in night.reference])
    start = int(max(onsets, key=lambda t: np.sum((t <= onsets) & (onsets < t + seconds)))) - 60
    effort, spo2, pulse, *_ = night.recording
    effort = effort[start * TICK_HZ : (start + seconds) * TICK_HZ]
    readings = Readings(spo2, pulse, -start)
    belt = Timeline(score_recording(effort, readings, ADULT, Rule()))

    low, middle, high = np.nanpercentile(effort, [10, 50, 90])
    crib = Crib(given.seed).follows(np.nan_to_num(effort - middle) / (high - low), hz=TICK_HZ)
    pipeline = Pipeline(Settings(profile="adult"))
    pipeline.add_oximeter(OximeterSettings(), readings.at)
    pipeline.add_stage(respiratory_stage(ADULT, desaturation=3))
    camera = Timeline(pipeline.run(crib.frames()))

    wanted, found = (
        [(e.t, e.duration_s) for e in each.of(RespiratoryEvent)] for each in (belt, camera)
    )
    print(f"{given.night}, {given.minutes} minutes from {start} s")
    print(f"The camera finds {overlapped(wanted, found)} of the belt's {len(wanted)} events")
    print(f"and {len(found) - overlapped(found, wanted)} that the belt does not show")
    for source, timeline in ("belt", belt), ("camera", camera):
        print(f"{source}: AHI {timeline.summary.ahi} over {timeline.summary.scored_s} s")
