import numpy as np
import pytest
from pytest import approx

from apnea_edge.events import RespiratoryEvent, Summary
from apnea_edge.scoring.cause.stage import KEPT_S, CauseStage
from apnea_edge.scoring.respiratory import RespiratoryStage
from apnea_edge.settings.profiles import ADULT, INFANT
from apnea_edge.signals import Observation, Sight
from apnea_edge.sim.patient import Patient


def scored(patient, profile=INFANT, scorer=None):
    """With no breath or pause events, so only effort without volume can be scored."""
    stage = CauseStage(scorer or RespiratoryStage(profile), profile)
    efforts = patient.efforts()[:, ::5].T
    efforts += np.random.default_rng(0).normal(0, 0.02, efforts.shape)
    events = []
    for tick, torso in enumerate(efforts.tolist()):
        events += stage.observe(Observation(tick / 10, Sight.CHEST, torso=torso), [])
    return events + stage.finish(Summary(patient.duration, patient.duration, 0, None, 0, 0))[0]


@pytest.mark.parametrize(
    ("profile", "body"),
    [(INFANT, {}), (INFANT, {"chest": -0.4}), (ADULT, {"rate_bpm": 14})],
)
def test_effort_without_volume_is_an_obstructive_apnea(profile, body):
    patient = Patient(**body).rests(30).obstructed(20).rests(20)
    (event,), (truth,) = scored(patient, profile), patient.apneas
    assert (event.kind, event.cause) == ("apnea", "obstructive")
    assert (event.t, event.t + event.duration_s) == approx(truth[:2], abs=3)


@pytest.mark.parametrize("chest", [-0.3, -0.6, -0.9])
def test_a_healthy_infant_may_breathe_opposed_and_then_shallow(chest):
    assert scored(Patient(chest=chest).rests(40).rests(20, depth=0.3).rests(20)) == []


def test_an_infant_may_turn_to_opposed_breathing_that_still_draws_air():
    assert scored(Patient().rests(40).breathes(40, depth=1.8, chest=-0.4)) == []


def test_an_apnea_is_typed_after_the_memory_has_turned_over():
    patient = Patient().rests(2 * KEPT_S - 30).obstructed(15).rests(90)
    assert [event.cause for event in scored(patient)] == ["obstructive"]


def test_a_hypopnea_is_given_no_cause():
    class Scorer(RespiratoryStage):
        def finish(self, summary):
            kinds = ("hypopnea", "apnea")
            return [RespiratoryEvent(21, 13, kind, "unknown", 4) for kind in kinds], summary

    events = scored(Patient().rests(20).central(16).rests(5), scorer=Scorer(INFANT))
    assert [event.cause for event in events] == ["unknown", "central"]
