from contextlib import contextmanager
from types import SimpleNamespace

import av
import pytest

from apnea_edge.devices.cameras import stream
from apnea_edge.devices.cameras.camera import CameraError
from apnea_edge.errors import InputError


def test_a_usb_camera_is_opened_as_a_v4l2_device(tmp_path):
    with pytest.raises(CameraError, match="no such file"):
        next(stream.usb_camera(str(tmp_path / "video0")).frames())
    (tmp_path / "video0").touch()
    with pytest.raises(CameraError, match="ioctl"):
        next(stream.usb_camera(str(tmp_path / "video0")).frames())


def test_a_large_picture_is_shrunk_and_a_tiny_one_refused():
    assert next(stream.frames("color=s=2560x1440", "lavfi", {})).pixels.shape == (720, 1280)
    with pytest.raises(InputError, match="64×48"):
        next(stream.frames("color=s=64x48", "lavfi", {}))


def test_a_damaged_frame_from_a_usb_camera_is_skipped(monkeypatch):
    """FFmpeg's V4L2 input hands it over as an empty packet."""
    with av.open("testsrc=s=160x120:d=0.4", format="lavfi") as source:
        packets = list(source.demux())
        packets[3] = av.Packet()

        @contextmanager
        def device(*_, **__):
            yield SimpleNamespace(streams=source.streams, demux=lambda _: packets)

        monkeypatch.setattr(av, "open", device)
        times = [frame.t for frame in stream.usb_camera("/dev/video0").frames()]
    assert [round(25 * t) for t in times] == [0, 1, 2, 4, 5, 6, 7, 8, 9]
