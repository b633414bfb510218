import json

import numpy as np
import pytest

from apnea_edge.vision.chest.sleeper import WEIGHTS, Signs
from tools.train.vision import sleeper
from tools.train.vision._sleeper_examples import Example, _small_hand

BODY, FLUTTER = (Signs._fields.index(name) for name in ("body", "flutter"))


def bag(seed, is_chest, source=""):
    """Machines flutter, and all else about the two kinds is noise."""
    signs = np.random.default_rng(seed).normal(0, 0.2, (10, len(Signs._fields)))
    signs[:, FLUTTER] += 0 if is_chest else 2
    kind = "simulated" if is_chest else "no sleeper"
    return sleeper.Bag(Example(kind, source, "infant", None, []), is_chest, signs, False)


def test_the_fit_tells_unseen_scenes_apart_and_keeps_each_signs_direction():
    weights = sleeper.fitted([bag(seed, seed % 2 == 0) for seed in range(60)], "infant")
    assert weights[FLUTTER] < -2 and weights[BODY] >= sleeper.LEAST
    for seed in range(100, 110):
        odds = [sleeper.best_odds(bag(seed, is_chest), weights) for is_chest in (True, False)]
        assert odds[0] > 0 > odds[1]


def test_a_clip_that_is_left_out_teaches_nothing_of_itself():
    bags = [bag(seed, True) for seed in range(20)]
    bags += [bag(seed, False, "fan") for seed in range(20, 40)]
    ((name, infant, _),) = sleeper.left_out(bags)
    assert name == "fan" and infant.startswith("20 of 20")


def test_a_scene_gives_labelled_finds():
    bags = list(sleeper.bags_of([_small_hand(0)]))
    assert [(each.is_chest, each.misled) for each in bags] == [(False, False), (False, True)]


@pytest.mark.parametrize("profile", ["infant", "adult"])
def test_the_shipped_weights_count_each_sign_the_way_it_is_meant(profile):
    weights = json.loads(WEIGHTS.read_text())[profile]
    assert list(np.sign([weights[name] for name in Signs._fields])) == list(sleeper.DIRECTIONS)
