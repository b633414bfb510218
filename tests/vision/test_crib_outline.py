import numpy as np
import pytest
from pytest import approx

from apnea_edge.errors import InputError
from apnea_edge.monitor.locating import Locating
from apnea_edge.monitor.parts.servos import steering
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.settings.schema import Settings
from apnea_edge.settings.toml_file import check
from apnea_edge.sim import Crib
from apnea_edge.sim.script import Script
from apnea_edge.sim.sleeper import Pose
from apnea_edge.vision.crop import Crop
from tools.harness.rig import Rig
from tools.harness.timeline import Timeline


def watched(night, crib):
    pipeline = Pipeline(check({"camera": {"crib": crib}}, Settings))
    pipeline.use_locator(Locating())
    return Timeline(pipeline.run(night.frames())), pipeline.front_end


def test_breathing_outside_the_outline_hides_no_pause_inside():
    night = Crib(1).breathes(12).pauses(22).with_twin(Script(2, rate_bpm=30).breathes(34))
    events, _ = watched(night, [0.5 if night.pose.x > 160 else 0, 0, 0.5, 1])
    assert events.raised("apnea") == approx(night.last_breath_before(12) + 20, abs=1)
    assert "system" not in events.alarms()


def test_a_small_crib_is_seen_in_finer_detail_and_its_chest_is_placed_in_the_frame():
    night = Crib(size=(640, 360), pose=Pose(450, 120, 150, 0.2), motion_px=0.3).breathes(12)
    events, front_end = watched(night, [0.5, 0.1, 0.4, 0.5])
    x, y, width, height = front_end.chest
    assert front_end.motion.bin == 1
    assert (x + width / 2, y + height / 2) == approx((450 / 640, 120 / 360), abs=0.05)
    assert events.summary.rate_bpm == approx(40, abs=2)


def test_a_hand_from_outside_is_still_a_visitor():
    night = Crib(size=(640, 360), pose=Pose(320, 180, 170, 0), motion_px=1).breathes(10)
    events, _ = watched(night.pauses(26).with_hand(13, pats=False), [0.3, 0.25, 0.4, 0.5])
    assert events.breaths(between=(10.3, 36)) == []
    assert events.standing(35) & {"apnea", "no_signal"}


@pytest.mark.parametrize("shape", [(120, 160), (321, 181), (360, 640), (1080, 1920)])
def test_any_outline_lies_within_the_crop(shape):
    random = np.random.default_rng(0)
    for _ in range(50):
        size = random.uniform(0.1, 1, 2)
        crib = (*(random.random(2) * (1 - size)), *size)
        frame = np.zeros(shape, bool)
        x, y, width, height = np.rint(np.multiply(crib, shape[::-1] * 2)).astype(int)
        frame[y : y + height, x : x + width] = True
        view = Crop(shape, crib)
        assert view.cut(frame).shape == view.shape
        assert view.cut(frame).sum() == frame.sum()


def test_it_turns_with_the_camera(tmp_path):
    (tmp_path / steering.FILE_NAME).write_text('{"version": 1, "pan": 10, "tilt": 0}')
    rig = Rig(tmp_path, camera={"crib": [0.3, 0.2, 0.4, 0.5]}, pan_tilt={"enabled": True})
    with rig.service.resources:
        steering.attach(rig.service)
        rig.play(Crib().breathes(1.5).frames())
    x, *rest = rig.service.pipeline.crib
    assert abs(x - 0.3) == approx(0.147, abs=0.01)  # tan 10°, over twice tan 31°
    assert rest == approx([0.2, 0.4, 0.5])


@pytest.mark.parametrize(
    "crib", [[0.5, 0, 0.6, 1], [0, 0, 0.01, 1], [0, 0, 640, 360], [0, 0, 1], [-0.1, 0, 1, 1]]
)
def test_a_wrong_outline_is_refused_by_name(crib):
    with pytest.raises(InputError, match="crib"):
        check({"camera": {"crib": crib}}, Settings)
