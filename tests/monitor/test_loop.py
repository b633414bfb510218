from apnea_edge.monitor.loop import Loop
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.monitor.service import Service
from apnea_edge.settings.schema import Settings
from apnea_edge.sim import Crib
from tools.harness.timeline import Timeline


class Clock:
    t = 1000.0

    def __call__(self):
        return self.t


def test_a_timer_says_when_it_runs_next_and_missed_turns_are_not_made_up():
    loop, calls = Loop(clock := Clock()), []
    loop.at(2, lambda now: calls.append(("once", now)))
    loop.every(1, lambda now: calls.append(("often", now)))
    for clock.t in (1000, 1000.5, 1005, 1005.5):
        loop.turn()
    assert calls == [("often", 0), ("often", 5), ("once", 5)]


def live(frames, tmp_path, until, *listeners):
    loop, events = Loop(clock := Clock()), []
    service = Service(Settings(), tmp_path, loop, Pipeline(Settings()))
    for listener in (*listeners, events.append):
        service.add_listener(listener)
    waiting = list(frames)
    for step in range(until * 50):
        clock.t = 1000 + step / 50
        while waiting and waiting[0].t <= loop.now():
            service.feed(waiting.pop(0))
        loop.turn()
    return events


def test_replay_equals_live_even_across_a_stall(tmp_path):
    night = Crib(size=(160, 120), fps=12).breathes(10).pauses(22).breathes(6)
    frames = [frame for frame in night.frames() if not 18 < frame.t < 25]
    replayed = [*Pipeline(Settings()).run(frames)][:-1]
    events = live(frames, tmp_path, 38)
    assert [(each.type, each.t) for each in events] == [(each.type, each.t) for each in replayed]
    assert Timeline(events).alarms() == ["camera", "long_pause", "apnea"]
    assert [each.seq for each in events] == list(range(1, len(events) + 1))


def test_with_no_frames_and_a_broken_output_the_alarms_still_come(tmp_path):
    events = Timeline(live([], tmp_path, 31, lambda event: 1 / 0))
    assert events.alarms() == ["camera", "no_signal"]
    assert events.raised("camera") <= 5
