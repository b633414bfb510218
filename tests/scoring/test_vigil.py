"""The policy on its own, fed observations instead of frames."""

from itertools import combinations
from math import cos, tau
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from apnea_edge._signals import Observation, Rhythm, Sample, Sight
from apnea_edge.config import INFANT, AlarmSettings
from apnea_edge.events import Alarm, AlarmName, Breath, Pause, Severity
from apnea_edge.scoring.alarms import ALARMS, AlarmBoard
from apnea_edge.scoring.vigil import Vigil
from tools.timeline import Timeline

PERIOD_S = 1.5
SIGHTS = {
    "searching": Sight.SEARCHING,
    "moves": Sight.MOVING,
    "swings": Sight.HIDDEN,
    "hidden": Sight.HIDDEN,
    "absent": Sight.ABSENT,
    "dark": Sight.NOTHING,
}
DEPTHS = {"breathes": 1, "faint": 1, "dim": 1, "shallow": 0.25}
NOISES = {"noisy": 1, "faint": 0.18, "dim": 0.12, "shallow": 0.03}
SCENES = ["breathes", "still", "noisy", "frozen", *SIGHTS]
COMMANDS = ["silence", "standby", "resume"]


class Night(Timeline):
    def __init__(self):
        super().__init__([])
        self.vigil, self.tick, self.found = Vigil(INFANT, AlarmSettings()), 0, False

    def step(self, scene, age_s):
        t, self.tick = self.tick / 10, self.tick + 1
        seen = Observation(t, SIGHTS.get(scene, Sight.CHEST), fresh=scene not in ("dark", "frozen"))
        seen.moved_at = t if scene == "moves" else None
        seen.misled = scene == "swings"
        if seen.sight is Sight.CHEST:
            effort = DEPTHS.get(scene, 0) * (1 - cos(tau * age_s / PERIOD_S)) / 2
            seen.samples = [Sample(t, effort, NOISES.get(scene, 0.01))]
        if scene == "breathes" and not self.found:
            seen.found, self.found = Rhythm(1, PERIOD_S), True
        self.events += (events := self.vigil.observe(seen))
        return t, events

    def then(self, *script):
        """Each step is a command, or a scene and its seconds."""
        for step in script:
            if step in COMMANDS:
                self.events += self.vigil.command(step)
            else:
                for tick in range(round(10 * step[1])):
                    self.step(step[0], tick / 10)
        return self


def night(*script):
    return Night().then(*script)


def test_a_pause_warns_then_alarms_and_three_breaths_clear_it():
    events = night(("breathes", 15), ("still", 30), ("breathes", 6))
    assert events.raised("long_pause") == approx(14.25 + 15, abs=0.2)
    assert events.raised("apnea") == approx(14.25 + 20, abs=0.2)
    assert events.cleared("long_pause") == approx(46, abs=0.3)
    assert events.cleared("apnea") == approx(49, abs=0.3)
    assert events.of(Pause) == [Pause(approx(14.1, abs=0.1), approx(31.5, abs=0.2))]


def test_gasps_far_apart_do_not_clear_an_apnea():
    gasp = [("breathes", 1.5), ("still", 17)]
    assert night(("breathes", 15), ("still", 25), *gasp * 4).cleared("apnea") is None


@pytest.mark.parametrize(
    ("scene", "swings", "breaths"),
    [("dim", 1, 0), ("dim", 2, 2), ("faint", 1, 0), ("faint", 2, 0), ("faint", 3, 3)],
)
def test_the_fainter_the_swings_in_a_pause_the_longer_the_run_they_need(scene, swings, breaths):
    events = night(("breathes", 6), ("still", 9), (scene, 1.5 * swings), ("still", 2))
    assert len(events.breaths(between=(7, 30))) == breaths


def test_shallow_breaths_that_follow_deep_ones_count():
    assert len(night(("breathes", 6), ("shallow", 9), ("still", 1)).breaths(between=(6, 16))) == 6


def test_faint_swings_out_of_step_are_never_breaths():
    events = night(("breathes", 6), ("still", 9), *[("faint", 1.5), ("still", 3)] * 8)
    assert events.breaths(between=(7, 60)) == []


def test_movement_that_proves_to_be_a_swinging_toy_gives_back_its_time():
    events = night(("breathes", 15), ("still", 6), ("moves", 5), ("swings", 30))
    assert events.raised("apnea") == approx(14.25 + 20, abs=0.2)


def test_each_long_pause_counts_once_and_an_unfinished_one_too():
    events = night(
        *[("breathes", 30), ("still", 16), ("breathes", 30), ("still", 10), ("breathes", 90)],
        *[("still", 60), ("breathes", 120), ("dark", 50)],
    )
    assert [(each.t, each.pauses) for each in events.of(Severity)] == [(200, 2), (400, 0)]
    assert [each.observed_s for each in events.of(Severity)] == approx([200, 156], abs=1)


def test_an_interval_across_a_loss_of_sight_is_unknown():
    breaths = night(("breathes", 6), ("hidden", 3), ("breathes", 3)).of(Breath)
    assert [each.interval_ms for each in breaths] == [None, 1500, 1500, 1500, None, 1500]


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


def test_the_table_gives_every_alarm_its_words_and_sound():
    assert set(ALARMS) == set(get_args(AlarmName))
    assert all(kind.words and (kind.sound or kind.priority == "low") for kind in ALARMS.values())
    assert ALARMS["apnea"].sound != ALARMS["camera"].sound


@pytest.mark.parametrize(
    ("first", "second"), [*combinations([n for n in ALARMS if n != "system"], 2)]
)
def test_silence_lasts_two_minutes_and_covers_only_what_was_sounding(first, second):
    board = AlarmBoard()
    board.set(first, True, 0)
    board.silence(1)
    board.set(second, True, 2)
    assert set(board.active) == {first, second}
    assert board.sounding(120) == [second]
    assert board.sounding(121) == [first, second]


def test_an_alarm_that_returns_sounds_again():
    board = AlarmBoard()
    board.set("apnea", True, 0)
    board.silence(1)
    board.set("apnea", False, 2)
    board.set("apnea", True, 3)
    assert board.sounding(3) == ["apnea"]


scripts = st.lists(
    st.sampled_from(COMMANDS)
    | st.tuples(st.sampled_from(SCENES), st.sampled_from([0.3, 2, 6, 13, 26])),
    max_size=14,
)


@settings(max_examples=250)
@given(st.booleans(), scripts)
def test_never_silent_when_unsure_and_no_alarm_is_lost(breathes_first, script):
    """Safety rules 2 and 5, whatever is seen and whatever is pressed."""
    run, deadline, breaths_since_apnea = Night(), 30, 0
    board = run.vigil.alarms
    for step in [("breathes", 6)] * breathes_first + script:
        if step in COMMANDS:
            before, was_off = (
                set(board.active),
                run.vigil.standby or run.vigil.state.state == "absent",
            )
            run.then(step)
            assert step == "standby" or set(board.active) == before
            deadline = run.tick / 10 + 30 if step == "resume" and was_off else deadline
            continue
        for tick in range(round(10 * step[1])):
            t, events = run.step(step[0], tick / 10)
            stirs = step[0] in ("moves", "breathes")
            absent = step[0] == "absent" and run.vigil.state.state == "absent"
            if stirs or run.vigil.standby or absent:
                deadline = max(deadline, t + 20)
            assert t <= deadline + 0.21 or {"apnea", "no_signal"} & set(board.active)
            breaths_since_apnea += sum(isinstance(event, Breath) for event in events)
            for alarm in (event for event in events if isinstance(event, Alarm)):
                if alarm.active:
                    breaths_since_apnea *= alarm.name != "apnea"
                elif alarm.name == "apnea":
                    assert breaths_since_apnea >= 3
                elif alarm.name == "camera":
                    assert step[0] not in ("dark", "frozen")
                else:  # a breath is proved a moment after it is over
                    assert stirs or absent or tick == 0
            if step[0] in ("dark", "frozen") and tick >= 50 and not run.vigil.standby:
                assert "camera" in board.active
