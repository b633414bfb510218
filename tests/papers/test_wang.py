import numpy as np
import pytest
from pytest import approx

from apnea_edge.papers.wang import FPS, MotionEvent, Thresholds, motion_events
from apnea_edge.signals import Frame

CHEST, LEG = np.s_[:20, :20], np.s_[60:80, 60:90]
WIDER = np.s_[:20, :30]


def events(*bursts, breathing=True):
    """In each burst, from its start to its end, a part of the picture flickers brightly."""

    def frame(index):
        t, picture = index / FPS, np.full((100, 100), 50, np.uint8)
        if breathing and index % 2:  # a quarter of the chest is too little for an event
            picture[CHEST][index // 2 % 4 :: 4] = 200
        for start, end, part in bursts:
            picture[part] = 200 if start <= t < end and index % 2 else picture[part]
        return Frame(t, picture)

    return list(motion_events(map(frame, range(40 * FPS)), Thresholds(quality=0.012)))


def test_an_event_is_matched_against_the_template_from_before_it():
    (gasp,) = events((30, 32, WIDER))
    assert gasp == (approx(30, abs=0.1), approx(32, abs=0.1), approx(1 / 3), 0.06)
    (kick,) = events((30, 32, LEG))
    assert kick.score == approx((600 / 700) / (100 / 400))  # a quarter of the chest is active too


def test_a_body_movement_blanks_the_template():
    _, after = events((30, 31.5, LEG), (32.2, 34, WIDER))
    assert after.score is None


def test_a_flash_of_under_five_frames_is_no_event():
    assert events((30, 30.4, LEG), breathing=False) == []


@pytest.mark.parametrize(
    ("seconds", "score", "share", "kind"),
    [
        (9, 0.003, 0.5, "deep_breath"),
        (9, 0.004, 0.5, "overbreathing"),
        (1, 0.03, 0.01, "body"),
        (2, None, 0.01, "deep_breath"),
        (3, None, 0.01, "overbreathing"),
        (5, None, 0.01, "body"),
        (1, None, 0.26, "body"),
    ],
)
def test_the_score_names_an_event_and_without_one_its_duration_and_size(
    seconds, score, share, kind
):
    assert Thresholds().kind_of(MotionEvent(0, seconds, score, share)) == kind
