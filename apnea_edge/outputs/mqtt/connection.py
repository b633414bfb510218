"""One connection to a broker, driven by one thread. It ends at its first failure.

paho can reconnect by itself, but it would then send again what it had queued, and an alarm long
over would be retained as if it were current.
"""

import selectors
import socket
import ssl
import time
from collections.abc import Callable
from contextlib import closing
from typing import Any, cast

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from ...errors import InputError
from ...settings.schema import MqttSettings
from .broker import Broker
from .topics import Message

KEEPALIVE_S = 10  # a broker sends the will after 1.5 times this
ANSWER_S = 5.0


class Lost(Exception):
    """Why there is no connection, and what to do about it."""


class Refused(Lost):
    """The settings are at fault, so trying again soon is of no use."""


class Connection:
    def __init__(self, broker: Broker, client_id: str = "", will: Message | None = None) -> None:
        self._inbox: list[MQTTMessage] = []
        self._broker, self._selector = broker, selectors.PollSelector()
        self._awaited: dict[int, tuple[float, Callable[[], object] | None]] = {}
        self._verdict: ReasonCode | None = None
        # A clean session, so that no command sent while the monitor was away is queued for it.
        client = self._client = Client(
            CallbackAPIVersion.VERSION2, client_id, clean_session=True, reconnect_on_failure=False
        )
        client.connect_timeout = ANSWER_S
        client.on_connect = self._judged
        client.on_publish = client.on_subscribe = self._answered
        client.on_message = lambda _client, _data, message: self._inbox.append(message)
        if will:
            client.will_set(*will)
        if broker.username:
            client.username_pw_set(broker.username, broker.password or None)
        if broker.tls:
            client.tls_set_context(broker.tls)

    def take(self) -> list[MQTTMessage]:
        """The messages that have come since the last call."""
        messages, self._inbox = self._inbox, []
        return messages

    @property
    def unanswered(self) -> int:
        return len(self._awaited)

    def open(self, wake: socket.socket | None = None) -> None:
        """Log in. `turn` returns early whenever `wake` can be read."""
        self._dial()
        self._socket = cast(socket.socket, self._client.socket())
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._selector.register(self._socket, selectors.EVENT_READ)
        self._awaited[0] = (time.monotonic(), None)
        self.settle()
        if wake:
            self._selector.register(wake, selectors.EVENT_READ, data=wake)

    def subscribe(self, topics: list[str]) -> None:
        _, mid = self._client.subscribe([(topic, 1) for topic in topics])
        self._awaited[mid or 0] = (time.monotonic(), None)
        self.settle()

    def send(self, message: Message, then: Callable[[], object] | None = None) -> None:
        """`then` is called once the broker has a message of QoS 1."""
        mid = self._client.publish(*message).mid
        if message.qos:
            self._awaited[mid] = (time.monotonic(), then)

    def settle(self) -> None:
        while self._awaited:
            self.turn(ANSWER_S / 10)

    def turn(self, wait_s: float) -> None:
        """Wait for something to read or write, and do that."""
        client = self._client
        self._check()
        wanted = selectors.EVENT_READ | selectors.EVENT_WRITE * client.want_write()
        self._selector.modify(self._socket, wanted)
        decrypted = isinstance(self._socket, ssl.SSLSocket) and self._socket.pending()
        for ready, _ in self._selector.select(0 if decrypted else wait_s):
            if ready.data:
                ready.data.recv(4096)
        client.loop_read()
        client.loop_write()
        client.loop_misc()
        self._check()

    def leave(self) -> None:
        """Say goodbye. Without it the broker sends the will."""
        self._client.disconnect()

    def close(self) -> None:
        self._selector.close()
        if link := self._client.socket():
            link.close()

    def _dial(self) -> None:
        try:
            self._client.connect(self._broker.host, self._broker.port, KEEPALIVE_S)
        except ssl.SSLCertVerificationError as error:
            why = error.verify_message.rstrip(".")
            raise Refused(
                f"its certificate is not trusted ({why}): check mqtt.ca_file, the host name "
                "and the clock"
            ) from None
        except (ssl.SSLError, ConnectionResetError):
            raise Lost("the handshake failed: check that this is its port for TLS") from None
        except socket.gaierror:
            raise Lost("its name is not found: check mqtt.url and the network") from None
        except OSError:
            raise Lost("it cannot be reached: check that it runs, and the network") from None

    def _check(self) -> None:
        if self._verdict and self._verdict.is_failure:
            if self._verdict == "Server unavailable":
                raise Lost("it is not ready for clients")
            raise Refused(
                f"it refuses the login ({self._verdict}): check mqtt.username and mqtt.password"
            )
        if not self._client.socket():
            if self._verdict is None:
                raise Lost("it hung up before the login: check the port, and whether it needs TLS")
            raise Lost("it hung up: if that goes on, check that no two monitors share a device id")
        if any(time.monotonic() - at > ANSWER_S for at, _ in self._awaited.values()):
            raise Lost("it does not answer: check the broker and the network")

    def _judged(self, _client: Client, _data: Any, _flags: Any, code: ReasonCode, _: Any) -> None:
        self._verdict = code
        self._awaited.pop(0, None)

    def _answered(self, _client: Client, _data: Any, mid: int, *_: Any) -> None:
        _sent_at, then = self._awaited.pop(mid, (0, None))
        if then:
            then()


def probe(settings: MqttSettings) -> str | None:
    """Why the monitor could not log in, or None if it could. Publishes nothing."""
    try:
        broker = Broker.named_in(settings)
        with closing(Connection(broker)) as connection:
            connection.open()
            connection.leave()
    except InputError as error:
        return str(error)
    except Lost as error:
        return f"{broker.address}: {error}"
    return None
