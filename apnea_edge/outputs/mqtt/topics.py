"""Which topic each event goes to, and how."""

from typing import NamedTuple

import msgspec

from ...events import Alarm, Arming, Event


class Message(NamedTuple):
    topic: str
    payload: bytes
    qos: int = 1
    retain: bool = False


class Route(NamedTuple):
    topic: str
    qos: int
    retain: bool = False
    durable: bool = False  # waits in the outbox until the broker has it


_LOG = Route("event", 1, durable=True)
ROUTES = {
    "breath": Route("breath", 0),
    "oximetry": Route("oximetry", 0),
    "state": Route("state", 1, retain=True),
    "severity": Route("severity", 1, retain=True, durable=True),
    "summary": Route("summary", 1, durable=True),
    "alarm": _LOG,
    "arming": _LOG,
    "pause": _LOG,
    "movement": _LOG,
    "respiratory_event": _LOG,
}


class Topics:
    def __init__(self, device_id: str) -> None:
        self.prefix = f"apnea_edge/{device_id}/"
        self.command, self.overview = self.prefix + "command", self.prefix + "overview"
        self.online = Message(self.prefix + "availability", b"online", retain=True)
        self.offline = self.online._replace(payload=b"offline")

    def event(self, event: Event) -> Message:
        route = ROUTES[event.type]
        payload = msgspec.json.encode(event)
        return Message(self.prefix + route.topic, payload, route.qos, route.retain)

    def latest(self, event: Alarm | Arming) -> Message:
        topic = f"alarm/{event.name}" if isinstance(event, Alarm) else "arming"
        return Message(self.prefix + topic, msgspec.json.encode(event), retain=True)

    def passing(self, name: str, content: object) -> Message:
        """True only for now, so a broker must neither retain nor queue it."""
        return Message(self.prefix + name, msgspec.json.encode(content), qos=0)
