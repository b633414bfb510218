import cv2
import numpy as np
from pytest import approx

from apnea_edge.sim import Crib


def test_the_blanket_moves_as_far_as_the_truth_says():
    night = Crib(jitter=0, noise=0, motion_px=1.5).breathes(1.5)
    frames = [frame.pixels for frame in night.frames()]
    full = frames[round(10 * night.cycles[0].peak)]
    flow = cv2.calcOpticalFlowFarneback(frames[0], full, None, 0.5, 1, 9, 5, 5, 1.1, 0)
    assert np.linalg.norm(flow, axis=2).max() == approx(1.5, rel=0.15)


def test_a_pause_holds_only_noise_of_the_stated_size():
    first, second = (frame.pixels.astype(int) for frame in Crib(noise=3).pauses(0.2).frames())
    assert (first - second).std() == approx(3 * 2**0.5, rel=0.03)


def test_a_seed_gives_the_same_frames_and_another_does_not():
    first, again, other = (next(Crib(seed).pauses(1).frames()).pixels for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).mean() > 0.5


def test_a_parent_hides_the_crib_and_lays_the_infant_in_a_new_place():
    crib = Crib(noise=0, fps=2).pauses(1).is_picked_up(2, 8).is_laid_down(8, False).pauses(2)
    at = {frame.t: frame.pixels.astype(int) for frame in crib.frames()}
    lying, hidden, empty, back = at[0], at[5], at[10], at[19.5]
    assert (abs(hidden - 0.8 * lying) > 3).mean() > 0.5
    for picture, pose in (lying, crib.pose), (back, crib.pose_at(20)):
        rows, columns = np.nonzero(abs(picture - empty) > 10)
        assert (columns.mean(), rows.mean()) == approx(pose[:2], abs=0.1 * pose.length)
    assert np.hypot(*np.subtract(crib.pose_at(20), crib.pose)[:2]) > 10
    assert (at[20.5] == back).all()


def test_a_jolt_leaves_the_picture_a_little_aside():
    before, *_, after = Crib(noise=0).pauses(3).with_jolt(0.5, px=10).frames()
    shift, _ = cv2.phaseCorrelate(np.float32(before.pixels), np.float32(after.pixels))
    assert np.hypot(*shift) == approx(3, abs=0.4)
