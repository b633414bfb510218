"""Connects a service to its MQTT broker. Everything here runs on the loop, and is quick."""

import logging
from collections.abc import Mapping
from math import inf

import msgspec

from ...alarms.table import ALARMS
from ...events import Alarm, Arming, Event, Oximetry
from ...outputs.mqtt.broker import Broker
from ...outputs.mqtt.discovery import announcements
from ...outputs.mqtt.outbox import Outbox
from ...outputs.mqtt.overview import EVERY_S, Overview
from ...outputs.mqtt.publisher import Publisher
from ..service import Service

log = logging.getLogger(__name__)

TICK_S = 0.25
HEALTH_FROM_S, HEALTH_S = 5, 60  # any sooner, and parts that are starting would look broken
HOLD_S = 60
NOTICE_S = 600  # how long `system` tells of a file that was set aside


def attach(service: Service) -> None:
    if service.settings.mqtt.url:
        Hub(service)


class Hub:
    name = "broker"

    def __init__(self, service: Service) -> None:
        settings = service.settings
        self._service, self._broker = service, Broker.named_in(settings.mqtt)
        self._outbox = Outbox(service.state_dir)
        self._publisher = Publisher(settings, self._broker, self._outbox, announcements(settings))
        self._overview = Overview(has_oximeter=bool(settings.oximeter.port))
        self._shown: object = None
        self._frames_at = (0.0, 0)
        self._fps: float | None = None
        self._oximetry_at, self._notice_to = -inf, inf
        self._held_to: dict[str, float] = {}
        service.resources.callback(self._close)
        service.add_listener(self._hear)
        service.add_reporter(self)
        self._state_the_start()
        service.loop.every(EVERY_S, self._sample)
        service.loop.every(TICK_S, self._tick)
        service.loop.at(HEALTH_FROM_S, self._send_health)
        service.loop.at(service.loop.now(), lambda _: self._publisher.start())

    def _state_the_start(self) -> None:
        """These replace what an earlier run left retained. Their `seq` is 0."""
        alarms, run_id = self._service.pipeline.alarms, self._service.run_id
        now = self._service.utc(self._service.loop.now())
        standing: list[Alarm | Arming] = [
            alarms.annunciator.active.get(name, Alarm(0, name, False, kind.priority))
            for name, kind in ALARMS.items()
        ]
        for event in [*standing, alarms.arming]:
            stamped = msgspec.structs.replace(event, time=now, run_id=run_id, seq=0)
            self._overview.note(stamped)
            self._publisher.send(self._publisher.topics.latest(stamped), current=True)

    def _hear(self, event: Event) -> None:
        self._overview.note(event)
        if isinstance(event, Oximetry):
            if event.t - self._oximetry_at < EVERY_S - TICK_S:
                return
            self._oximetry_at = event.t
        self._publisher.publish(event)
        if isinstance(event, Alarm | Arming):
            self._show()

    def _tick(self, now: float) -> None:
        self._publisher.beat()
        for _ in range(len(self._publisher.commands)):
            self._service.command(self._publisher.commands.popleft(), "hub")
        for _ in range(len(self._publisher.delivered)):
            self._overview.note_delivery(self._publisher.delivered.popleft(), now)
        self._tell_faults(now)
        self._show()

    def _tell_faults(self, now: float) -> None:
        if problem := self._publisher.problem:
            self._hold("broker", problem, now)
        else:
            self._service.fault("broker", None)
        notice = None
        if aside := self._outbox.set_aside:
            self._notice_to = min(self._notice_to, now + NOTICE_S)
            if now < self._notice_to:
                notice = f"was damaged, and is set aside as {aside.name}"
        self._hold("outbox", self._outbox.problem or notice, now)

    def _hold(self, part: str, reason: str | None, now: float) -> None:
        """Each change of a fault is an event for the outbox, so a fault must not flutter."""
        standing = self._service.faults.get(part)
        if reason != standing and (standing is None or now >= self._held_to[part]):
            self._held_to[part] = now + HOLD_S
            self._service.fault(part, reason)

    def _sample(self, now: float) -> None:
        (then, before), frames = self._frames_at, self._service.frames
        self._frames_at = (now, frames)
        self._fps = round((frames - before) / (now - then), 1) if now - then > 5 else None
        board = self._part("board")
        self._overview.sample(now, self._fps, board if isinstance(board, Mapping) else {})
        self._shown = None  # sent even when nothing changed: it is the hub's sign of life
        self._show()

    def _show(self) -> None:
        pipeline = self._service.pipeline
        sounding = bool(pipeline.alarms.annunciator.sounding(pipeline.t))
        content = self._overview.content(sounding)
        if content != self._shown and self._service.settings.mqtt.discovery_prefix:
            self._shown = content
            self._publisher.send(self._publisher.topics.passing("overview", content), current=True)

    def _send_health(self, now: float) -> float:
        service = self._service
        health = {
            "type": "health",
            "t": round(now, 1),
            "time": service.utc(now),
            "run_id": service.run_id,
            "fps": self._fps,
            "dropped_frames": service.dropped_frames,
            "faults": service.faults,
            "parts": {each.name: self._part(each.name) for each in service.reporters},
        }
        self._publisher.send(self._publisher.topics.passing("health", health))
        return now + HEALTH_S

    def _part(self, name: str) -> object:
        """None for a part whose report is missing or broken: that must not stop the loop."""
        try:
            return msgspec.to_builtins(self._service.report(name), str_keys=True)
        except Exception:
            return None

    def report(self) -> dict[str, object]:
        return {
            "address": self._broker.address,
            "connected": self._publisher.connected,
            "problem": self._publisher.problem,
            "waiting": len(self._outbox),
            "discarded": self._outbox.discarded,
        }

    def _close(self) -> None:
        self._publisher.close()
        self._outbox.close()
        if waiting := len(self._outbox):
            fate = "are lost" if self._outbox.problem else "wait for the next run"
            log.warning("events that did not reach %s %s: %d", self._broker.address, fate, waiting)
