"""The safety rules, from depth frames to alarms."""

import cv2
import numpy as np
import pytest
from pytest import approx

from apnea_edge.signals import Frame
from apnea_edge.sim.depth_crib import DepthCrib
from apnea_edge.sim.script import WAVE_HZ, Script
from tools.evaluate.vision._depth import watch_depth

SMALL = {"size": (160, 132), "noise_mm": 1.5}


def stopping(seed=0, **given):
    return DepthCrib(seed, **given).breathes(12).pauses(22)


def assert_pause_alarms(script, events, missed=1):
    start, end = script.stills[0]
    assert len(events.breaths(between=(0, start))) >= len(script.cycles) - missed
    assert events.breaths(between=(start, end)) == []
    assert events.raised("apnea") == approx(script.last_breath_before(start) + 20, abs=1)


def mound(script, size=(96, 72), holes=0.03, noise=None):
    """A scene that shares nothing with the simulator: white noise, and edges that flip often."""
    random = np.random.default_rng(0)
    x, y = np.meshgrid(*(np.linspace(-1, 1, side) for side in size))
    height = np.sqrt(np.maximum(1 - (x / 0.6) ** 2 - (y / 0.35) ** 2, 0))
    edge = cv2.morphologyEx(np.uint8(height > 0), cv2.MORPH_GRADIENT, np.ones((3, 3))) > 0
    for tick, effort in enumerate(script.efforts()[1, :: WAVE_HZ // 10]):
        depth = 1000 - 150 * y - (120 + 2 * effort) * height
        depth += next(noise) if noise else random.normal(0, 3, x.shape)
        luck = random.random(x.shape)
        depth[edge & (luck > 0.7)] -= 100
        yield Frame(tick / 10, np.uint16(np.rint(depth) * (luck > holes)))


@pytest.mark.parametrize("on_side", [False, True])
def test_two_millimetres_under_three_of_noise(on_side):
    night = DepthCrib(on_side=on_side, fps=15, tilt_deg=20).breathes(12).pauses(22).breathes(8)
    events = watch_depth(night.frames())
    held = [len(events.breaths(between=(cycle.start, cycle.end))) for cycle in night.cycles]
    assert set(held[1:]) == {1}  # the first falls in the sensor's warm-up
    assert events.breaths(between=night.stills[0]) == []
    assert events.raised("apnea") == approx(night.last_breath_before(12) + 20, abs=1)
    assert events.cleared("apnea") == approx(38, abs=1.5)


def test_an_adult_close_up():
    night = DepthCrib(adult=True, rate_bpm=18, distance_mm=900, **SMALL).breathes(20).pauses(22)
    assert_pause_alarms(night, watch_depth(night.frames(), "adult"))


def test_another_scene_and_sensor():
    night = Script().breathes(12).pauses(22)
    assert_pause_alarms(night, watch_depth(mound(night, (97, 131), holes=0.3)))


def test_the_smallest_frames_lose_shallow_breaths_to_noise_but_invent_none():
    night = Script().breathes(12).pauses(22)
    assert_pause_alarms(night, watch_depth(mound(night, (64, 48), holes=0)), missed=2)


def test_a_streak_that_shimmers_is_too_thin_for_a_chest():
    def with_streak(frames):
        for t, pixels, _ in frames:
            pixels[150:160, 185:245] += np.uint16(3 + 3 * np.sin(4 * t))
            yield Frame(t, pixels * np.uint16(pixels > 6) // 2)

    assert watch_depth(with_streak(mound(Script().pauses(10), (400, 300)))).breaths() == []


@pytest.mark.parametrize(
    "disturb",
    [
        lambda crib: crib.with_visitor(18, 40, pat_mm=3),
        lambda crib: crib.with_mobile(),
        lambda crib: crib.with_curtain(),
        lambda crib: crib.with_shake(start=14),
    ],
    ids=["patting hand", "mobile", "curtain", "swaying mount"],
)
def test_nothing_else_that_moves_hides_an_apnea(disturb):
    night = disturb(stopping(3, **SMALL))
    assert_pause_alarms(night, watch_depth(night.frames()))


def test_a_hand_whose_arm_gives_no_reading_is_not_the_chest():
    def with_hand(frames):
        for t, pixels, _ in frames:
            if t > 18:
                pixels[24:48, 33:63] = 760 + round(20 * np.sin(4 * t))
            yield Frame(t, pixels)

    night = Script().breathes(12).pauses(22)
    assert_pause_alarms(night, watch_depth(with_hand(mound(night))))


@pytest.mark.parametrize("fault", [DepthCrib.with_freeze, DepthCrib.with_covered_lens])
def test_a_frozen_or_blank_stream_raises_camera(fault):
    events = watch_depth(fault(DepthCrib(**SMALL).breathes(18), 10).frames())
    assert 14 < events.raised("camera") <= 15
    assert events.breaths() and events.breaths(between=(10, 18)) == []


def test_a_stream_of_zeros_raises_camera():
    events = watch_depth(Frame(t / 10, np.zeros((60, 80), np.uint16)) for t in range(70))
    assert events.alarms() == ["camera"]


def test_a_doll_does_not_breathe_when_it_is_patted():
    doll = DepthCrib(flicker=8, **SMALL).pauses(31).with_visitor(-2, 40, pat_mm=3)
    events = watch_depth(doll.frames())
    assert events.breaths() == []
    assert events.raised("no_signal") == approx(30, abs=0.2)


def test_the_slow_blotches_of_a_stereo_camera_do_not_breathe():
    def blotches():
        random, noise = np.random.default_rng(1), 0
        while True:
            fresh = cv2.GaussianBlur(random.standard_normal((72, 96), np.float32), (0, 0), 5)
            noise = 0.7 * noise + 1.4 * fresh / fresh.std()
            yield noise

    assert watch_depth(mound(Script().pauses(60), noise=blotches())).breaths() == []


def test_efforts_that_move_no_air_are_no_breaths():
    night = DepthCrib(**SMALL).breathes(12).breathes(22, chest=-1)
    events = watch_depth(night.frames())
    assert events.breaths(between=(12.5, 34)) == []
    assert "apnea" in events.alarms()


def test_rolling_over_is_a_sign_of_life_and_the_chest_is_found_again():
    night = DepthCrib(8, **SMALL).breathes(10).rolls_over().breathes(12).pauses(21)
    events = watch_depth(night.frames())
    assert events.state_at(12) == "moving"
    assert len(events.breaths(between=(13, 25))) >= 6
    assert events.raised("apnea") == approx(night.last_breath_before(25) + 20, abs=1)


def test_lifting_out_is_no_alarm_but_a_still_return_is():
    night = DepthCrib(9, **SMALL).breathes(10).is_lifted_out(18).is_put_back().pauses(23)
    events = watch_depth(night.frames())
    assert events.state_at(33) == "absent"
    assert 50 < events.raised("no_signal") < 62
    assert events.breaths(between=(16, 63)) == []
