"""A client that keeps all that it hears."""

import json
import threading
import time
from typing import Any, NamedTuple, Self

from paho.mqtt.client import Client, ConnectFlags, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion

from ._mosquitto import HOST


class Heard(NamedTuple):
    topic: str
    payload: bytes
    qos: int
    retained: bool
    at: float


class Subscriber:
    """With a `session`, the broker queues messages of QoS 1 while this client is away."""

    def __init__(
        self, port: int, topics: str = "#", session: str = "", login: tuple[str, str] | None = None
    ) -> None:
        self.heard: list[Heard] = []
        subscribed = threading.Event()
        client = self._client = Client(
            CallbackAPIVersion.VERSION2, session, clean_session=not session
        )

        def subscribe(_client: Client, _data: object, flags: ConnectFlags, *_: object) -> None:
            if not flags.session_present:
                client.subscribe(topics, 1)

        client.on_connect = subscribe
        client.on_subscribe = lambda *_: subscribed.set()
        client.on_message = self._keep
        if login:
            client.username_pw_set(*login)
        client.reconnect_delay_set(1, 1)
        client.connect(HOST, port)
        client.loop_start()
        if not subscribed.wait(60):
            raise TimeoutError("the broker did not take the subscription")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.disconnect()

    def send(self, topic: str, payload: str | bytes, retain: bool = False) -> None:
        self._client.publish(topic, payload, 1, retain).wait_for_publish(60)

    def on(self, topic: str) -> list[Any]:
        """The payloads of the topics that end so, parsed if they are JSON."""
        payloads = [each.payload for each in self.heard[:] if each.topic.endswith(f"/{topic}")]
        return [json.loads(each) if each[:1] == b"{" else each.decode() for each in payloads]

    def _keep(self, _client: Client, _data: object, message: MQTTMessage) -> None:
        payload, retained = bytes(message.payload), bool(message.retain)
        self.heard.append(Heard(message.topic, payload, message.qos, retained, time.monotonic()))
