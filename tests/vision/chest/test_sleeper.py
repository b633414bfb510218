"""Is it the sleeper? What a place has shown before, and things that sway on the body itself."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from apnea_edge.settings.profiles import INFANT
from apnea_edge.signals import Rhythm
from apnea_edge.sim import Crib
from apnea_edge.vision.chest.buffer import StepBuffer
from apnea_edge.vision.chest.choice import Choice
from apnea_edge.vision.chest.finder import Candidate
from apnea_edge.vision.chest.record import Record
from apnea_edge.vision.chest.search import Search
from apnea_edge.vision.chest.sleeper import Signs
from apnea_edge.vision.cycles import Cycles
from tools.harness.timeline import watch

SHAPE = 20, 30
PLAIN = Signs(*[0.0] * len(Signs._fields))


def place(column):
    weight = np.zeros(SHAPE, np.float32)
    weight[8:12, column : column + 4] = 1 / 16
    return SimpleNamespace(weight=weight)


def flapped_for(seconds, every_s=0.5):
    record = Record(SHAPE)
    for t in np.arange(0, seconds, every_s):
        record.begin_look(t)
        record.tempered(place(3), PLAIN._replace(flutter=4, few_cycles=3))
    return record


@pytest.mark.parametrize("every_s", [0.5, 2])
def test_one_calm_look_does_not_clear_a_place_however_often_it_is_searched(every_s):
    record = flapped_for(60, every_s)
    record.begin_look(60)
    assert record.tempered(place(3), PLAIN).flutter == approx(3.2, abs=0.1)
    assert record.tempered(place(3), PLAIN).few_cycles == 0
    assert record.tempered(place(20), PLAIN) == PLAIN


def test_a_record_fades():
    record = flapped_for(60)
    record.begin_look(150)
    assert record.tempered(place(3), PLAIN).flutter < 0.1


@pytest.mark.parametrize(
    ("odds", "body", "trusted"), [(0.5, -1, False), (0.5, 1, True), (5, -1, True)]
)
def test_only_a_likely_chest_or_one_on_a_body_gets_credit_for_moving(odds, body, trusted):
    cycles = SimpleNamespace(strokes=8, rhythm=SimpleNamespace(depth=1))
    found = SimpleNamespace(odds=odds, signs=PLAIN._replace(body=body), cycles=cycles)
    assert Choice(found).is_trusted == trusted


def patches_of(shape_of_motion, response=1, seed=0):
    random, buffer = np.random.default_rng(seed), StepBuffer((2, *SHAPE), INFANT)
    for tick in range(120):
        step = random.standard_normal((2, *SHAPE), np.float32)
        step[1] += 30 * response * shape_of_motion * np.cos(2 * np.pi * 0.07 * tick)
        buffer.add(step)
    responses = np.float32(30 * response * np.ones(SHAPE) * np.eye(2)[..., None, None])
    search = Search(buffer.stretch(120), responses, np.ones(SHAPE, bool))
    return list(search.patches(np.ones(SHAPE)))


@pytest.mark.parametrize("radius", [1.5, 2.5, 4])
def test_a_swelling_of_any_size_is_soft_and_a_sliding_disc_is_not(radius):
    distance = np.hypot(*(np.indices(SHAPE) - [[[10]], [[15]]])) / radius
    assert patches_of(np.exp(-(distance**2) / 2))[0].softness > 0.65
    assert patches_of(distance < 1.2)[0].softness < 0.3


@pytest.mark.parametrize("seed", range(10))
def test_a_motion_among_blank_tiles_gives_no_infinite_pattern(seed):
    textured = np.random.default_rng(seed).random(SHAPE) < 0.1
    found = patches_of(1, textured, seed)
    assert all(np.isfinite([*each.pattern.ravel(), *each[4:]]).all() for each in found)


@pytest.mark.parametrize(("seed", "px"), [(1, 1), (2, 3), (3, 6)])
def test_a_toy_that_sways_over_a_still_infant_from_the_start_is_no_chest(seed, px):
    events = watch(Crib(seed).pauses(31).with_mobile(0.7, px, over_chest=True))
    assert events.breaths() == [] and events.alarms() == ["no_signal"]


@pytest.mark.parametrize("seed", range(3))
def test_nor_is_one_that_the_last_roll_sets_swaying(seed):
    night = Crib(seed).breathes(15).rolls_over(3).pauses(26)
    events = watch(night.with_mobile(0.5, 1.5, start=16, over_chest=True))
    assert events.breaths(between=(18, 44)) == []
    assert events.standing(43) & {"apnea", "no_signal"}


@pytest.mark.parametrize("cloth", [Crib.with_net, Crib.with_draught])
def test_cloth_that_stirs_as_unevenly_as_breathing_is_refused_as_a_rule(cloth):
    """Not always: see docs/limits.md."""
    alarms = [watch(cloth(Crib(seed).pauses(31))).alarms() for seed in range(6)]
    assert alarms.count(["no_signal"]) >= 4


@pytest.mark.parametrize("has_moved", [False, True])
@pytest.mark.parametrize(("did", "does", "taken"), [(0, 0, True), (0, 1, False), (1, 1, True)])
def test_a_chest_does_not_come_back_in_step_with_the_keyframes(did, does, taken, has_moved):
    def chest(keeps_time):
        tiles, cycles = place(3).weight > 0, Cycles(Rhythm(0.1, 2), 12, [], [], True, 1)
        patch = SimpleNamespace(**vars(place(3)), tiles=tiles, evidence=200, is_like=lambda _: True)
        return Candidate(patch, None, cycles, PLAIN, 5, bool(keeps_time))

    assert Choice(chest(did)).comes_back_as(chest(does), 5, has_moved, visited=False) == taken
