"""The fine shift reads a known motion at its size, through light, and above the coarse one."""

import cv2
import numpy as np
from pytest import approx

from apnea_edge.settings.profiles import INFANT
from apnea_edge.vision.motion.tiles import TileMotion

SHAPE, CHEST, TICKS = (360, 640), np.s_[96:256, 224:416], 120
TILES = np.s_[:, :, 8:13, 16:23]
WAVE = np.sin(np.arange(TICKS) / 2.5)


def measured(px, light=0.0, last_px=None):
    """The coarse and the fine positions of a chest of fine cloth, and what a pixel reads as."""
    random, motion = np.random.default_rng(0), TileMotion(SHAPE, INFANT)
    cloth = cv2.GaussianBlur(random.standard_normal(SHAPE, np.float32), None, 1.2)
    cloth, steps = 120 + 6 * cloth / cloth.std(), []
    cloth[:, :160] = 120  # a blank wall, which shows how much of a texture is only noise
    spectrum = np.fft.rfft(cloth[CHEST], axis=0)
    turns = np.fft.rfftfreq(len(cloth[CHEST]))[:, None]
    for effort, size in zip(WAVE, [px] * 86 + [last_px or px] * (TICKS - 86), strict=True):
        frame = cloth.copy()
        frame[CHEST] = np.fft.irfft(spectrum * np.exp(-2j * np.pi * turns * size * effort), axis=0)
        frame = frame * (1 + light * effort) + 3 * random.standard_normal(SHAPE, np.float32)
        motion.add(np.rint(frame).astype(np.uint8))
        motion.measure()
        steps.append((motion.step, motion.fine_step))
    down = np.array(steps)[60:, :, 1][TILES].mean(axis=(2, 3)).cumsum(axis=0)
    return down.T, motion.response[TILES][1, 1].mean() / motion.bin


def size_and_error(positions):
    terms = np.column_stack([WAVE[60:], np.ones(60), np.arange(60)])
    fit, left, *_ = np.linalg.lstsq(terms, positions)
    return fit[0], (left[0] / 60) ** 0.5


def test_a_tenth_of_a_pixel_is_read_at_its_size_and_more_clearly_than_coarsely():
    positions, a_pixel = measured(0.1)
    (coarse, coarse_error), (fine, fine_error) = map(size_and_error, positions)
    assert fine / a_pixel == approx(0.1, rel=0.25)
    assert fine / fine_error > 1.3 * coarse / coarse_error


def test_light_that_swells_like_a_breath_is_no_shift():
    (_, fine), a_pixel = measured(0, light=0.1)
    assert abs(size_and_error(fine)[0] / a_pixel) < 0.01


def test_a_gasp_is_read_at_its_depth_though_it_outruns_the_fine_texture():
    breaths, gasps = (measured(0.4, last_px=px)[0][1] for px in (0.4, 1.4))
    assert np.ptp(gasps[-20:]) / np.ptp(breaths[-20:]) == approx(3.5, rel=0.3)
