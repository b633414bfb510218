import os
import threading
from itertools import islice
from queue import SimpleQueue

import numpy as np
import pytest
from pytest import approx

from apnea_edge.devices.cameras.camera import Camera, CameraError
from apnea_edge.events import Pause, State
from apnea_edge.monitor.parts.camera import sources
from apnea_edge.monitor.parts.camera.capture import (
    MAX_STUCK,
    RESTART_S,
    WAITING_FRAMES,
    Capture,
    LiveCapture,
)
from apnea_edge.signals import Frame
from apnea_edge.sim import Crib
from tools.harness.rig import Rig, until

PICTURES = [frame.pixels for frame in Crib(size=(160, 120)).breathes(1).frames()]


class Puppet(Rig):
    """Its camera gives a frame only when the test hands it one, and else blocks for ever."""

    def __init__(self, folder):
        super().__init__(folder)
        self.opened, self.closed, self.reads, self._handed = [], 0, 0, SimpleQueue()
        self.live = LiveCapture(self.service, Camera("puppet", self._frames))

    def _frames(self):
        self.opened.append(self.now)
        self.reads += 1
        try:
            with open(os.devnull):
                while isinstance(item := self._handed.get(), Frame):
                    yield item
                    self.reads += 1
            raise item
        finally:
            self.closed += 1

    def hand(self, item):
        while not self.live.reader:
            self.wait(0.25)
        reader = self.live.reader
        until(lambda: len(self.opened) > self.closed)
        reads = self.reads
        self._handed.put(item)
        until(lambda: self.reads > reads or not reader.is_alive())
        while not reader.is_alive() and self.live.reader is reader:
            self.wait(0.025)

    def show(self, seconds, picture=None, slowed=1):
        for index in range(round(10 * seconds)):
            pixels = PICTURES[index % 10] if picture is None else picture
            self.hand(Frame(500 + self.now / slowed, pixels))
            self.wait(0.1)

    def end(self):
        for _ in range(len(self.opened) - self.closed):
            self._handed.put(CameraError("over"))
        self.service.resources.close()


@pytest.fixture
def rig(tmp_path, monkeypatch):
    monkeypatch.delenv("NOTIFY_SOCKET", raising=False)
    puppet = Puppet(tmp_path)
    yield puppet
    puppet.end()


def test_a_read_that_blocks_for_ever_raises_camera_and_shutdown_completes(rig):
    rig.show(2)
    stopped_at = rig.now - 0.1
    rig.wait(stopped_at + 5 - rig.now)
    assert "camera" in rig.alarms.active
    rig.wait(100)
    assert rig.events.of(State)[-1].t > 95
    until(lambda: len(rig.opened) == MAX_STUCK)
    assert rig.service.report("camera")["problem"] == "its driver is stuck"
    rig.service.loop.stop()
    rig.service.run()
    assert rig.events.summary.duration_s == approx(rig.now, abs=0.3)


def test_a_frozen_picture_raises_camera_and_the_source_reopens(rig):
    rig.show(1)
    rig.show(7, PICTURES[0])
    assert rig.events.raised("camera") <= 1.25 + 5
    assert len(rig.opened) == 2 and rig.live.problem == "its picture is frozen"
    rig.show(1)
    assert "camera" not in rig.alarms.active and rig.service.report("camera")["ok"]


def test_a_backlog_raises_camera_and_its_frames_are_not_taken_for_the_present(rig):
    rig.show(9, slowed=2)
    assert rig.service.frames < 60 and "camera" in rig.alarms.active
    assert rig.service.report("camera")["problem"] == "its frames come too late"
    rig.show(3, slowed=2)
    assert len(rig.opened) == 2


def watch(rig, crib, stamp=lambda t: t, arrival=lambda t: t):
    """Returns the time at which the crib's story began."""
    rig.wait(0.25)
    began = rig.now
    for t, pixels, _ in crib.frames():
        rig.wait(began + arrival(t) - rig.now)
        rig.hand(Frame(stamp(t), pixels))
    return began


@pytest.mark.parametrize(("day", "night", "fps"), [(0.6, 1.4, 10), (1, 0.67, 10), (1.4, 0.84, 5)])
def test_a_wrong_clock_changes_neither_the_rate_nor_the_time_of_the_alarm(rig, day, night, fps):
    crib = Crib(size=(160, 120), fps=fps, jitter=0).breathes(40).pauses(24)
    began = watch(rig, crib, stamp=lambda t: day * min(t, 12) + night * max(t - 12, 0))
    rates = [each.rate_bpm for each in rig.events.of(State) if each.rate_bpm and 25 < each.t < 40]
    assert np.median(rates) == approx(40, rel=0.03)
    assert rig.events.raised("apnea") == approx(began + crib.last_breath_before(40) + 20, abs=1.5)
    assert "camera" not in str(rig.events.alarms()) and len(rig.opened) == 1


def stalling(t):
    return max(t, t - t % 10 + 2) if t >= 10 else t


def test_frames_that_were_held_up_leave_no_false_pause(rig):
    watch(rig, Crib(size=(160, 120)).breathes(36), arrival=stalling)
    assert rig.events.of(Pause) == rig.events.alarms() == []
    assert rig.service.dropped_frames == 0


def test_an_alarm_does_not_wait_for_frames_that_are_held_up(rig):
    crib = Crib(size=(160, 120), jitter=0).breathes(21).pauses(25)
    raised = []
    rig.each_step.append(lambda now: "apnea" in rig.alarms.active and raised.append(now))
    began = watch(rig, crib, arrival=stalling)
    assert 40 < crib.last_breath_before(21) + 20 < 41  # inside a stall
    assert raised[0] == approx(began + crib.last_breath_before(21) + 20, abs=1)


def test_too_few_frames_raise_system_for_as_long_as_they_last(rig):
    for step_s, faulty in (0.2, False), (0.5, True), (0.2, False):
        for index in range(25):
            rig.hand(Frame(rig.now, PICTURES[index % 10]))
            rig.wait(step_s)
        assert ("system" in rig.alarms.active) == faulty


def test_reopening_backs_off_and_logs_once(rig, caplog):
    for _ in range(7):
        rig.hand(OSError("unplugged"))
    assert np.diff(rig.opened) == approx([0.5, 1, 2, 4, 4, 4], abs=0.6)
    assert caplog.text.count("unplugged") == 1


def test_200_recoveries_leave_threads_and_descriptors_flat(rig, monkeypatch):
    monkeypatch.setattr("apnea_edge.monitor.parts.camera.capture.LONGEST_WAIT_S", 0)
    threads, descriptors = threading.active_count(), len(os.listdir("/proc/self/fd"))
    for _ in range(200):
        rig.show(0.2)
        rig.hand(CameraError("timed out"))
    assert (rig.closed, rig.service.frames) == (200, 400)
    assert threading.active_count() <= threads
    assert len(os.listdir("/proc/self/fd")) <= descriptors


def test_a_camera_that_stays_dead_ends_the_process_only_when_that_is_safe(rig, monkeypatch):
    rig.wait(RESTART_S + 5)  # nothing would start it again
    monkeypatch.setenv("NOTIFY_SOCKET", str(rig.service.state_dir / "notify"))
    rig.alarms.raise_("apnea", rig.now)
    rig.wait(1)
    rig.service.command("standby", "ssh")
    rig.wait(1)
    rig.service.command("resume", "ssh")
    with pytest.raises(CameraError, match="started afresh"):
        rig.wait(1)


def test_under_systemd_a_source_that_cannot_be_used_sounds_and_does_not_exit(tmp_path, monkeypatch):
    monkeypatch.setenv("NOTIFY_SOCKET", str(tmp_path / "notify"))
    rig = Rig(tmp_path, camera={"source": str(tmp_path / "gone.mp4")})
    sources.attach(rig.service)
    rig.wait(5)
    assert rig.alarms.sounding(5) == ["camera"]
    assert "no such file" in rig.alarms.active["system"].message


def test_a_loop_that_falls_behind_keeps_only_the_latest_frames(tmp_path):
    rig = Rig(tmp_path)
    capture = Capture(rig.service, "flood")
    for index in range(100):
        capture.offer(Frame(index / 100, PICTURES[0]))
    rig.wait(0.1)
    assert (rig.service.frames, rig.service.pipeline.frame.t) == (WAITING_FRAMES, 0.99)
    assert rig.service.dropped_frames == 100 - WAITING_FRAMES


def test_the_rate_stays_right_when_the_frame_rate_halves(tmp_path):
    rig, frames = Rig(tmp_path), Crib(jitter=0).breathes(36).frames()
    rig.play(islice(frames, 150))
    rig.play(islice(frames, 0, None, 2))
    assert rig.events.of(State)[-1].t > 25 and rig.events.alarms() == []
    assert rig.events.of(State)[-1].rate_bpm == approx(40, abs=2)
    assert len(rig.events.breaths(between=(15, 30))) == 10
