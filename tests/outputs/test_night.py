import pytest
from msgspec.structs import replace
from pytest import approx

from apnea_edge.errors import InputError
from apnea_edge.events import Alarm, Breath, Pause, State
from apnea_edge.outputs.history import database
from apnea_edge.outputs.history.recall import recall
from apnea_edge.outputs.night import Night
from apnea_edge.outputs.traces import Trace
from apnea_edge.settings.profiles import INFANT

EVENING, DAY = 1_800_000_000, 86400


def night(*events, duration_s=100):
    return Night("crib", INFANT, duration_s, events, [])


def breathing(seconds):
    return [State(t, "breathing", 40) for t in range(0, seconds, 10)]


def recalled(state_dir, *runs, seconds=3600, until=None):
    """A run is when it began, how long it lasted, and its events."""
    with database.write(state_dir) as file:
        for number, (began, duration_s, events) in enumerate(runs):
            run = database.Run(str(number), "crib", "infant", EVENING + began, duration_s)
            numbered = [replace(event, seq=seq) for seq, event in enumerate(events)]
            file.add(run, numbered, [Trace(0, [t / 10 for t in range(10 * duration_s)])])
        return recall(file, seconds, until and EVENING + until)


def test_only_time_with_the_sleeper_in_view_is_observed():
    states = ["searching", "breathing", "paused", "moving", "blind", "absent", "standby"]
    seen = night(*(State(10 * n, state, None) for n, state in enumerate(states)))
    assert [span.state for span in seen.spans] == states
    assert seen.observed_s == 30


def test_breaths_reported_late_count_as_observed():
    late = [Breath(2, None), Breath(3.5, 1500), Breath(5, 1500)]
    assert night(State(0, "searching", None), State(6, "breathing", 40), *late).observed_s == 98


def test_sight_is_lost_at_the_last_breath_seen():
    lost = State(0, "breathing", 40), Breath(5, 1500), State(9, "searching", None)
    assert night(*lost).observed_s == 5


def test_a_pause_is_not_a_slow_breath():
    seen = night(Breath(1, None), Breath(2.5, 1500), Breath(6.5, 4000), Pause(2.5, 4))
    assert seen.rates == [(2.5, 40)]


@pytest.mark.parametrize(
    ("pauses", "spells"),
    [
        ([(0, 4), (23.9, 4), (40, 4)], [3]),
        ([(0, 4), (24, 4), (40, 4)], []),
        ([(0, 4), (10, 3), (20, 4)], []),
        ([(0, 4), (10, 4), (20, 4), (60, 4), (70, 4), (80, 4), (90, 4)], [3, 4]),
    ],
)
def test_periodic_breathing_is_three_pauses_close_together(pauses, spells):
    assert [len(spell) for spell in night(*(Pause(*each) for each in pauses)).periodic] == spells


def test_the_time_between_two_runs_is_off_and_ends_their_alarms(tmp_path):
    first = [*breathing(100), Alarm(90, "camera", True, "medium")]
    seen = recalled(tmp_path, (0, 100, first), (160, 40, breathing(40)))
    assert seen.spans == [(0, 100, "breathing"), (100, 160, "off"), (160, 200, "breathing")]
    assert [(each.alarm.t, each.end, each.cleared) for each in seen.episodes] == [(90, 100, False)]


def test_a_night_cut_from_a_long_run_begins_with_what_stood(tmp_path):
    events = [*breathing(1000), Alarm(5, "system", True, "low"), Pause(20, 5), Pause(530, 5)]
    seen = recalled(tmp_path, (0, 1000, events), seconds=100, until=605)
    assert (seen.began, seen.duration_s, seen.observed_s) == (EVENING + 505, 100, 100)
    assert seen.of(Pause) == [Pause(25, 5)]
    assert [(each.alarm.t, each.end) for each in seen.episodes] == [(0, 100)]
    [(t, values)] = seen.traces
    assert (t, values[0], values[-1]) == (0, 505, 605)


def test_runs_keep_their_order_when_the_clock_went_back_between_them(tmp_path):
    seen = recalled(tmp_path, (0, 100, [Pause(50, 4)]), (-DAY, 100, [Pause(50, 9)]))
    assert [(each.t, each.duration_s) for each in seen.of(Pause)] == [
        (approx(50), 4),
        (approx(150, abs=0.01), 9),
    ]
    assert "clock" in seen.notes[0]


@pytest.mark.parametrize("stored", [[], [Pause(10, 30)]], ids=["power cut", "clean stop"])
def test_a_pause_that_never_ended_is_shown_once(tmp_path, stored):
    events = [*breathing(10), Breath(10, 1500), State(14, "paused", None), *stored]
    assert recalled(tmp_path, (0, 40, events)).of(Pause) == [Pause(10, 30)]


def test_a_night_that_was_not_recorded_is_refused(tmp_path):
    with pytest.raises(InputError, match="nothing was recorded then; the history runs from 2027"):
        recalled(tmp_path, (0, 100, []), until=-DAY)
