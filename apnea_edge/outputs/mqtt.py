"""Publishes events to a broker, and takes commands from it."""

from collections.abc import Callable
from typing import cast, get_args
from urllib.parse import urlsplit

import msgspec
from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion

from ..config import Settings
from ..errors import InputError
from ..events import Alarm, Command, Event

# The topic of each type of event, its QoS, and whether it is retained.
ROUTES = {
    "breath": ("breath", 0, False),
    "severity": ("severity", 1, True),
    "state": ("state", 1, True),
    "oximetry": ("oximetry", 0, False),
} | dict.fromkeys(("alarm", "pause", "movement", "respiratory_event"), ("event", 1, False))


class Publisher:
    def __init__(self, settings: Settings, on_command: Callable[[Command], object]) -> None:
        url = urlsplit(settings.mqtt.url)
        if url.scheme != "mqtt" or not url.hostname:
            raise InputError("the broker must be given as mqtt://HOST:PORT")
        self._prefix, self._on_command = f"apnea_edge/{settings.device_id}/", on_command
        self._client = Client(CallbackAPIVersion.VERSION2)
        self._client.will_set(self._prefix + "availability", "offline", 1, True)
        self._client.on_connect, self._client.on_message = self._connected, self._received
        self._client.connect_async(url.hostname, url.port or 1883, keepalive=10)
        self._client.loop_start()

    def publish(self, event: Event) -> None:
        payload = msgspec.json.encode(event)
        if isinstance(event, Alarm):
            self._client.publish(f"{self._prefix}alarm/{event.name}", payload, 1, True)
        if route := ROUTES.get(event.type):
            self._client.publish(self._prefix + route[0], payload, *route[1:])

    def close(self) -> None:
        farewell = self._client.publish(self._prefix + "availability", "offline", 1, True)
        if self._client.is_connected():
            farewell.wait_for_publish(2)
        self._client.disconnect()
        self._client.loop_stop()

    def _connected(self, *_: object) -> None:
        self._client.publish(self._prefix + "availability", "online", 1, True)
        self._client.subscribe(self._prefix + "command", 1)

    def _received(self, _client: Client, _data: object, message: MQTTMessage) -> None:
        text = message.payload.decode(errors="replace").strip()
        if text in get_args(Command) and not message.retain:
            self._on_command(cast(Command, text))
