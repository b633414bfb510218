"""The alarms on their own, fed observations instead of frames."""

from itertools import combinations
from typing import get_args

import pytest
from pytest import approx

from apnea_edge.alarms.annunciator import Annunciator
from apnea_edge.alarms.arming import TRANSITIONS, Mode, Trigger
from apnea_edge.alarms.table import ALARMS
from apnea_edge.events import Alarm, AlarmName, Arming, Pause
from tests.nights import night

LIFTED_OUT = [("breathes", 9), ("hidden", 4), ("absent", 30)]


def changes(events):
    return [(each.state, each.reason) for each in events.of(Arming)]


def clears(events):
    return {each.name: each.reason for each in events.of(Alarm) if not each.active}


def test_a_pause_warns_then_alarms_and_three_breaths_clear_it():
    events = night(("breathes", 15), ("still", 30), ("breathes", 6))
    assert events.raised("long_pause") == approx(14.25 + 15, abs=0.2)
    assert events.raised("apnea") == approx(14.25 + 20, abs=0.2)
    assert events.cleared("long_pause") == approx(46, abs=0.3)
    assert events.cleared("apnea") == approx(49, abs=0.3)
    assert events.of(Pause) == [Pause(approx(14.1, abs=0.1), approx(31.5, abs=0.2))]


def test_breathing_that_is_not_yet_proved_holds_back_the_beep_but_not_apnea():
    brief = night(("breathes", 15), ("still", 12), ("stirs", 4), ("still", 2))
    assert brief.raised("long_pause") == approx(31, abs=0.2)
    endless = night(("breathes", 15), ("still", 12), ("stirs", 20))
    assert endless.raised("long_pause") == endless.raised("apnea") == approx(14.25 + 20, abs=0.2)


def test_gasps_far_apart_do_not_clear_an_apnea():
    gasp = [("breathes", 1.5), ("still", 17)]
    assert night(("breathes", 15), ("still", 25), *gasp * 4).cleared("apnea") is None


def test_movement_that_proves_to_be_a_swinging_toy_gives_back_its_time():
    events = night(("breathes", 15), ("still", 6), ("moves", 5), ("swings", 30))
    assert events.raised("apnea") == approx(14.25 + 20, abs=0.2)


def test_five_minutes_of_movement_without_a_breath_raise_no_signal():
    assert night(("breathes", 6), ("moves", 305)).raised("no_signal") == approx(305, abs=1)


def test_movement_that_begins_in_a_pause_is_trusted_for_less():
    assert night(("breathes", 6), ("still", 8), ("moves", 45)).raised("no_signal") == approx(54)


def test_a_chest_lost_in_noise_is_no_signal_and_not_apnea():
    assert night(("breathes", 6), ("noisy", 25)).alarms() == ["no_signal"]


def test_an_infant_lifted_out_in_a_pause_is_not_merely_absent():
    events = night(("breathes", 6), ("still", 8), ("hidden", 4), ("absent", 20))
    assert events.raised("apnea") == approx(25.25, abs=0.2)


def test_standby_holds_while_the_infant_stays_and_ends_when_it_returns():
    events = night(("breathes", 6), "standby", ("breathes", 30))
    assert events.state_at(36) == "standby"
    events.then(("searching", 30), ("breathes", 15), ("still", 21))
    assert (events.state_at(66), events.state_at(81)) == ("standby", "breathing")
    assert events.alarms() == ["long_pause", "apnea"]


def test_resume_gives_one_grace_and_saying_it_again_gives_no_more():
    events = night("standby", ("searching", 40), "resume", ("searching", 20), "resume")
    assert events.then(("searching", 15)).raised("no_signal") == approx(70, abs=0.2)


def test_resuming_with_no_picture_raises_camera_at_once():
    assert night("standby", ("frozen", 6), "resume").alarms() == ["camera"]


def test_the_table_gives_every_alarm_its_words_and_sound():
    assert set(ALARMS) == set(get_args(AlarmName))
    assert all(kind.words and (kind.sound or kind.priority == "low") for kind in ALARMS.values())
    assert ALARMS["apnea"].sound != ALARMS["camera"].sound


@pytest.mark.parametrize(
    ("first", "second"), [*combinations([n for n in ALARMS if n != "system"], 2)]
)
def test_silence_lasts_two_minutes_and_covers_only_what_was_sounding(first, second):
    board = Annunciator()
    board.raise_(first, 0)
    board.silence(board.sounding(1), until=121)
    board.raise_(second, 2)
    assert set(board.active) == {first, second}
    assert board.sounding(120) == [second]
    assert board.sounding(121) == [first, second]


def test_an_alarm_that_returns_sounds_again():
    board = Annunciator()
    board.raise_("apnea", 0)
    board.silence(board.sounding(1), until=121)
    board.clear("apnea", 2)
    board.raise_("apnea", 3)
    assert board.sounding(3) == ["apnea"]


def test_a_change_is_announced_exactly_when_its_state_is_new_and_every_mode_can_be_left():
    for (mode, _), change in TRANSITIONS.items():
        assert (change.reason is not None) == (mode.state != change.mode.state)
    assert {trigger for _, trigger in TRANSITIONS} == set(Trigger)
    for mode in set(Mode) - {Mode.WATCHING}:
        assert TRANSITIONS[mode, Trigger.RESUME].mode is Mode.WATCHING


def test_each_clear_says_why():
    pause = [("breathes", 6), ("still", 22)]
    assert clears(night(*pause, "standby")) == {"apnea": "standby", "long_pause": "standby"}
    assert clears(night(*pause, ("moves", 1))) == {"long_pause": "movement"}
    assert set(clears(night(*pause, ("breathes", 6))).values()) == {"recovered"}
    assert clears(night(("breathes", 6), ("hidden", 25), ("absent", 1))) == {"no_signal": "absent"}


@pytest.mark.parametrize("every_s", [8, 14])
def test_lone_breaths_raise_low_rate_until_the_count_recovers(every_s):
    events = night(("breathes", 60), *[("still", every_s - 1.5), ("breathes", 1.5)] * 10)
    assert events.alarms() == ["low_rate"] and 105 < events.raised("low_rate") < 120
    assert clears(events.then(("breathes", 15))) == {"low_rate": "recovered"}


def test_low_rate_can_be_set_and_switched_off():
    slow = [("breathes", 6), *[("still", 2.5), ("breathes", 1.5)] * 30]
    assert (night(*slow).alarms(), night(*slow, low_rate=20).alarms()) == ([], ["low_rate"])
    assert night(("breathes", 6), *[("still", 9), ("breathes", 1.5)] * 9, low_rate=0).alarms() == []


def test_periodic_breathing_raises_nothing():
    assert night(*[("breathes", 6), ("still", 10)] * 15).alarms() == []


def test_an_empty_crib_is_announced_and_outlasts_a_gap_in_the_frames():
    events = night(*LIFTED_OUT, ("dark", 0.8), ("absent", 60))
    assert (changes(events), events.alarms()) == ([("absent", "lifted_out")], [])


def test_an_empty_crib_alarms_for_those_who_ask():
    events = night(*LIFTED_OUT, empty_crib="alarm")
    assert (changes(events), events.alarms()) == ([], ["no_signal"])


def test_an_infant_put_back_who_does_not_breathe_raises_an_alarm():
    events = night(*LIFTED_OUT, ("hidden", 5), ("searching", 25))
    assert changes(events)[-1] == ("watching", "crib_changed")
    assert events.raised("no_signal") == approx(48 + 20, abs=0.2)


def test_breathing_ends_absent_whatever_the_picture_says():
    events = night(*LIFTED_OUT, ("breathes unseen", 6), ("absent", 25))
    assert changes(events) == [("absent", "lifted_out"), ("watching", "breathing")]
    assert events.raised("no_signal") == approx(48.25 + 20, abs=0.3)


def test_the_backstop_hears_even_one_breath_in_an_empty_crib():
    events = night(*LIFTED_OUT, ("breathes unseen", 1.5), ("absent", 25))
    assert changes(events)[-1] == ("watching", "backstop")
    assert events.raised("no_signal") == approx(43.75 + 20, abs=0.3)


@pytest.mark.parametrize(("stops_at", "apnea_at"), [(60, 126), (600, 625.25)])
def test_standby_lasts_two_minutes_if_the_infant_stays(stops_at, apnea_at):
    events = night(("breathes", 6), "standby", ("breathes", stops_at), ("still", 90))
    assert changes(events) == [("standby", "requested"), ("watching", "timeout")]
    assert events.of(Arming)[1].t == approx(126, abs=0.2)
    assert events.raised("apnea") == approx(apnea_at, abs=0.3)


@pytest.mark.parametrize("away", ["absent", "searching", "hidden", "dark"])
def test_standby_lasts_through_a_feed_and_ends_with_the_first_breaths(away):
    events = night(("breathes", 6), "standby", ("hidden", 5), (away, 600))
    assert (changes(events), events.alarms()) == ([("standby", "requested")], [])
    events.then(("breathes", 6), ("still", 21))
    assert events.raised("apnea") == approx(616.25 + 20, abs=0.3)


def test_a_still_shape_does_not_end_standby_again_and_again():
    events = night(("breathes", 6), ("still", 200), "standby", ("still", 300))
    assert changes(events) == [("standby", "requested")]


def test_an_apnea_and_its_silence_outlive_a_restart_until_three_breaths():
    events = night(("breathes", 6), ("still", 25), "silence", ("still", 20)).restart(away_s=10)
    assert events.annunciator.active["apnea"].message == ALARMS["apnea"].words
    assert (events.annunciator.sounding(89), events.annunciator.sounding(91)) == (
        [],
        ["apnea", "long_pause"],
    )
    assert clears(events.then(("searching", 60), ("breathes", 3))) == {"long_pause": "recovered"}
    assert "apnea" in clears(events.then(("breathes", 1.5)))


def test_a_pause_runs_on_through_a_quick_restart():
    events = night(("breathes", 6), ("still", 15)).restart(away_s=2).then(("searching", 5))
    assert events.raised("apnea") == approx(20 - 15.65 - 2, abs=0.2)


def test_an_apnea_from_before_a_long_power_cut_says_so_from_then_on():
    events = night(("breathes", 6), ("still", 25), "silence").restart(away_s=7200)
    assert "at least 120 min ago" in events.annunciator.active["apnea"].message
    assert "apnea" in events.annunciator.sounding(0)
    assert "at least 120 min ago" in events.restart(away_s=1).annunciator.active["apnea"].message


def test_standby_outlives_a_power_cut_over_an_empty_crib():
    events = night(*LIFTED_OUT, "standby").restart(away_s=3600).then(("searching", 600))
    assert (changes(events), events.alarms()) == ([("standby", "remembered")], [])


def test_an_empty_crib_is_not_taken_on_trust_after_a_restart():
    events = night(*LIFTED_OUT).restart(away_s=30).then(("searching", 31))
    assert (changes(events), events.alarms()) == ([("watching", "started")], ["no_signal"])


def test_a_stage_that_fails_is_switched_off_and_the_watching_goes_on():
    class Causes:
        def observe(self, seen, events):
            return [] if seen.t < 3 else 1 / 0

    events = night()
    events.pipeline.add_stage(Causes())
    events.then(("breathes", 6), ("still", 21))
    assert events.alarms() == ["system", "long_pause", "apnea"]
    assert "Causes: it failed (ZeroDivisionError)" in events.annunciator.active["system"].message


def test_one_breath_does_not_clear_no_signal():
    events = night(("searching", 31), ("breathes", 1.5), ("still", 10))
    assert events.standing(42) >= {"no_signal"}


def test_standby_ends_soon_after_a_return_even_if_no_breath_is_found():
    events = night(("breathes", 10), "standby", ("hidden", 5), ("absent", 600), ("still", 35))
    assert events.standing(634) == set()
    assert events.standing(636) & {"apnea", "no_signal"}
