from fractions import Fraction

import av
import numpy as np
import pytest
from pytest import approx

from apnea_edge.errors import InputError
from apnea_edge.recordings.video_night import VideoNight

FPS = 15


def film(path, stamps=range(30), size=(160, 120), level=50, codec="libx264", options=None, **file):
    """`stamps` count frames at FPS."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with av.open(str(path), "w", **file) as video:
        usual = {"g": "10", "bf": "0", "preset": "ultrafast"} if codec == "libx264" else {}
        stream = video.add_stream(codec, FPS, usual | (options or {}))
        stream.width, stream.height = size
        stream.pix_fmt = "yuvj420p" if codec == "mjpeg" else "yuv420p"
        for stamp in stamps:
            frame = av.VideoFrame.from_ndarray(np.full(size[::-1], level, np.uint8), "gray")
            frame.pts, frame.time_base = stamp, Fraction(1, FPS)
            video.mux(stream.encode(frame))
        video.mux(stream.encode(None))
    return path


def times(*paths, fps=None):
    return [frame.t for frame in VideoNight(paths, fps)]


def evenly(stamps):
    return approx([stamp / FPS for stamp in stamps], abs=0.002)


HEVC = {"codec": "libx265", "format": "hevc"}


@pytest.mark.parametrize(
    "made", [{"format": "h264"}, HEVC | {"options": {"x265-params": "log-level=none:pools=1"}}]
)
def test_a_raw_stream_is_read_at_the_rate_that_it_states(tmp_path, made):
    assert times(film(tmp_path / "raw", **made)) == evenly(range(30))


@pytest.mark.parametrize(
    "made",
    [
        {"codec": "mjpeg", "format": "mjpeg"},
        HEVC | {"options": {"x265-params": "log-level=none:pools=1:vui-timing-info=0"}},
    ],
)
def test_a_raw_stream_that_states_no_rate_needs_one(tmp_path, made):
    path = film(tmp_path / "raw", **made)
    with pytest.raises(InputError, match="--fps"):
        times(path)
    assert times(path, fps=FPS) == evenly(range(30))


def test_raw_h264_without_timing_needs_a_rate(tmp_path):
    """As a Pi's encoder writes it. x264 always states a rate, so it is given a bare SPS."""
    units = film(path := tmp_path / "raw.h264").read_bytes().split(b"\0\0\1")
    # Baseline, 10 by 8 macroblocks cropped to 120 rows, and no VUI.
    bits = "1 1 011 010 0 0001010 0001000 1 1 1 1 1 1 00101 0 1".replace(" ", "").ljust(40, "0")
    bare = b"\x67\x42\xc0\x0b" + int(bits, 2).to_bytes(5)
    path.write_bytes(b"\0\0\1".join(bare if unit[0] == 0x67 else unit for unit in units))
    with pytest.raises(InputError, match="--fps"):
        times(path)
    assert times(path, fps=FPS) == evenly(range(30))


def test_a_rate_is_refused_for_a_file_that_has_timestamps(tmp_path):
    with pytest.raises(InputError, match="its own timestamps"):
        times(film(tmp_path / "a.mp4"), fps=25)


def test_frames_carry_the_decoders_keyframe_flag(tmp_path):
    frames = list(VideoNight([film(tmp_path / "a.mp4")]))
    assert [at for at, frame in enumerate(frames) if frame.keyframe] == [0, 10, 20]


@pytest.mark.parametrize(
    ("size", "shape"),
    [((1600, 1200), (600, 800)), ((2560, 1440), (720, 1280)), ((2160, 3840), (1920, 1080))],
)
def test_a_large_picture_is_shrunk(tmp_path, size, shape):
    [frame] = VideoNight([film(tmp_path / "a.mp4", [0], size)])
    assert frame.pixels.shape == shape


def test_parts_are_joined_in_natural_order_and_a_bad_one_is_left_out(tmp_path, caplog):
    paths = [film(tmp_path / f"part {n}.MP4", level=20 * n, format="mp4") for n in (10, 2, 9)]
    (tmp_path / "part 11.mp4").write_bytes(paths[0].read_bytes()[:100])
    (tmp_path / "notes.txt").write_text("slept well")
    for given in [tmp_path], paths:
        frames = list(VideoNight(given))
        assert [frame.t for frame in frames] == evenly(range(90))
        assert frames[0].pixels.mean() < frames[30].pixels.mean() < frames[60].pixels.mean()
    assert "joined end to end" in caplog.text and "part 11.mp4" in caplog.text


@pytest.mark.parametrize(
    "names",
    [
        ("20200131_235930.mp4", "20200201_000030.mp4"),
        ("2020Y01M31D23H/59M30S.mp4", "2020Y02M01D00H/00M30S.mp4"),
        ("2020-01-31/23/crib/59.30.mp4", "2020-02-01/00/crib/00.30.mp4"),
        ("crib-1580515170.mp4", "crib-1580515230.mp4"),
    ],
)
def test_a_gap_that_the_names_show_is_kept(tmp_path, caplog, names):
    for name in names:
        film(tmp_path / name)
    assert times(tmp_path) == evenly([*range(30), *range(900, 930)])
    assert "gap of 58 s" in caplog.text


def test_a_gap_that_the_timestamps_show_is_kept(tmp_path, caplog):
    early, late = range(30), range(7200 * FPS, 7200 * FPS + 30)
    parts = film(tmp_path / "1.ts", early), film(tmp_path / "2.ts", late)
    whole = film(tmp_path / "whole.mkv", [*early, *late])
    assert times(*parts) == evenly([*early, *late]) and times(whole) == evenly([*early, *late])
    assert caplog.text.count("not observed") == 2 and "cut off" not in caplog.text


def test_a_change_of_size_loses_no_frame(tmp_path, caplog):
    parts = film(tmp_path / "1.ts"), film(tmp_path / "2.ts", range(30, 60), (320, 240))
    (path := tmp_path / "both.ts").write_bytes(b"".join(part.read_bytes() for part in parts))
    frames = list(VideoNight([path]))
    assert [frame.t for frame in frames] == evenly(range(60))
    assert frames[-1].pixels.shape == (240, 320) and "changes its size" in caplog.text
