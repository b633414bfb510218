import threading
from concurrent.futures import wait

import numpy as np
import pytest
from msgspec import UNSET
from msgspec.structs import replace
from pytest import approx

from apnea_edge.events import Infant
from apnea_edge.monitor import locating
from apnea_edge.monitor.locating import Locating
from apnea_edge.monitor.loop import Loop
from apnea_edge.monitor.parts import locator
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.monitor.service import Service
from apnea_edge.settings.schema import Settings
from apnea_edge.signals import Frame
from apnea_edge.sim import Crib
from apnea_edge.vision.depth.front_end import DepthFrontEnd
from apnea_edge.vision.room.locator import Locator, Sighting
from tools.harness.timeline import Timeline, watch

ANYWHERE = np.ones((32, 48), np.float32)  # a map with a body at every place


def replay(frames, pipeline=None):
    pipeline = pipeline or Pipeline(Settings())
    pipeline.use_locator(Locating())
    return Timeline(pipeline.run(frames))


def looks(timeline):
    return [each.t for each in timeline.of(Infant)]


class Live:
    """A service whose clock is the frames' own."""

    def __init__(self, folder):
        self.t, self.events = 0.0, []
        self.service = Service(Settings(), folder, Loop(lambda: self.t), Pipeline(Settings()))
        self.service.add_listener(self.events.append)
        locator.attach(self.service)
        self.stage = self.service.pipeline.locating

    def play(self, frames, prompt=True):
        for frame in frames:
            while self.t < frame.t:
                self.service.loop.turn()
                self.t = min(self.t + 0.05, frame.t)
            self.service.feed(frame)
            if prompt and self.stage._question:  # as on a machine that keeps up
                wait([self.stage._question.answer])

    def finish(self):
        self.service.emit(self.service.pipeline.finish())
        return Timeline(replace(e, time=UNSET, run_id=UNSET, seq=UNSET) for e in self.events)


def test_it_looks_at_the_start_after_a_roll_and_now_and_then():
    times = looks(replay(Crib().breathes(15).rolls_over(3).breathes(45).frames()))
    assert times[0] < 0.5
    assert [t for t in times if 15.5 < t < 18] == []
    assert any(18 < t < 21 for t in times)
    assert times[-1] - times[-2] == approx(30, abs=0.2)


def test_an_empty_crib_gives_no_box_and_is_looked_at_more_often():
    seen = replay(Crib(drawn=False).pauses(12).frames())
    assert looks(seen) == approx([0, 5, 10], abs=0.3)
    assert {each.box for each in seen.of(Infant)} == {None}


def test_it_goes_on_looking_while_the_infant_is_away():
    events = replay(Crib(1).breathes(12).is_picked_up(25).frames())
    assert events.state_at(30) == "absent"
    assert len([t for t in looks(events) if t > 25]) >= 3


def test_the_front_end_is_told_where_the_infant_is():
    crib, pipeline = Crib().breathes(2), Pipeline(Settings())
    replay(crib.frames(), pipeline)
    hint = pipeline.front_end.follower.clues.body > 0.5
    middle = (np.argwhere(hint).mean(axis=0) + 0.5) / hint.shape
    assert middle[::-1] == approx(np.divide(crib.pose[:2], crib.size), abs=0.08)


def test_a_replay_equals_the_live_run_through_lost_frames_and_a_stall(tmp_path):
    crib = Crib(fps=15).pauses(8).breathes(12).rolls_over().breathes(5).with_dropped_frames()
    frames = [frame for frame in crib.frames() if not 5.04 < frame.t < 6.5]  # as a look is due
    live = Live(tmp_path)
    live.play(frames)
    replayed = replay(frames)
    assert len(looks(replayed)) >= 3
    assert live.finish().events == replayed.events


def test_a_stuck_network_holds_up_no_frame_and_no_alarm(tmp_path, monkeypatch):
    freed = threading.Event()
    monkeypatch.setattr(
        Locator, "locate", lambda *_: Sighting(freed.wait(120), (0, 0, 1, 1), ANYWHERE)
    )
    crib, live = Crib().breathes(15).pauses(22), Live(tmp_path)
    try:
        live.play(crib.frames(), prompt=False)
        so_far = Timeline(live.events)
    finally:
        freed.set()
    assert so_far.raised("apnea") == approx(crib.last_breath_before(15) + 20, abs=1)
    assert looks(so_far) == []
    assert live.service.report("locator")["late_ticks"] > 300
    assert len(looks(live.finish())) == 1


def test_a_network_that_sees_nobody_ends_in_an_alarm(monkeypatch):
    monkeypatch.setattr(Locator, "locate", lambda *_: Sighting(0, (0, 0, 1, 1), 0 * ANYWHERE))
    crib = Crib().breathes(15).pauses(22).with_curtain()
    assert replay(crib.frames()).standing(36) & {"apnea", "no_signal"}


def test_a_network_that_sees_the_curtain_changes_no_alarm(monkeypatch):
    lie = Sighting(1, (0.75, 0, 0.25, 1), ANYWHERE)
    monkeypatch.setattr(Locator, "locate", lambda *_: lie)
    crib = Crib().breathes(15).pauses(22).with_curtain()
    assert replay(crib.frames()).raised("apnea") == approx(crib.last_breath_before(15) + 20, abs=1)


@pytest.mark.parametrize("seed", range(4))
def test_a_box_on_a_curtain_does_not_make_it_breathe(monkeypatch, seed):
    monkeypatch.setattr(Locator, "locate", lambda *_: Sighting(1, (0, 0, 1, 1), ANYWHERE))
    seen = replay(Crib(seed, drawn=False).pauses(32).with_curtain(px=2).frames())
    assert (seen.breaths(), seen.alarms()) == ([], ["no_signal"])


def test_a_look_can_be_asked_for_but_not_in_standby(tmp_path):
    frames, live = list(Crib().breathes(8).frames()), Live(tmp_path)
    live.play(frames[:20])
    live.stage.look()
    live.stage.look()
    live.play(frames[20:40])
    live.service.command("standby", "ssh")
    live.stage.look()
    live.play(frames[40:70])
    live.service.command("resume", "ssh")
    live.play(frames[70:])
    assert looks(live.finish())[:3] == approx([0, 2, 7], abs=0.15)


def test_a_camera_may_reuse_its_buffer(monkeypatch):
    crib, overwritten, locate = Crib().breathes(0.5), threading.Event(), Locator.locate
    monkeypatch.setattr(Locator, "locate", lambda *both: overwritten.wait(120) and locate(*both))

    def frames():
        for frame in crib.frames():
            yield frame
            frame.pixels[:] = 0
        overwritten.set()

    assert replay(frames()).of(Infant)[0].box


def test_it_leaves_adults_and_depth_frames_alone():
    adult = Pipeline(Settings(profile="adult"))
    assert looks(replay(Crib().breathes(2).frames(), adult)) == []
    noise = np.random.default_rng(0).integers(995, 1005, (20, 240, 320), np.uint16)
    depths = [Frame(index / 10, pixels) for index, pixels in enumerate(noise)]
    assert looks(replay(depths, Pipeline(Settings(), DepthFrontEnd))) == []


@pytest.mark.parametrize("content", [None, b"", b"not a network"])
def test_a_damaged_model_is_a_fault_and_breathing_is_still_measured(tmp_path, monkeypatch, content):
    monkeypatch.setattr(locating, "MODEL", tmp_path / "locator.onnx")
    if content is not None:
        locating.MODEL.write_bytes(content)
    crib, live = Crib().breathes(12), Live(tmp_path)
    live.play(crib.frames())
    seen = live.finish()
    assert live.service.faults["locator"].startswith("cannot look for the infant: ")
    assert seen.alarms() == ["system"]
    assert seen.breaths() == watch(crib).breaths() != []
