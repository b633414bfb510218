import numpy as np
import pytest
from pytest import approx

import apnea_edge
from apnea_edge.sim import Crib
from tools.harness.timeline import Timeline

NIGHT = Crib(size=(160, 120)).breathes(12)
GREY = np.zeros((120, 160), np.uint8)


def test_a_file_and_its_frames_give_the_same_events(tmp_path):
    monitor, events = apnea_edge.Monitor(), []
    for t, pixels, _ in NIGHT.frames():
        events += monitor.feed(np.dstack([pixels] * 3), 4096 + t)
    own = Timeline(events + monitor.finish())
    read = Timeline(apnea_edge.analyze(str(NIGHT.save(tmp_path / "night.mkv"))))
    assert own.breaths() == read.breaths()
    assert read.summary.rate_bpm == approx(40, abs=2)


def test_idle_time_raises_camera():
    monitor = apnea_edge.Monitor()
    monitor.feed(GREY[:, ::-1], 50)
    assert Timeline(monitor.idle(56)).alarms() == ["camera"]


@pytest.mark.parametrize(
    ("frame", "t", "cause"),
    [
        (GREY / 255, 2, "uint8"),
        (None, 2, "uint8"),
        (np.dstack([GREY] * 2), 2, "grey or BGR"),
        (GREY[:50], 2, "160×120 to"),
        (GREY, 0.5, "forward"),
        (GREY, float("nan"), "seconds"),
        (GREY, 1e9, "seconds"),
    ],
)
def test_a_bad_frame_is_refused_and_the_monitor_goes_on(frame, t, cause):
    monitor = apnea_edge.Monitor()
    monitor.feed(GREY, 1)
    with pytest.raises(apnea_edge.InputError, match=cause):
        monitor.feed(frame, t)
    monitor.feed(GREY, 3)
    assert monitor.finish()[-1].duration_s == approx(2, abs=0.3)
