"""Keeps a broker up to date from a thread of its own, through outages and restarts."""

import logging
import socket
import threading
import time
from collections import deque
from collections.abc import Sequence
from contextlib import closing, suppress
from functools import partial
from math import inf
from typing import get_args

from msgspec.structs import replace

from ...events import Alarm, Arming, Command, Event, Severity
from ...settings.schema import Settings
from .broker import Broker
from .connection import ANSWER_S, Connection, Lost, Refused
from .outbox import Outbox
from .topics import ROUTES, Message, Topics

log = logging.getLogger(__name__)

RETRY_S, RETRY_REFUSED_S = 1.0, 10.0
STEADY_S = 3.0  # after an outage, so that subscribers are back before the outbox is emptied
AWAY_S = 10.0  # a shorter outage is no fault
STALL_S = 15.0  # without a `beat`, the monitor is not watching, and must not look online
FRESH_S = 5.0  # an older breath is not worth sending
ENCORE_S = 2.0  # a hub subscribes to `overview` only after it has read the announcements
CLOSE_S = 3.0
WINDOW = 10  # of the outbox at a time, so that a new alarm never queues behind it

COMMANDS: dict[bytes, Command] = {name.encode(): name for name in get_args(Command)}


class Publisher:
    """Only `close` waits. `announcements` are sent on each connection and each birth of the hub."""

    def __init__(
        self, settings: Settings, broker: Broker, outbox: Outbox, announcements: Sequence[Message]
    ) -> None:
        self.topics, self.connected = Topics(settings.device_id), False
        self.commands: deque[Command] = deque(maxlen=8)  # for the caller to take
        self.delivered: deque[Alarm] = deque(maxlen=4 * WINDOW)  # the same: raisings
        self._settings, self._broker, self._outbox = settings, broker, outbox
        self._announcements, self._birth = announcements, f"{settings.mqtt.discovery_prefix}/status"
        self._lock = threading.Lock()
        self._current: dict[str, Message] = {}  # by topic: what a new connection must be told
        self._news: deque[tuple[float, Message]] = deque(maxlen=512)
        self._severity: Message | None = None  # the last that was delivered
        self._trouble: tuple[float, str] | None = None  # from when it counts, and what it is
        self._beat_at, self._encore_at, self._closing = time.monotonic(), inf, threading.Event()
        self._bell, self._wake = socket.socketpair()
        self._bell.setblocking(False)
        self._thread = threading.Thread(target=self._keep_connected, name="mqtt", daemon=True)

    @property
    def problem(self) -> str | None:
        trouble = self._trouble
        return trouble[1] if trouble and time.monotonic() >= trouble[0] else None

    def start(self) -> None:
        self._thread.start()

    def beat(self) -> None:
        self._beat_at = time.monotonic()

    def publish(self, event: Event) -> None:
        if isinstance(event, Alarm | Arming):
            self.send(self.topics.latest(event), current=True)
        if (route := ROUTES.get(event.type)) and route.durable:
            self._outbox.add(event)
            self._ring()
        elif route:
            self.send(self.topics.event(event), current=route.retain)

    def send(self, message: Message, current: bool = False) -> None:
        """A `current` message stands until the next on its topic, and only that one is repeated."""
        with self._lock:
            self._news.append((time.monotonic(), message))
            if current:
                self._current[message.topic] = message
        self._ring()

    def close(self) -> None:
        self._closing.set()
        self._ring()
        if self._thread.is_alive():
            self._thread.join(CLOSE_S)
        self._bell.close()
        if not self._thread.is_alive():
            self._wake.close()

    def _ring(self) -> None:
        with suppress(OSError):  # it has been rung enough
            self._bell.send(b"\0")

    def _keep_connected(self) -> None:
        # One name for every run: a broker then ends the old connection, and sends its will, first.
        client_id, last_try = f"apnea-edge-{self._settings.device_id}", False
        while not last_try:
            last_try, wait_s = self._closing.is_set(), RETRY_S
            try:
                with closing(Connection(self._broker, client_id, self.topics.offline)) as link:
                    self._check_beat()
                    link.open(self._wake)
                    self._serve(link)
                    return
            except Refused as error:
                self._trouble, wait_s = (0, str(error)), RETRY_REFUSED_S
            except Exception as error:  # whatever went wrong, publishing must go on
                if not isinstance(error, Lost) and not self._trouble:
                    log.exception("the connection to the broker failed")
                counts_at = self._trouble[0] if self._trouble else time.monotonic() + AWAY_S
                self._trouble = (counts_at, str(error))
            self.connected = False
            self._closing.wait(wait_s)

    def _serve(self, link: Connection) -> None:
        mqtt, online = self._settings.mqtt, self.topics.online
        wanted = {self.topics.command: mqtt.commands, self._birth: mqtt.discovery_prefix}
        link.subscribe([online.topic, *(topic for topic in wanted if wanted[topic])])
        self._greet(link)
        began, sent, hub_is_new = time.monotonic(), set[str](), False
        while True:
            closing_now = self._closing.is_set()
            hub_is_new |= self._read(link)
            for message in self._take_news():
                link.send(message)
            if hub_is_new and not link.unanswered:
                hub_is_new = False
                self._greet(link)
            if time.monotonic() > self._encore_at:
                self._encore_at = inf
                self._repeat(self.topics.overview)
            if self.connected and (closing_now or time.monotonic() - began >= STEADY_S):
                self._trouble = None
            if self.connected and not self._trouble:
                for key, event in self._outbox.oldest(WINDOW, but=sent).items():
                    sent.add(key)
                    link.send(self.topics.event(event), partial(self._delivered, sent, key, event))
                if closing_now and not self._outbox:
                    break
            # A broker acknowledges even what its ACL throws away: only an echo proves delivery.
            if not self.connected and time.monotonic() - began > ANSWER_S:
                raise Refused(f"its ACL must let this user read and write {online.topic}")
            link.turn(RETRY_S / 2)
            self._check_beat()
        link.send(self.topics.offline)
        link.settle()
        link.leave()

    def _greet(self, link: Connection) -> None:
        """`online` comes after the alarms, so that none of an earlier run is taken as current."""
        with self._lock:
            current = list(self._current.values())
            news = [each for each in self._news if each[1].topic not in self._current]
            self._news.clear()
        fresh = [message for at, message in news if time.monotonic() - at < FRESH_S]
        severity = [self._severity] if self._severity else []
        for message in [*current, self.topics.online, *self._announcements, *severity, *fresh]:
            link.send(message)
        self._encore_at = time.monotonic() + ENCORE_S

    def _repeat(self, topic: str) -> None:
        with self._lock:
            if message := self._current.get(topic):
                self._news.append((time.monotonic(), message))
        self._ring()

    def _take_news(self) -> list[Message]:
        with self._lock:
            return [self._news.popleft()[1] for _ in range(len(self._news))]

    def _read(self, link: Connection) -> bool:
        """Whether the hub has just started. What was retained is old, and is ignored."""
        heard = [(new.topic, bytes(new.payload).strip()) for new in link.take() if not new.retain]
        self.connected |= self.topics.online[:2] in heard
        for topic, payload in heard:
            if topic == self.topics.command and payload in COMMANDS:
                self.commands.append(COMMANDS[payload])
        return (self._birth, b"online") in heard

    def _delivered(self, sent: set[str], key: str, event: Event) -> None:
        self._outbox.remove(key)
        sent.discard(key)
        if isinstance(event, Alarm) and event.active and event.priority != "low":
            self.delivered.append(event)
        if isinstance(event, Severity):
            self._severity = self.topics.event(replace(event, late=True))

    def _check_beat(self) -> None:
        if time.monotonic() - self._beat_at > STALL_S:
            raise Lost("the monitor stalled, and left it")
