import numpy as np
import pytest
from msgspec import UNSET
from pytest import approx

from apnea_edge.papers.coronel import published_falls
from apnea_edge.scoring.desaturations import find_desaturations
from apnea_edge.scoring.indices import band_of
from apnea_edge.scoring.recorded.events import Readings, score_recording
from apnea_edge.scoring.scorer import Rule
from apnea_edge.settings.profiles import ADULT, INFANT
from apnea_edge.signals import Rhythm, Sample
from apnea_edge.sleep_stages import Hypnogram, Sleep
from tests.recorded_nights import Study, scored
from tools.harness.timeline import Timeline

both_ways = pytest.mark.parametrize("score", [Study.as_file, Study.live])


def event(kind, start, seconds, drop, within=3.5):
    return (kind, approx(start, abs=within), approx(seconds, abs=within), drop)


@both_ways
@pytest.mark.parametrize("seconds", [12, 24, 72])
@pytest.mark.parametrize(("kind", "depth"), [("hypopnea", 0.5), ("apnea", 0)])
def test_a_fall_with_a_desaturation_is_one_event(score, seconds, kind, depth):
    night = score(Study(480).falls(240, seconds, depth, drop=4))
    assert scored(night) == [event(kind, 240, seconds, 4)]
    assert (night.summary.ahi, night.summary.odi) == approx((7.5, 7.5), abs=0.1)
    assert night.summary.index_basis == "observed"


@both_ways
def test_what_is_no_event(score):
    study = Study(1200).falls(100, 24, 0.4).falls(300, 24, 0.4, drop=2).desaturates(450, 6)
    study.falls(600, 4, 0.2, drop=5).falls(760, 16, 0.4).desaturates(830, 5).falls(960, 240, 0.4)
    night = score(study.desaturates(980, 5))
    # The last fall never ends, which is a new posture.
    assert scored(night) == []
    assert (night.summary.ahi, night.summary.odi) == (0, 12)


def test_the_four_point_rule_asks_for_more():
    study = Study().falls(200, 20, 0.4, drop=3).falls(400, 20, 0.4, drop=4)
    assert [len(scored(study.as_file(desaturation=points))) for points in (3, 4)] == [2, 1]


def test_the_published_rule_misses_a_fall_to_two_thirds():
    study = Study().falls(200, 24, 0.3, drop=4).falls(400, 24, 0.65, drop=4)
    # The paper's event runs from the breath before the fall to the breath after it.
    assert scored(study.as_file(published=published_falls)) == [event("hypopnea", 198, 28, 4)]
    assert len(scored(study.as_file())) == 2


def test_the_published_rule_times_the_segment_and_not_its_lowest_part():
    study = Study().falls(200, 24, 0.7, drop=4).falls(208, 8, 0.3)
    ((_, start, seconds, _),) = scored(study.as_file(published=published_falls))
    assert start < 208 and start + seconds > 216


@pytest.mark.parametrize(("spo2", "apneas"), [(np.nan, 0), (97, 1)])
def test_a_recorder_that_is_unplugged_is_no_apnea(spo2, apneas):
    study = Study()
    effort = study.effort
    effort[2000:3200], study.spo2[200:320] = effort[2000], spo2
    night = Timeline(score_recording(effort, Readings(study.spo2, study.spo2), ADULT, Rule()))
    assert (len(scored(night)), night.summary.pauses) == (apneas, apneas)


@both_ways
def test_without_spo2_only_apneas_are_scored_and_there_is_no_ahi(score):
    night = score(Study(spo2=np.nan).falls(200, 20, 0.4).falls(400, 12, 0))
    assert scored(night) == [event("apnea", 400, 12, None)]
    assert (night.summary.ahi, night.summary.odi, night.summary.apnea_index) == (UNSET, UNSET, 6)


@both_ways
def test_steady_spo2_does_not_hide_a_long_apnea(score):
    assert scored(score(Study().falls(200, 12, 0).falls(400, 24, 0))) == [
        event("apnea", 400, 24, 0)
    ]


@both_ways
def test_an_infant_needs_two_missed_breaths_and_a_desaturation(score):
    study = Study(600, INFANT, period_s=1.5).falls(90, 6, 0).falls(240, 6, 0, drop=4)
    night = score(study.falls(420, 6, 0.3, drop=3))
    assert scored(night) == [event("apnea", 240, 6, 4, 1), event("hypopnea", 420, 6, 3, 1)]


@both_ways
def test_an_apnea_that_the_recording_ends_in_is_scored(score):
    assert scored(score(Study(120).falls(92, 28, 0))) == [event("apnea", 92, 28, 0)]


def test_only_an_adult_gets_a_band():
    assert Study(3600).as_file().summary.ahi_band == "normal"
    infant = Study(3600, INFANT, period_s=1.5).as_file().summary
    assert (infant.ahi, infant.ahi_band) == (0, UNSET)
    assert [band_of(ahi) for ahi in (4.9, 5, 15, 30)] == ["normal", "mild", "moderate", "severe"]


@both_ways
def test_time_without_valid_signals_is_left_out_and_reported(score):
    study = Study(900).falls(200, 20, 0.4, drop=4)
    study.spo2[400:600], study.depth[7000:8000] = np.nan, np.nan
    summary = score(study).summary
    assert (summary.scored_s, summary.unscored_s, summary.ahi) == approx((600, 300, 6), abs=1)
    assert summary.odi == approx(3600 / 700, abs=0.1)


def test_a_hypnogram_gives_sleep_time_and_rem_apart():
    study = Study(1500)
    for start in 100, 400, 600, 1000, 1400:
        study.falls(start, 20, 0.4, drop=4)
    stages = [Sleep.UNKNOWN, Sleep.WAKE, Sleep.NREM, Sleep.REM, Sleep.UNKNOWN]
    night = study.as_file(Hypnogram(np.array([-np.inf, 0, 300, 900, 1260]), np.array(stages)))
    summary = night.summary
    assert [start for _, start, *_ in scored(night)] == approx([400, 600, 1000, 1400], abs=2)
    assert (summary.ahi_nrem, summary.ahi_rem, summary.ahi) == approx((12, 10, 11.25), abs=0.1)
    assert (summary.index_basis, summary.scored_s) == ("sleep", 960)


def test_a_crowded_night_scores_the_same_live_as_from_a_file():
    study, random = Study(1500), np.random.default_rng(3)
    for start in range(100, 1480, 52):
        study.falls(start, 4 * random.integers(4, 8), random.choice([0, 0.3, 0.5]), drop=5)
    from_file = scored(study.as_file())
    assert len(from_file) >= 26
    assert scored(study.live()) == [event(*each, within=0.5) for each in from_file]


def test_an_apnea_longer_than_the_live_window_is_one_event():
    night = Study(900).falls(100, 500, 0).desaturates(130, 9).desaturates(400, 9).live()
    assert [each[:3] for each in scored(night)] == [event("apnea", 100, 500, None)[:3]]


def test_a_chest_found_again_in_new_units_is_no_fall():
    def refind(seen, pipeline, stage):
        if seen.t in (200, 232):
            seen.found = Rhythm(0.3 if seen.t == 200 else 1, 4)

    assert scored(Study().falls(200, 32, 0.3, drop=4).live(refind)) == []


def test_a_chest_found_again_with_its_past_does_not_break_a_fall():
    study = Study().falls(200, 24, 0.4, drop=4)
    effort = study.effort

    def refind(seen, pipeline, stage):
        tick = round(10 * seen.t)
        if tick == 2100:
            seen.found = Rhythm(1, 4)
            seen.samples = [Sample(at / 10, effort[at], 0.005) for at in range(1950, 2101)]
        if tick >= 2100:
            seen.samples = [each._replace(effort=7 - 2.5 * each.effort) for each in seen.samples]

    assert scored(study.live(refind)) == [event("hypopnea", 200, 24, 4)]


def test_standby_is_not_scored():
    def stand_by(seen, pipeline, stage):
        if seen.t == 300:
            pipeline.command("standby", "ssh")

    night = Study(410).falls(340, 24, 0.4, drop=4).live(stand_by)
    assert (scored(night), night.summary.scored_s) == ([], 300)


def test_effort_that_draws_no_air_joins_the_stillness_before_it():
    def struggle(seen, pipeline, stage):
        if 216 <= seen.t <= 228 and seen.t % 1 == 0:
            stage.no_volume(seen.t - 6, seen.t)

    night = Study(spo2=np.nan).falls(200, 8, 0).live(struggle)
    assert scored(night) == [event("apnea", 200, 28, None)]


@pytest.mark.parametrize(
    ("spo2", "drops"),
    [
        ([97, 96, 95, 94, 95, 93, 92, 97, 94, 97], [5, 3]),
        ([97, 95, 97, 95, 97], []),
        ([97, 97, *[np.nan] * 30, 90, 90], []),
        (np.linspace(99, 90, 900).round(), []),
    ],
)
def test_desaturations_are_neither_flicker_nor_gaps_nor_drift(spo2, drops):
    assert [each.points for each in find_desaturations(np.array(spo2, float), 3)] == drops
