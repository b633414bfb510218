import numpy as np
import pytest
from pytest import approx

from apnea_edge.monitor.locating import MODEL
from apnea_edge.sim import Crib
from apnea_edge.sim.sleeper import Pose
from apnea_edge.vision.locator import CONFIDENT, Locator, overlap


@pytest.fixture(scope="module")
def locator():
    return Locator(MODEL.read_bytes())


def picture(crib):
    return next(crib.breathes(1).frames()).pixels


def test_the_model_is_under_a_megabyte():
    assert MODEL.stat().st_size < 1_000_000


@pytest.mark.parametrize("angle", np.arange(0, 6.3, 0.8).round(1))
@pytest.mark.parametrize(("length", "light"), [(75, 1), (160, 0.3)])
def test_the_box_fits_an_infant_at_any_angle(locator, angle, length, light):
    crib = Crib(round(10 * angle), pose=Pose(190, 110, length, angle), light=light)
    confidence, (x, y, width, height) = locator.locate(picture(crib))
    assert confidence >= CONFIDENT
    assert (320 * (x + width / 2), 240 * (y + height / 2)) == approx((190, 110), abs=length / 7)
    assert 0.75 * length < max(320 * width, 240 * height) < 1.35 * length


@pytest.mark.parametrize(("x", "y"), [(20, 120), (300, 120), (160, 20), (160, 220)])
@pytest.mark.parametrize("angle", [0, 1.6, 3.1])
def test_an_infant_cut_by_the_edge_is_found_there(locator, x, y, angle):
    crib = Crib(x + y, pose=Pose(x, y, 130, angle))
    confidence, (left, top, width, height) = locator.locate(picture(crib))
    assert confidence >= CONFIDENT
    assert 0 <= left < x / 320 < left + width <= 1
    assert 0 <= top < y / 240 < top + height <= 1
    assert width * height < 0.25


@pytest.mark.parametrize("size", [(160, 120), (1280, 720), (241, 427)])
def test_any_shape_of_frame_will_do(locator, size):
    crib = Crib(size=size, pose=Pose(0.4 * size[0], 0.6 * size[1], 0.6 * min(size), 0.4))
    confidence, (x, y, width, height) = locator.locate(picture(crib))
    assert confidence >= CONFIDENT
    assert (x + width / 2, y + height / 2) == approx((0.4, 0.6), abs=0.06)


@pytest.mark.parametrize("seed", range(6))
def test_a_curtain_and_a_mobile_are_no_infant(locator, seed):
    empty = Crib(seed, drawn=False).with_curtain().with_mobile()
    assert locator.locate(picture(empty)).confidence < CONFIDENT


@pytest.mark.parametrize(("low", "high"), [(0, 1), (255, 256), (0, 8), (0, 256)])
def test_blanks_and_noise_are_no_infant(locator, low, high):
    pixels = np.random.default_rng(0).integers(low, high, (240, 320), np.uint8)
    assert locator.locate(pixels).confidence < CONFIDENT


def test_overlap_is_intersection_over_union():
    others = np.array([[0, 0, 2, 2], [1, 0, 3, 2], [3, 3, 4, 4], [0, 0, 0, 0]], float)
    assert overlap(others, others[0]) == approx([1, 1 / 3, 0, 0])
