import json

import numpy as np
import pytest
from pytest import approx

from tools.evaluate.vision._locator_views import from_afar
from tools.evaluate.vision.locator import scores
from tools.train.vision._locator.stills import SPLIT, Still

TRUTH = np.array([[0.2, 0.2, 0.6, 0.6]])


@pytest.mark.parametrize(
    ("box", "correct"),
    [
        ((0.2, 0.2, 0.6, 0.6), True),
        ((0.2, 0.2, 0.6, 0.86), True),
        ((0.2, 0.2, 0.6, 0.87), False),
        ((0.21, 0.2, 0.6, 0.6), False),
        ((0, 0, 0, 0), False),
    ],
)
def test_the_papers_rule_wants_all_of_the_infant_in_over_60_percent_of_the_box(box, correct):
    assert scores(np.array([box]), TRUTH)[0] == correct


def test_a_photo_seen_from_afar_takes_its_box_along():
    colour = np.zeros((320, 320, 3), np.uint8)
    colour[32:160, 64:256] = 255
    still = Still("001.jpg", colour, np.array([0.2, 0.1, 0.8, 0.5]))
    frame, corners, *_ = from_afar(still, np.random.default_rng(0))
    bright = np.argwhere(frame > 200)[:, ::-1] / (640, 480)
    assert corners == approx([*bright.min(axis=0), *bright.max(axis=0)], abs=0.01)


def test_no_photo_is_both_tuned_and_tested_on():
    parts = json.loads(SPLIT.read_text())
    assert parts["test"] and not set(parts["test"]) & set(parts["tune"])
