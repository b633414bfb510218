import numpy as np
import pytest
from pytest import approx

from apnea_edge.sim import Crib


@pytest.fixture(autouse=True)
def no_cache(monkeypatch):
    monkeypatch.delenv("APNEA_EDGE_CACHE", raising=False)


@pytest.mark.parametrize("codec", ["h264", "hevc"])
def test_a_stream_keeps_its_bit_rate_and_its_keyframes(codec):
    crib = Crib().breathes(8)
    sensor = list(crib.frames())
    camera = crib.through_camera(codec, kbps=128, keyframe_s=2).camera
    packets = list(camera.encode(sensor))
    assert sum(len(data) for _, data in packets) / 1000 == approx(128, rel=0.2)
    frames = list(camera.decode(packets))
    assert [frame.t for frame in frames] == [frame.t for frame in sensor]
    assert [frame.t for frame in frames if frame.keyframe] == [0, 2, 4, 6]


def test_the_cache_gives_the_same_frames_and_tells_scenes_apart(tmp_path, monkeypatch):
    def filmed(motion_px):
        crib = Crib(motion_px=motion_px).breathes(3).through_camera()
        return np.array([frame.pixels for frame in crib.frames()])

    plain = filmed(1)
    monkeypatch.setenv("APNEA_EDGE_CACHE", str(tmp_path))
    assert (filmed(1) == plain).all() and (filmed(1) == plain).all()
    assert (filmed(2) != plain).any() and len(list(tmp_path.iterdir())) == 2
