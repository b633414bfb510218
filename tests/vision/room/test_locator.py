import cv2
import numpy as np
import pytest
from pytest import approx

from apnea_edge.monitor.locating import MODEL
from apnea_edge.sim import Crib
from apnea_edge.sim.script import Script
from apnea_edge.sim.sleeper import CHEST, Pose
from apnea_edge.vision.room.locator import CONFIDENT, Locator, overlap


@pytest.fixture(scope="module")
def locator():
    return Locator(MODEL.read_bytes())


def picture(crib):
    return next(crib.breathes(1).frames()).pixels


def body_at(body, x, y):
    """At fractions of the frame."""
    return body[int(y * body.shape[0]), int(x * body.shape[1])]


def test_the_model_is_under_two_megabytes():
    assert MODEL.stat().st_size < 2_000_000


@pytest.mark.parametrize("angle", np.arange(0, 6.3, 0.8).round(1))
@pytest.mark.parametrize(("length", "light"), [(75, 1), (160, 0.3)])
def test_the_box_fits_an_infant_at_any_angle(locator, angle, length, light):
    crib = Crib(round(10 * angle), pose=Pose(190, 110, length, angle), light=light)
    confidence, (x, y, width, height), _ = locator.locate(picture(crib))
    assert confidence >= CONFIDENT
    assert (320 * (x + width / 2), 240 * (y + height / 2)) == approx((190, 110), abs=length / 7)
    assert 0.75 * length < max(320 * width, 240 * height) < 1.35 * length


@pytest.mark.parametrize(("x", "y"), [(20, 120), (300, 120), (160, 20), (160, 220)])
@pytest.mark.parametrize("angle", [0, 1.6, 3.1])
def test_an_infant_cut_by_the_edge_is_found_there(locator, x, y, angle):
    crib = Crib(x + y, pose=Pose(x, y, 130, angle))
    confidence, (left, top, width, height), _ = locator.locate(picture(crib))
    assert confidence >= CONFIDENT
    assert 0 <= left < x / 320 < left + width <= 1
    assert 0 <= top < y / 240 < top + height <= 1
    assert width * height < 0.25


@pytest.mark.parametrize("size", [(160, 120), (1280, 720), (241, 427)])
def test_any_shape_of_frame_will_do(locator, size):
    crib = Crib(size=size, pose=Pose(0.4 * size[0], 0.6 * size[1], 0.6 * min(size), 0.4))
    confidence, (x, y, width, height), _ = locator.locate(picture(crib))
    assert confidence >= CONFIDENT
    assert (x + width / 2, y + height / 2) == approx((0.4, 0.6), abs=0.06)


@pytest.mark.parametrize("seed", range(6))
def test_a_curtain_and_a_mobile_are_no_infant(locator, seed):
    empty = Crib(seed, drawn=False).with_curtain().with_mobile()
    confidence, _, body = locator.locate(picture(empty))
    assert confidence < CONFIDENT and body.max() < 0.5


@pytest.mark.parametrize("seed", range(6))
def test_an_arm_in_an_empty_crib_is_no_sleeper(locator, seed):
    confidence, _, body = locator.locate(picture(Crib(seed, drawn=False).with_hand(-5)))
    assert confidence < CONFIDENT and body.max() < 0.5


@pytest.mark.parametrize("size", [(320, 240), (1280, 720), (241, 427)])
@pytest.mark.parametrize("angle", [0.4, 2, 4.5])
def test_the_map_is_high_on_the_chest_and_low_away_from_the_infant(locator, size, angle):
    pose = Pose(0.35 * size[0], 0.6 * size[1], 0.5 * min(size), angle)
    body = locator.locate(picture(Crib(size=size, pose=pose))).body
    assert body.dtype == np.float32 and 0 <= body.min() <= body.max() <= 1
    chest = pose[:2] + CHEST * pose.length * np.array([np.cos(angle), np.sin(angle)])
    assert body_at(body, *chest / size) > 0.8
    y, x = (np.argwhere(body > 0.2) + 0.5).T / np.array(body.shape)[:, None]
    assert np.hypot(x * size[0] - pose.x, y * size[1] - pose.y).max() < 0.65 * pose.length


@pytest.mark.parametrize("seed", range(4))
def test_the_map_shows_both_twins_and_the_gap_between_them(locator, seed):
    body = locator.locate(picture(Crib(seed).with_twin(Script(seed).breathes(1)))).body
    assert min(body_at(body, 0.29, 0.5), body_at(body, 0.71, 0.5)) > 0.8
    assert body_at(body, 0.5, 0.5) < 0.2


@pytest.mark.parametrize("seed", range(4))
def test_the_map_leaves_out_a_picture_beside_the_infant(locator, seed):
    pixels = picture(Crib(seed, pose=Pose(120, 120, 140, 1.6))).copy()
    blots = np.random.default_rng(seed).integers(0, 256, (9, 7), np.uint8)
    pixels[75:165, 175:245] = cv2.resize(blots, (70, 90), interpolation=cv2.INTER_CUBIC)
    body = locator.locate(pixels).body
    assert body_at(body, 120 / 320, 0.5) > 0.8
    assert cv2.resize(body, (320, 240))[75:165, 175:245].max() < 0.2


@pytest.mark.parametrize(("low", "high"), [(0, 1), (255, 256), (0, 8), (0, 256)])
def test_blanks_and_noise_are_no_infant(locator, low, high):
    pixels = np.random.default_rng(0).integers(low, high, (240, 320), np.uint8)
    confidence, _, body = locator.locate(pixels)
    assert confidence < CONFIDENT and body.max() < 0.5


def test_overlap_is_intersection_over_union():
    others = np.array([[0, 0, 2, 2], [1, 0, 3, 2], [3, 3, 4, 4], [0, 0, 0, 0]], float)
    assert overlap(others, others[0]) == approx([1, 1 / 3, 0, 0])
