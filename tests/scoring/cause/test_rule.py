from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from apnea_edge.scoring.cause.paradox import motion_of, period_of
from apnea_edge.scoring.cause.rule import cause_of, features_of, shipped_rule
from apnea_edge.settings.profiles import ADULT, INFANT, PROFILES
from apnea_edge.sim.patient import Patient

SLEEPERS = [(INFANT, 30), (INFANT, 70), (ADULT, 12), (ADULT, 22)]


def belts(patient, noise=0.02):
    efforts = patient.efforts()[:, ::5]
    return efforts + np.random.default_rng(0).normal(0, noise, efforts.shape)


def causes(patient, parts, profile=INFANT):
    return [cause_of(parts, start, end, profile) for start, end, _ in patient.apneas]


@pytest.mark.parametrize("name", PROFILES)
def test_the_shipped_rule_says_what_it_said_in_training(name):
    kept = np.load(Path(__file__).with_name("rule_outputs.npz"))
    parts, trained = kept[f"{name}_parts"].astype(float), kept[f"{name}_chances"]
    shipped = [
        [*map(shipped_rule().chance_of_effort, features_of(parts, *span, PROFILES[name]))]
        for span in kept[f"{name}_spans"]
    ]
    assert trained.min() < 0.5 < trained.max()
    assert np.array(shipped) == approx(trained, rel=1e-3, abs=1e-9)


@pytest.mark.parametrize("chest", [1, -0.5])
@pytest.mark.parametrize(("profile", "rate_bpm"), SLEEPERS)
def test_each_cause_is_told_from_two_efforts(profile, rate_bpm, chest):
    patient = Patient(rate_bpm=rate_bpm, chest=chest).rests(30).obstructed(15).rests(25)
    patient.central(15).rests(25).mixed(13, 13).rests(25).obstructed(15, effort=0.12).rests(5)
    found = causes(patient, belts(patient), profile)
    assert found == ["obstructive", "central", "mixed", "obstructive"]


def test_units_drift_and_the_order_of_the_halves_do_not_matter():
    patient = Patient().rests(20).central(12).rests(15).obstructed(12).rests(5)
    parts = -300 * belts(patient)[::-1]
    parts += 5000 + 4 * np.arange(parts.shape[1])
    assert causes(patient, parts) == ["central", "obstructive"]


def test_a_heartbeat_is_no_effort():
    patient = Patient(heartbeat=0.1).rests(20).central(12).rests(5)
    assert causes(patient, belts(patient)) == ["central"]


def test_noise_that_could_hide_an_effort_is_never_called_central():
    patient = Patient().rests(30)
    for _ in range(10):
        patient.obstructed(10, effort=0.1).rests(20)
    assert "central" not in causes(patient, belts(patient, noise=0.6))


@pytest.mark.parametrize("unseen", [np.s_[:], np.s_[:205], np.s_[240:290]])
def test_the_cause_is_unknown_without_a_view_before_and_during(unseen):
    patient = Patient().rests(20).central(12).rests(5)
    parts = belts(patient)
    parts[:, unseen] = np.nan
    assert causes(patient, parts) == ["unknown"]


@pytest.mark.parametrize("span", [(-30, -10), (-5, 8), (0, 10), (20, 20), (25, 20), (90, 99)])
def test_times_that_hold_no_whole_apnea_are_unknown(span):
    assert cause_of(belts(Patient().rests(30)), *span, INFANT) == "unknown"


def test_a_flat_line_is_unknown():
    assert cause_of(np.zeros((2, 600)), 30, 50, ADULT) == "unknown"


@pytest.mark.parametrize("degrees", [0, 60, 120, 180])
def test_phase_and_sum_are_measured(degrees):
    angle, lag = 2 * np.pi * np.arange(200) / 20, np.radians(degrees)
    motion = motion_of(np.array([np.sin(angle), np.sin(angle + lag)]), period_s=2)
    assert motion.phase == approx(np.cos(lag), abs=0.05)
    assert motion.volume == approx(2 * np.cos(lag / 2), abs=0.1)


@pytest.mark.parametrize(("profile", "rate_bpm"), SLEEPERS)
def test_the_usual_breath_is_timed_through_an_apnea(profile, rate_bpm):
    parts = belts(Patient(rate_bpm=rate_bpm).rests(20).central(20).rests(20))
    assert 60 / period_of(parts, profile) == approx(rate_bpm, rel=0.1)
