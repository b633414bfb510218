import threading
import time
from contextlib import suppress

import pytest

from apnea_edge.devices.oximeters.oximeter import probe
from apnea_edge.events import Oximetry
from apnea_edge.monitor.loop import Loop
from apnea_edge.monitor.parts import oximeter
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.monitor.service import Service
from apnea_edge.settings.schema import OximeterSettings, Settings
from tests.oximeters import PROBE_OFF, Cable, a_second_of


class Monitor:
    """A service with no camera, whose clock moves only when the test says."""

    def __init__(self, tmp_path, protocol):
        self.cable, self.protocol, self.t, self.events = Cable(tmp_path / "tty"), protocol, 0, []
        settings = Settings(oximeter=OximeterSettings(port=str(self.cable.path), protocol=protocol))
        self.service = Service(settings, tmp_path, Loop(lambda: self.t), Pipeline(settings))
        self.service.add_listener(self.events.append)
        self.alarms = self.service.pipeline.alarms.annunciator
        oximeter.attach(self.service)
        self.service.loop.turn()

    def reads(self, seconds, spo2, *flags):
        for _ in range(seconds):
            self.t += 1
            # A new pulse each second shows that this second's packets have been read.
            pulse, deadline = 120 + self.t % 2, time.monotonic() + 60
            expected = (None, None) if flags else (spo2, pulse)
            while (self.report["spo2"], self.report["pulse_bpm"]) != expected:
                assert time.monotonic() < deadline
                self.cable.send(a_second_of(self.protocol, spo2, pulse, *flags))
                time.sleep(0.01)
            self.service.loop.turn()

    def waits(self, seconds):
        for _ in range(seconds):
            self.t += 1
            self.service.loop.turn()

    @property
    def report(self):
        return self.service.report("oximeter")


@pytest.mark.parametrize("protocol", PROBE_OFF)
def test_a_steady_fall_alarms_and_stale_readings_expire(tmp_path, monkeypatch, protocol):
    monkeypatch.setattr("apnea_edge.devices.oximeters.oximeter.POLL_S", 0.005)
    monitor = Monitor(tmp_path, protocol)
    with monitor.service.resources:
        monitor.reads(3, 98)
        assert monitor.report["protocol"] == protocol
        assert monitor.report["problem"] is None
        for spo2 in range(96, 58, -3):
            monitor.reads(1, spo2)
        assert "low_spo2" in monitor.alarms.sounding(monitor.t)
        assert "oximeter" not in monitor.alarms.active
        monitor.cable.pull_out()
        monitor.waits(21)
        assert {"low_spo2", "oximeter"} <= set(monitor.alarms.sounding(monitor.t))
    values = [event.spo2 for event in monitor.events if isinstance(event, Oximetry)]
    assert 60 in values
    assert values[-10:] == [None] * 10


def test_a_probe_reports_the_reading(tmp_path, monkeypatch):
    cable, done = Cable(tmp_path / "tty"), threading.Event()

    def device():
        while not done.wait(0.05):
            with suppress(OSError):
                cable.send(a_second_of("masimo", 97, 80))

    thread = threading.Thread(target=device)
    thread.start()
    monkeypatch.setattr("apnea_edge.devices.oximeters.oximeter.Attempt.listen_s", 60)
    try:
        found = probe(OximeterSettings(port=str(cable.path), protocol="masimo"))
    finally:
        done.set()
        thread.join()
        cable.pull_out()
    assert found == (True, f"masimo on {cable.path}: SpO2 97%")
