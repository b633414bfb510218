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
