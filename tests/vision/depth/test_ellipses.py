import numpy as np
import pytest
from pytest import approx

from apnea_edge.settings.profiles import INFANT
from apnea_edge.settings.schema import DepthSettings
from apnea_edge.sim.depth_crib import DepthCrib
from apnea_edge.sim.script import WAVE_HZ
from apnea_edge.vision.depth.front_end import DepthFrontEnd


def measured(crib, **settings):
    front_end = DepthFrontEnd(crib.size[::-1], INFANT, DepthSettings(**settings))
    return [seen for frame in crib.frames() for seen in front_end.feed(frame) if seen.torso]


@pytest.mark.parametrize(("tilt", "settings"), [(0, {}), (35, {}), (35, {"tilt_deg": 35})])
def test_the_radii_are_the_torsos_from_any_tilt(tilt, settings):
    seen = measured(DepthCrib(tilt_deg=tilt).breathes(9), **settings)
    assert np.mean([each.radii for each in seen], axis=0) == approx([76, 55, 76, 55], abs=6)


def test_intrinsics_set_the_width():
    focal = 128 / np.tan(np.radians(35))
    seen = measured(DepthCrib().breathes(9), intrinsics=(2 * focal, 2 * focal, 127.5, 105.5))
    assert seen[-1].radii[::2] == approx([38, 38], abs=5)


@pytest.mark.parametrize(("seed", "on_side"), [(0, False), (1, False), (2, True)])
def test_chest_and_abdomen_are_told_apart(seed, on_side):
    crib = DepthCrib(seed, motion_mm=4, on_side=on_side).breathes(9).breathes(6, chest=-1)
    seen = [each for each in measured(crib) if each.t > 9]
    truth = crib.efforts()[:, [round(each.t * WAVE_HZ) for each in seen]]
    for effort, true in zip(np.transpose([each.torso for each in seen]), truth, strict=True):
        assert np.corrcoef(effort, true)[0, 1] > 0.7
