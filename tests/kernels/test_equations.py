"""Each kernel against the papers' equations, read again in NumPy and floating point."""

import numpy as np
import pytest
from pytest import approx
from scipy import ndimage

from apnea_edge.kernels import Axis, EdgeCentroid, Plim, TileMatch, TileShift

both_paths = pytest.mark.parametrize("plain", [True, False])
BLUR = np.array(
    [[2, 4, 5, 4, 2], [4, 9, 12, 9, 4], [5, 12, 15, 12, 5], [4, 9, 12, 9, 4], [2, 4, 5, 4, 2]]
)


def cloth(seed, shape=(91, 133), grain=2.5):
    texture = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), grain)
    return 120 + 30 * texture / texture.std()


def grey(picture):
    return np.clip(np.rint(picture), 0, 255).astype(np.uint8)


@both_paths
def test_plim_and_its_template_are_exact(plain):
    frames = np.random.default_rng(0).integers(90, 112, (70, 37, 150), np.uint8)[:, ::2, 3:120]
    plim, held, credit = Plim(frames[0], plain=plain), frames[0].astype(int), 0
    for frame in frames:
        held += np.sign(frame - held)
        active = frame - held > 10
        credit = np.where(active, np.where(credit > 0, 255, 100), np.maximum(credit - 4, 0))
        assert plim.update(frame) == active.sum()
        assert plim.learn(4) == (credit > 100).sum()
        assert (plim.impression == held).all() and (plim.active == active).all()
    assert 0 < (credit > 100).mean() < 1


def edges_by_the_book(frame):
    blurred = np.rint(ndimage.correlate(frame.astype(float), BLUR / 159, mode="nearest"))
    dy, dx = (ndimage.sobel(blurred, axis, mode="nearest") for axis in (0, 1))
    size, sector = np.hypot(dx, dy), np.rint(np.arctan2(dy, dx) / (np.pi / 4)).astype(int) % 4
    down, across = np.array([(0, 1), (1, 1), (1, 0), (1, -1)])[sector].transpose(2, 0, 1)
    padded, (y, x) = np.pad(size, 1), np.indices(size.shape) + 1
    thin = size * ((size > padded[y - down, x - across]) & (size >= padded[y + down, x + across]))
    low, high = thin.mean() - thin.std() / 2, thin.mean() + thin.std() / 2
    return (thin > 0) & (thin >= low) & (ndimage.maximum_filter(thin, 3) > high), high


@both_paths
@pytest.mark.parametrize("seed", range(3))
def test_the_edge_chain_is_within_its_rounding(plain, seed):
    frame = grey(cloth(seed))
    expected, high = edges_by_the_book(frame)
    kernel = EdgeCentroid(frame.shape, plain=plain)
    x, y = kernel.locate(frame)
    assert kernel.thresholds[1] == approx(high, rel=0.015, abs=0.5)
    assert (kernel.map != expected).mean() < 0.01  # near ties, where the magnitude is rounded
    assert (y, x) == approx(np.argwhere(kernel.map).mean(axis=0), abs=2**-12)
    assert (y, x) == approx(np.argwhere(expected).mean(axis=0), abs=0.5)


def test_the_centroid_is_taken_inside_the_box():
    frame = np.zeros((60, 90), np.uint8)
    frame[10:20, 10:20] = frame[35:45, 60:70] = 200
    assert EdgeCentroid(frame.shape).locate(frame, (50, 25, 90, 60)) == approx(
        (64.5, 39.5), abs=0.6
    )


def test_the_projection_follows_the_main_axis_and_keeps_its_sign():
    random, axis = np.random.default_rng(1), Axis()
    turn = np.linspace(0, 2 * np.pi, 400)
    velocities = np.array([np.cos(turn), np.sin(turn)]).T * random.normal(0, 2, (400, 1))
    velocities += random.normal(0, 0.02, (400, 2))
    before = None
    for at, velocity in enumerate(velocities):
        projected = axis.project(*velocity)
        if at >= 10:
            main = np.linalg.eigh(np.cov(velocities[at - 9 : at + 1].T))[1][:, 1]
            before = main * np.sign(
                projected * (main @ velocity) if before is None else main @ before
            )
            assert projected == approx(before @ velocity, abs=0.002)


def shifts(before, after, bin=1, plain=False):
    kernel = TileShift(before.shape, bin, plain=plain)
    for frame in (before, after):
        kernel.fine.clear()
        kernel.fine.add(grey(frame))
        kernel.take()
        kernel.measure()
    return kernel.fields[:2] / 65536 * bin


@both_paths
def test_the_tile_shift_is_a_least_squares_fit(plain):
    before = cloth(2, (22, 30))
    after = 1.03 * ndimage.shift(before, (0.2, -0.3), mode="nearest")
    a, b = (
        ndimage.correlate(grey(f) / 16, np.outer([1, 2, 1], [1, 2, 1])) for f in (before, after)
    )
    slopes = [ndimage.correlate1d(a, np.array([3, -22, 0, 22, -3]) / 32, axis) for axis in (1, 0)]
    terms = np.array([*slopes, a, np.ones_like(a), *np.indices(a.shape)])
    found = shifts(before, after, plain=plain)
    for row, column in np.ndindex(found.shape[1:]):
        tile = np.s_[..., 3 + 8 * row : 11 + 8 * row, 3 + 8 * column : 11 + 8 * column]
        fit = np.linalg.lstsq(terms[tile].reshape(6, -1).T, (a - b)[tile].ravel())[0]
        assert found[:, row, column] == approx(fit[:2], abs=0.01)


@pytest.mark.parametrize("bin", [1, 2, 4])
@pytest.mark.parametrize("move", [(0, 0), (0.1, 0), (-0.3, 0.5)])
def test_a_known_shift_is_read_through_a_change_of_light(bin, move):
    before = cloth(3, (160, 240), grain=2 * bin)
    after = 1.05 * ndimage.shift(before, move[::-1], mode="nearest") - 9
    assert np.median(shifts(before, after, bin), axis=(1, 2)) == approx(move, rel=0.1, abs=0.01)


def test_a_frame_of_another_size_is_refused():
    with pytest.raises(ValueError, match="expected a 30x20 frame"):
        Plim(np.zeros((20, 30), np.uint8)).update(np.zeros((20, 31), np.uint8))


@both_paths
@pytest.mark.parametrize(("bin", "side"), [(1, 8), (1, 16), (2, 16)])
def test_the_tile_match_is_each_tiles_product_with_its_filters(plain, bin, side):
    random = np.random.default_rng(side + bin)
    frames = random.integers(0, 256, (3, 74, 174), np.uint8)
    kernel = TileMatch(frames.shape[1:], bin, side, (3, 5), (2, 5), plain=plain)
    kernel.filters[:] = random.integers(-200, 200, kernel.filters.shape)
    for frame in frames:
        kernel.add(frame)
    sums = frames.reshape(3, 74 // bin, bin, 174 // bin, bin).sum(axis=(0, 2, 4), dtype=int)
    tiles = sums[3 : 3 + 2 * side, 5 : 5 + 5 * side].reshape(2, side, 5, side)
    assert np.array_equal(kernel.match(), np.einsum("iyjx,ijfyx->fij", tiles, kernel.filters))


def test_tiles_that_overhang_the_frame_are_refused():
    with pytest.raises(ValueError, match="do not lie within"):
        TileMatch((40, 40), 1, 16, (9, 0), (2, 2))
