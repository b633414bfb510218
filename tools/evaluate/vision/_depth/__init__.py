"""What the parts of `python -m tools.evaluate depth` share, with each other and with the tests."""

from collections.abc import Iterable

import numpy as np

from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.recordings.depth import DepthFolder
from apnea_edge.settings.profiles import ProfileName
from apnea_edge.settings.schema import Settings
from apnea_edge.signals import Frame, Pixels
from apnea_edge.vision.depth.front_end import DepthFrontEnd
from tools.harness.timeline import Timeline
from tools.recordings import recordings

BED_MM = 700  # in the mannequin's frames, the room behind is farther


def watch_depth(frames: Iterable[Frame], profile: ProfileName = "infant") -> Timeline:
    return Timeline(Pipeline(Settings(profile=profile), DepthFrontEnd).run(frames))


def mannequin_frames() -> Pixels:
    return np.array([frame.pixels for frame in DepthFolder(recordings("depth", "mannequin"))])
