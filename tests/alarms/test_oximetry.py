import pytest
from pytest import approx

from apnea_edge.alarms.table import OXIMETER_ALARMS
from apnea_edge.events import Oximetry
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.settings.profiles import ADULT, INFANT
from apnea_edge.settings.schema import OximeterSettings, Settings
from apnea_edge.signals import Observation, Reading, Sight
from tools.harness.timeline import Timeline


class Night(Timeline):
    def __init__(self, profile=INFANT, **limits):
        super().__init__([])
        self.pipeline, self._ticks = Pipeline(Settings(profile=profile.name)), 0
        self.pipeline.add_oximeter(OximeterSettings(**limits), lambda t: self._reading)

    def reads(self, seconds, spo2=98, pulse=120):
        self._reading = Reading(spo2, pulse)
        for tick in range(self._ticks, self._ticks + 10 * seconds):
            self._keep(self.pipeline.observe([Observation(tick / 10, Sight.NOTHING)]))
        self._ticks += 10 * seconds
        return self

    def sounding(self):
        names = self.pipeline.alarms.annunciator.sounding(self.pipeline.t)
        return [name for name in names if name in OXIMETER_ALARMS]

    def _keep(self, events):
        for event in events:
            if isinstance(event, Oximetry) or getattr(event, "name", "") in OXIMETER_ALARMS:
                self.events.append(event)

    def loses_the_probe(self, seconds):
        return self.reads(seconds, None, None)

    def told(self, command):
        self._keep(self.pipeline.command(command, "ssh"))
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
    assert night.sounding() == ["low_spo2", "oximeter"]
    assert not night.reads(6).sounding()


def test_an_oximeter_that_never_reads_alarms_after_the_grace():
    assert Night().loses_the_probe(40).raised("oximeter") == approx(30, abs=0.2)


def test_a_pulse_that_goes_missing_is_not_passed_over():
    assert Night().reads(5).reads(20, pulse=None).alarms() == ["oximeter"]
    assert Night().reads(60, pulse=None).alarms() == []


def test_standby_allows_the_probe_off_but_not_a_low_reading():
    night = Night().reads(5).told("standby").loses_the_probe(100)
    assert night.alarms() == []
    night.reads(10, spo2=70, pulse=40).loses_the_probe(100)
    assert night.sounding() == ["low_spo2", "pulse"]
    assert night.told("resume").loses_the_probe(40).raised("oximeter") == approx(245, abs=0.2)


def test_standby_clears_a_low_reading_only_once_the_probe_is_off():
    assert Night().reads(10, spo2=70).told("standby").reads(10, spo2=70).cleared("low_spo2") is None
    night = Night().reads(10, spo2=70).loses_the_probe(20).told("standby").loses_the_probe(1)
    assert not night.sounding()


def test_a_low_reading_in_standby_is_dismissed_by_asking_again_once_the_probe_is_off():
    night = Night().told("standby").reads(10, spo2=70).loses_the_probe(20)
    assert night.sounding() == ["low_spo2"]
    assert night.told("standby").loses_the_probe(60).sounding() == []
