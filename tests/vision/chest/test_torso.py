import numpy as np
import pytest

from apnea_edge.scoring.cause.paradox import motion_of
from apnea_edge.settings.profiles import INFANT
from apnea_edge.sim.patient import Patient
from apnea_edge.sim.sleeper import Pose
from apnea_edge.vision.video import VideoFrontEnd


@pytest.mark.parametrize("angle", [0, 0.8, 1.6])
def test_chest_and_abdomen_are_told_apart_however_the_sleeper_lies(angle):
    patient = Patient(3, size=(256, 192), noise=2, pose=Pose(128, 96, 130, angle))
    patient.rests(13).obstructed(8, effort=0.8)
    front_end = VideoFrontEnd((192, 256), INFANT)
    ticks = [seen for frame in patient.frames() for seen in front_end.feed(frame)]

    def during(first, last):
        return motion_of(np.array([seen.torso for seen in ticks[first:last]]).T, period_s=1.5)

    healthy, obstructed = during(85, 130), during(-60, None)
    assert healthy.phase > 0.9
    assert obstructed.phase < -0.9
    assert obstructed.volume < 0.3 * healthy.volume < obstructed.effort
