import numpy as np
import pytest
from pytest import approx

from apnea_edge.scoring.recorded.breaths import find_breathing
from apnea_edge.settings.profiles import ADULT, INFANT
from apnea_edge.sim.script import WAVE_HZ, Script
from tests.recorded_nights import Study


def belt(script, noise=0.02):
    effort = script.efforts()[0, :: WAVE_HZ // 10]
    return effort + np.random.default_rng(0).normal(0, noise, len(effort))


@pytest.mark.parametrize(("profile", "rate"), [(ADULT, 7), (ADULT, 36), (INFANT, 18), (INFANT, 80)])
@pytest.mark.parametrize("units", [1e-6, 3e4])
def test_each_breath_is_found_and_none_in_a_pause(profile, rate, units):
    script = Script(rate_bpm=rate).breathes(120).pauses(90).breathes(120)
    drift = np.linspace(100, 105, 3300)
    breaths = find_breathing(units * (belt(script) + drift), profile).breaths
    assert breaths == approx([cycle.peak for cycle in script.cycles], abs=0.15 * 60 / rate)


def test_a_rate_that_wanders_is_followed():
    script = Script(jitter=0.1)
    for rate in [*range(40, 84, 4), *range(84, 40, -4)]:
        script.breathes(5, rate)
    assert len(find_breathing(belt(script), INFANT).breaths) == approx(len(script.cycles), abs=1)


@pytest.mark.parametrize("profile", [ADULT, INFANT])
@pytest.mark.parametrize("seconds", [1, 60, 1800])
def test_nothing_breathes_in_noise_drift_steps_or_a_flat_line(profile, seconds):
    noise = np.random.default_rng(seconds).normal(size=10 * seconds)
    for signal in (
        noise,
        noise.cumsum(),
        (noise > 3).cumsum() + 0.1,
        0 * noise + 0.3,
        np.nan * noise,
    ):
        breaths, observed, rate = find_breathing(signal, profile)
        assert (len(breaths), observed.any(), rate) == (0, False, None)


def test_a_rhythm_too_faint_for_single_breaths_gives_a_rate_and_no_pause():
    study = Study(70, period_s=6)
    study.depth = 1 + np.random.default_rng(0).normal(0, 1.2, 700)
    summary = study.as_file().summary
    assert (summary.breaths, summary.pauses, summary.rate_bpm) == (0, 0, approx(10, abs=0.5))


def test_a_belt_that_falls_off_is_unobserved_time_and_no_apnea():
    summary = Study(1200, spo2=np.nan).falls(400, 400, 0).as_file().summary
    assert (summary.pauses, summary.apnea_index) == (0, 0)
    assert summary.observed_s == approx(800, abs=5)
