"""Many cribs, each with the product's own MQTT side, play recorded events to one Mosquitto.

The cribs and the subscriber share one process, so the delays are an upper bound. A bare client
that publishes beside them shows the broker's own share.
"""

import argparse
import json
import random
import resource
import sys
import tempfile
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from apnea_edge.events import Alarm, Event
from apnea_edge.monitor.loop import Loop
from apnea_edge.monitor.parts import hub
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.monitor.service import Service
from apnea_edge.outputs.mqtt.topics import ROUTES
from apnea_edge.settings.schema import MqttSettings, Settings
from apnea_edge.sim import Crib
from tools.harness.timeline import watch
from tools.hub._mosquitto import HOST, Mosquitto, wait_for
from tools.hub._subscriber import Subscriber

LEAD_S = 15  # for the cribs to connect


class Recorded(Pipeline):
    """Sees no frames, and does not miss them."""

    def idle(self, t: float) -> list[Event]:
        return []


class Ward:
    def __init__(self) -> None:
        self.loop = Loop()
        self.services: list[Service] = []
        self.sent: dict[tuple[str, object], float] = {}  # messages of QoS 1, by topic and `seq`

    def add(self, url: str, folder: Path, events: list[tuple[float, Event]]) -> None:
        name = f"crib-{len(self.services)}"
        settings = Settings(device_id=name, mqtt=MqttSettings(url=url))
        service = Service(settings, folder / name, self.loop, Recorded(settings))
        service.add_listener(partial(self._note, f"apnea_edge/{name}/"))
        hub.attach(service)
        self.services.append(service)
        for t, event in events:
            self.loop.at(t, partial(self._play, service, event))

    def _play(self, service: Service, event: Event, _now: float) -> None:
        service.emit([event])

    def _note(self, prefix: str, event: Event) -> None:
        if isinstance(event, Alarm):
            self.sent[f"{prefix}alarm/{event.name}", event.seq] = time.monotonic()
        if (route := ROUTES.get(event.type)) and route.qos:
            self.sent[prefix + route.topic, event.seq] = time.monotonic()


def record() -> list[Event]:
    """Four minutes with an apnea in each: far more alarms than any real night has."""
    crib = Crib(size=(160, 120), fps=8)
    for _ in range(4):
        crib.breathes(35).pauses(25)
    return watch(crib).events[:-1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cribs", type=int, default=200)
    parser.add_argument("--seconds", type=int, default=60, choices=range(10, 201), metavar="10-200")
    options, events, dice = parser.parse_args(), record(), random.Random(0)
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        broker = stack.enter_context(Mosquitto(folder, "set_tcp_nodelay true"))
        subscriber = stack.enter_context(Subscriber(broker.port, "apnea_edge/#"))
        bare, ward = Client(CallbackAPIVersion.VERSION2), Ward()
        bare.connect(HOST, broker.port)
        bare.loop_start()
        for _ in range(options.cribs):
            start = dice.uniform(0, 240 - options.seconds)
            part = [e for e in events if 0 <= e.t - start < options.seconds]
            ward.add(broker.url, folder, [(LEAD_S + e.t - start, e) for e in part])

        def ping(now: float) -> float:
            ward.sent["apnea_edge/bare", now] = time.monotonic()
            bare.publish("apnea_edge/bare", json.dumps({"seq": now}), 1)
            return now + 0.1

        ward.loop.at(LEAD_S, ping)
        ward.loop.at(LEAD_S + options.seconds, lambda _: ward.loop.stop())
        ward.loop.run()
        for service in ward.services:
            service.resources.close()
        wait_for(lambda: subscriber.on("availability").count("offline") >= options.cribs)
        bare.disconnect()
    report(ward, subscriber, options.seconds)


def report(ward: Ward, subscriber: Subscriber, seconds: int) -> None:
    heard = {
        (each.topic, json.loads(each.payload).get("seq")): each.at
        for each in reversed(subscriber.heard)
        if each.payload.startswith(b"{")
    }
    lost = ward.sent.keys() - heard.keys()
    print(f"{len(ward.services)} cribs for {seconds} s: {len(subscriber.heard)} messages")
    print(f"QoS 1: {sum('/bare' not in t for t, _ in ward.sent)} published, {len(lost)} lost")
    print(f"{'delivery, ms':<16}{'count':>7}{'median':>8}{'99%':>8}{'worst':>8}")
    for name, part in {
        "alarm/<name>": "/alarm/",
        "event": "/event",
        "bare client": "/bare",
    }.items():
        keys = [key for key in ward.sent.keys() - lost if part in key[0]]
        ms = np.percentile([1000 * (heard[key] - ward.sent[key]) for key in keys], [50, 99, 100])
        print(f"{name:<16}{len(keys):>7}" + "".join(f"{each:8.1f}" for each in ms))
    if lost:
        sys.exit(1)
