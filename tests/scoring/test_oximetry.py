import pytest
from pytest import approx

from apnea_edge._signals import Observation, Sight
from apnea_edge.config import ADULT, INFANT, AlarmSettings, OximeterSettings
from apnea_edge.events import Oximetry
from apnea_edge.scoring.oximetry import OximetryStage, Reading
from apnea_edge.scoring.vigil import Vigil
from tools.timeline import Timeline


class Night(Timeline):
    def __init__(self, profile=INFANT, **limits):
        super().__init__([])
        self.vigil, self._ticks = Vigil(profile, AlarmSettings()), 0
        settings = OximeterSettings(**limits)
        self._stage = OximetryStage(self.vigil, profile, settings, lambda t: self._reading)

    def reads(self, seconds, spo2=98, pulse=120):
        self._reading = Reading(spo2, pulse)
        for tick in range(self._ticks, self._ticks + 10 * seconds):
            self.events += self._stage.observe(Observation(tick / 10, Sight.NOTHING), [])
        self._ticks += 10 * seconds
        return self

    def loses_the_probe(self, seconds):
        return self.reads(seconds, None, None)

    def told(self, command):
        self.vigil.command(command)
        return self


def test_a_good_night_gives_a_reading_a_second_and_no_alarm():
    night = Night().reads(60)
    assert night.events == [Oximetry(t, 98, 120) for t in range(60)]


def test_low_spo2_is_raised_after_five_seconds_and_cleared_after_five():
    night = Night().reads(10).reads(3, spo2=70).reads(10).reads(20, spo2=84).reads(10)
    assert night.alarms() == ["low_spo2"]
    assert (night.raised("low_spo2"), night.cleared("low_spo2")) == approx((28, 48), abs=0.2)


@pytest.mark.parametrize(
    ("profile", "limits", "spo2", "pulse", "alarms"),
    [
        (INFANT, {}, 98, 55, ["pulse"]),
        (INFANT, {}, 98, 190, []),
        (INFANT, {}, 70, 230, ["low_spo2", "pulse"]),
        (ADULT, {}, 98, 55, []),
        (ADULT, {}, 98, 190, ["pulse"]),
        (INFANT, {"low_spo2": 92, "high_pulse_bpm": 180}, 90, 190, ["low_spo2", "pulse"]),
    ],
)
def test_limits_come_from_the_profile_or_the_settings(profile, limits, spo2, pulse, alarms):
    assert Night(profile, **limits).reads(10, spo2, pulse).alarms() == alarms


def test_low_readings_between_dropouts_still_alarm():
    night = Night()
    for _ in range(6):
        night.reads(1, spo2=65).loses_the_probe(2)
    assert night.alarms() == ["low_spo2"]


def test_losing_the_probe_alarms_and_clears_nothing():
    night = Night().reads(10, spo2=70).loses_the_probe(60)
    assert night.raised("oximeter") == approx(25, abs=0.2)
    assert night.vigil.alarms.sounding(70) == ["low_spo2", "oximeter"]
    assert not night.reads(6).vigil.alarms.active


def test_an_oximeter_that_never_reads_alarms_after_the_grace():
    assert Night().loses_the_probe(40).raised("oximeter") == approx(30, abs=0.2)


def test_a_pulse_that_goes_missing_is_not_passed_over():
    assert Night().reads(5).reads(20, pulse=None).alarms() == ["oximeter"]
    assert Night().reads(60, pulse=None).alarms() == []


def test_standby_allows_the_probe_off_but_not_a_low_reading():
    night = Night().reads(5).told("standby").loses_the_probe(100)
    assert night.alarms() == []
    night.reads(10, spo2=70, pulse=40).loses_the_probe(100)
    assert night.vigil.alarms.sounding(215) == ["low_spo2", "pulse"]
    assert night.told("resume").loses_the_probe(40).raised("oximeter") == approx(245, abs=0.2)


def test_standby_clears_a_low_reading_only_once_the_probe_is_off():
    assert Night().reads(10, spo2=70).told("standby").reads(10, spo2=70).cleared("low_spo2") is None
    night = Night().reads(10, spo2=70).loses_the_probe(20).told("standby").loses_the_probe(1)
    assert not night.vigil.alarms.active
