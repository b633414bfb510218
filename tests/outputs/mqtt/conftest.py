"""A service with scripted events and a clock of its own, against a real Mosquitto."""

from contextlib import ExitStack

import pytest

from apnea_edge.monitor.loop import Loop
from apnea_edge.monitor.parts import hub
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.monitor.service import Service
from apnea_edge.outputs.mqtt import connection, publisher
from apnea_edge.settings.schema import MqttSettings, OximeterSettings, Settings
from tools.hub._mosquitto import PROGRAM, Mosquitto, wait_for
from tools.hub._subscriber import Subscriber


class Scripted(Pipeline):
    """Says nothing by itself."""

    def idle(self, t):
        self.t = t
        return []


class Monitor:
    def __init__(self, settings, state_dir):
        self.t, self.commands = 0.0, []
        self.service = Service(settings, state_dir, Loop(lambda: self.t), Scripted(settings))
        self.service.command = self._command
        hub.attach(self.service)
        self.service.loop.turn()

    @property
    def broker(self):
        return self.service.report("broker")

    def says(self, *events):
        self.service.emit(events)

    def alarm(self, name, active=True):
        annunciator = self.service.pipeline.alarms.annunciator
        self.says(*(annunciator.raise_ if active else annunciator.clear)(name, self.t))

    def runs(self, seconds):
        for _ in range(round(seconds / hub.TICK_S)):
            self.t += hub.TICK_S
            self.service.loop.turn()

    def runs_until(self, condition):
        wait_for(lambda: self.runs(hub.TICK_S) or condition())

    def stop(self):
        self.service.resources.close()

    def _command(self, command, origin):
        self.commands.append(command)
        Service.command(self.service, command, origin)


@pytest.fixture
def cleanup():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def broker(tmp_path):
    if not PROGRAM:
        pytest.skip("needs Mosquitto")
    with Mosquitto(tmp_path) as mosquitto:
        yield mosquitto


@pytest.fixture
def listen(broker, cleanup):
    return lambda **options: cleanup.enter_context(Subscriber(broker.port, **options))


@pytest.fixture
def start(monkeypatch, broker, cleanup, tmp_path):
    """Starts a monitor that is quick to retry and slow to give up."""
    patient = dict.fromkeys(["STALL_S", "FRESH_S", "AWAY_S", "ENCORE_S", "ANSWER_S"], 600)
    monkeypatch.setattr(connection, "ANSWER_S", 30)
    for name, seconds in (patient | {"RETRY_S": 0.02, "STEADY_S": 0, "CLOSE_S": 30}).items():
        monkeypatch.setattr(publisher, name, seconds)

    def start(device_id="crib", oximeter="", state_dir=tmp_path, **mqtt):
        settings = Settings(
            device_id=device_id,
            mqtt=MqttSettings(**{"url": broker.url} | mqtt),
            oximeter=OximeterSettings(port=oximeter),
        )
        monitor = Monitor(settings, state_dir)
        cleanup.callback(monitor.stop)
        return monitor

    yield start
    cleanup.close()


@pytest.fixture
def online(start):
    def online(**options):
        monitor = start(**options)
        wait_for(lambda: monitor.broker["connected"])
        return monitor

    return online
