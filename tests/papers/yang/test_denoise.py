import numpy as np
import pytest
from pytest import approx

from apnea_edge.papers.yang._blocks import BLOCK, mismatches
from apnea_edge.sim.depth_crib import DepthCrib
from tools.evaluate.vision._depth.denoiser import (
    bilateral,
    breathing_kept,
    flicker,
    graph,
    sharpness,
    temporal_median,
)


def test_it_leaves_less_flicker_than_its_rivals_and_edges_as_sharp():
    doll = DepthCrib(size=(130, 100), noise_mm=1, flicker=4).pauses(4)
    raw = np.array([frame.pixels for frame in doll.frames()])[15:]
    clean, read = graph(raw), (raw > 0).all(axis=0)
    for rival in (bilateral(raw), temporal_median(raw)):
        assert flicker(clean, read) < flicker(rival, read)
        assert flicker(clean) < flicker(rival)
    assert sharpness(clean, raw) > 0.98


def test_it_keeps_the_breathing():
    crib = DepthCrib(fps=15, noise_mm=1).breathes(4.5)
    noisy, true = (
        np.array([f.pixels for f in each])[22:] for each in (crib.frames(), crib.true_frames())
    )
    assert 0.9 < breathing_kept(graph(noisy), true) < 1.1


def test_it_follows_a_surface_that_slides():
    random = np.random.default_rng(0)
    relief = 900 + 10 * np.sin(np.arange(160) / 2.3) * np.cos(np.arange(64) / 3)[:, None]
    true = np.array([relief[:, 2 * at : 2 * at + 96] for at in range(16)])
    clean = graph(np.uint16(np.rint(true + random.normal(0, 2, true.shape))))
    assert (clean - true)[-1, :, :64].std() < 1


def test_a_frozen_stream_stays_frozen_and_a_lasting_hole_is_a_hole():
    frames = np.random.default_rng(0).integers(990, 1010, (16, 48, 48), np.uint16)
    frames[2:, :8], frames[-2:] = 0, frames[-3] * (np.arange(48) >= 8)[:, None]
    clean = graph(frames)
    assert np.array_equal(clean[-1], clean[-3])
    assert clean[3, :8].all() and not clean[-1, :8].any()


def test_the_compiled_matching_is_the_variance_of_the_capped_differences():
    random = np.random.default_rng(0)
    target, before = (
        np.float32(random.integers(950, 1050, shape) * (random.random(shape) > 0.1))
        for shape in ((BLOCK, 2 * BLOCK), (BLOCK + 6, 2 * BLOCK + 6))
    )
    shifts = random.integers(-3, 4, (5, 2, 2))
    costs = mismatches(target, before, shifts, 40)
    for (trial, block), cost in np.ndenumerate(costs):
        top, left = 3 + shifts[trial, block] + [0, BLOCK * block]
        now, then = np.hsplit(target, 2)[block], before[top:, left:][:BLOCK, :BLOCK]
        assert cost == approx(np.var(np.clip(now - then, -40, 40) * (now * then > 0)), rel=1e-5)
    with pytest.raises(ValueError, match="beyond the margin"):
        mismatches(target, before, shifts + 4, 40)
