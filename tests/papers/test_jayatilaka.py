import cv2
import numpy as np
from pytest import approx

from apnea_edge.papers.jayatilaka.breaths import edge_centroid_events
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
