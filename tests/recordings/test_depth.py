import struct

import av
import cv2
import numpy as np
import pytest
from pytest import approx

from apnea_edge.devices.cameras.stream import depth_camera
from apnea_edge.errors import InputError
from apnea_edge.recordings.depth import depth_recording
from apnea_edge.signals import Frame
from apnea_edge.sim import Crib
from apnea_edge.sim.depth_crib import save_depth

PICTURES = np.random.default_rng(0).integers(0, 2**16, (12, 50, 61), np.uint16)


def video(path, codec="ffv1"):
    frames = (Frame(at / 10, each) for at, each in enumerate(PICTURES))
    return save_depth(frames, path, (61, 50), 10, codec)


@pytest.fixture
def folder(tmp_path):
    for at, picture in enumerate(PICTURES):
        cv2.imwrite(str(tmp_path / f"depth {at}.{'PNG' if at == 3 else 'png'}"), picture)
    for litter in ("._depth 0.png", "notes.txt"):
        (tmp_path / litter).write_text("litter")
    return tmp_path


@pytest.mark.parametrize(("name", "codec"), [("a.mkv", "ffv1"), ("a.nut", "rawvideo")])
def test_a_video_keeps_every_bit_and_time(tmp_path, name, codec):
    times, pictures, _ = zip(*depth_recording(video(tmp_path / name, codec)), strict=True)
    assert times == approx(np.arange(12) / 10)
    assert np.array_equal(pictures, PICTURES)


def test_a_folder_is_read_in_the_order_of_its_numbers(folder):
    times, pictures, _ = zip(*depth_recording(folder, fps=5), strict=True)
    assert times == approx(np.arange(12) / 5)
    assert np.array_equal(pictures, PICTURES)


@pytest.mark.parametrize("kept", [0, 20, 3000])
def test_a_damaged_png_leaves_a_gap_and_a_warning(folder, caplog, kept):
    damaged = folder / "depth 1.png"
    damaged.write_bytes(damaged.read_bytes()[:kept])
    assert [round(30 * frame.t) for frame in depth_recording(folder)][:3] == [0, 2, 3]
    assert "1 of its PNGs could not be read" in caplog.text


@pytest.mark.parametrize(
    ("picture", "reason"),
    [
        (np.zeros((50, 61), np.uint8), "16 bits, and this is gray"),
        (np.zeros((50, 61, 3), np.uint16), "one channel"),
        (np.zeros((61, 50), np.uint16), "its size is not that of depth 0.png"),
    ],
)
def test_a_png_of_another_kind_is_named(folder, picture, reason):
    cv2.imwrite(str(folder / "depth 5.png"), picture)
    with pytest.raises(InputError, match=f"depth 5.png: .*{reason}"):
        list(depth_recording(folder))


def test_a_huge_png_is_refused_by_its_header(folder):
    data = (folder / "depth 0.png").read_bytes()
    (folder / "depth 0.png").write_bytes(data[:16] + struct.pack(">II", 50_000, 50_000) + data[24:])
    with pytest.raises(InputError, match="50000×50000 are outside"):
        depth_recording(folder)


def test_what_is_not_depth_is_refused_at_once(tmp_path):
    with pytest.raises(InputError, match="holds no PNG"):
        depth_recording(tmp_path)
    with pytest.raises(InputError, match="16 bits, and this is gray"):
        depth_recording(Crib().pauses(0.3).save(tmp_path / "grey.mkv"))
    with pytest.raises(InputError, match="only for a folder"):
        depth_recording(video(tmp_path / "depth.mkv"), fps=15)


def test_a_device_is_asked_for_sixteen_bits_and_they_arrive_whole(tmp_path, monkeypatch):
    path, real_open, asked = video(tmp_path / "z16.nut", "rawvideo"), av.open, []

    def open_device(address, format, options, timeout):
        asked.append((address, format, options["input_format"]))
        return real_open(str(path))

    monkeypatch.setattr(av, "open", open_device)
    assert np.array_equal([each.pixels for each in depth_camera("/dev/video2").frames()], PICTURES)
    assert asked == [("/dev/video2", "v4l2", "gray16le")]
