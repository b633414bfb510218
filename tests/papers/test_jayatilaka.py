import cv2
import numpy as np
import pytest
from pytest import approx

from apnea_edge.papers.jayatilaka.breaths import edge_centroid_events
from apnea_edge.papers.jayatilaka.centroid_peaks import CUT_OFF_HZ, in_steps, peak_times
from apnea_edge.settings.schema import Settings
from apnea_edge.signals import Frame
from apnea_edge.sim import Crib
from tools.harness.timeline import Timeline


def test_the_published_method_counts_the_swings_of_a_bold_shape():
    def frame(t):
        picture = np.zeros((120, 160), np.uint8)
        centre = round(16 * (60 + 6 * np.sin(np.pi * t)))
        return Frame(t, cv2.circle(picture, (1280, centre), 400, 200, -1, cv2.LINE_AA, shift=4))

    events = Timeline(edge_centroid_events(map(frame, np.arange(0, 20, 1 / 15)), Settings()))
    assert events.summary.rate_bpm == approx(30, abs=1)


def test_the_published_method_finds_breaths_in_a_doll_and_so_raises_no_alarm():
    doll = Crib(size=(160, 120)).pauses(35)
    events = Timeline(edge_centroid_events(doll.frames(), Settings()))
    assert len(events.breaths()) > 10
    assert events.alarms() == []


def test_a_breath_is_found_under_flicker_that_is_larger_than_itself():
    t, random = np.arange(0, 60, 1 / 24), np.random.default_rng(0)
    places = np.outer(0.5 * np.sin(np.pi * t), [0.6, 0.8]) + random.normal(0, 0.6, (len(t), 2))
    peaks = peak_times(in_steps(np.column_stack([t, places])), CUT_OFF_HZ["infant"])
    # Noise peaks at about this rate too, but not in step with the breaths.
    assert abs(np.exp(2j * np.pi * peaks).mean()) > 0.6


@pytest.mark.parametrize("frames", [0, 1, 20])
def test_a_video_too_short_for_a_breath_gives_only_a_summary(frames):
    video = (Frame(at / 24, np.zeros((48, 64), np.uint8)) for at in range(frames))
    (summary,) = edge_centroid_events(video, Settings())
    assert summary.breaths == 0
