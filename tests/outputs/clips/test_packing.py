import numpy as np
import pytest

from apnea_edge.errors import InputError
from apnea_edge.outputs.clips.file import Jpegs
from apnea_edge.outputs.clips.packing import BYTES_A_SECOND, Packer, unpacked
from apnea_edge.signals import Frame


def packed(frames, crib=None, turns=False):
    packer = Packer(turns)
    return [
        each for each in [*(packer.add(frame, crib) for frame in frames), packer.finish()] if each
    ]


def flat(level):
    return np.full((120, 160), level, np.uint8)


def test_the_frames_of_a_tick_are_merged_but_never_across_a_keyframe():
    given = [(0, 10, True), (0.04, 20, False), (0.05, 30, False), (0.1, 40, True), (0.7, 50, False)]
    back = [unpacked(*each) for each in packed(Frame(t, flat(v), key) for t, v, key in given)]
    assert [(round(each.t, 3), each.pixels[0, 0], each.keyframe) for each in back] == [
        (0, 15, True),
        (0.051, 30, False),
        (0.1, 40, True),
        (0.7, 50, False),
    ]


@pytest.mark.parametrize("shape", [(121, 163), (720, 1280), (1079, 1919), (1920, 1080)])
def test_a_frame_comes_back_at_its_own_size_with_the_crib_in_full_detail(shape):
    pixels = np.full(shape, 100, np.uint8)
    stripes = pixels[shape[0] // 2 :, shape[1] // 2 :][:16, :16]
    stripes[:, ::2] = 160  # a pixel wide, so that any shrinking would blur them
    [shot] = packed([Frame(0, pixels)], crib=(0.45, 0.45, 0.2, 0.2))
    assert np.abs(unpacked(*shot).pixels - pixels.astype(int)).max() <= 2


@pytest.mark.parametrize(
    ("shape", "crib", "turns", "finest_px"),
    [
        ((480, 640), None, False, 1),
        ((600, 800), None, False, 1),
        ((720, 1280), (0.2, 0.2, 0.55, 0.55), False, 1),
        ((720, 1280), (0.8, 0.8, 0.2, 0.2), True, 2),
        ((1080, 1920), None, False, 2),
    ],
)
def test_twice_the_detail_of_the_working_picture_is_kept(shape, crib, turns, finest_px):
    pixels = np.full(shape, 100, np.uint8)
    stripes = pixels[shape[0] // 2 :, shape[1] // 2 :][:16, :16]
    stripes[:, np.arange(16) // finest_px % 2 == 0] = 160
    [shot] = packed([Frame(0, pixels)], crib, turns)
    back = unpacked(*shot).pixels[shape[0] // 2 :, shape[1] // 2 :][:16, :16]
    assert np.abs(back - stripes.astype(int)).max() <= 2


@pytest.mark.parametrize("fps", [5, 10])
def test_a_slow_camera_has_as_many_bytes_a_second_as_a_quick_one(fps):
    noise = np.random.default_rng(0).normal(100, 4, (360, 640)).astype(np.uint8)
    shots = packed(Frame(n / fps, np.roll(noise, n)) for n in range(100))
    assert 0.7 < sum(len(jpegs.whole) for _, jpegs in shots[-fps:]) / BYTES_A_SECOND <= 1


def test_noise_is_held_to_its_size_and_a_frozen_picture_stays_frozen():
    noise = np.random.default_rng(0).normal(100, 4, (480, 640)).astype(np.uint8)
    shots = packed(Frame(n / 10, noise if n == 0 else noise // 16) for n in range(5))
    assert len(shots[0][1].whole) <= BYTES_A_SECOND / 10
    assert len({jpegs for _, jpegs in shots[1:]}) == 1


def test_a_damaged_picture_is_refused():
    [(shot, _)], [(_, other)] = packed([Frame(0, flat(1))]), packed([Frame(0, flat(1).T.copy())])
    for jpegs in (Jpegs(b""), Jpegs(b"\xff\xd8 not a picture"), other):
        with pytest.raises(InputError, match="a picture in the clip"):
            unpacked(shot, jpegs)
