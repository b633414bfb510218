"""A whole monitor with its page on loopback, whose simulated time goes as fast as it is told to."""

import json
import threading
from base64 import b64encode
from collections.abc import Callable, Iterable, Mapping
from http.client import HTTPConnection, HTTPMessage
from pathlib import Path
from typing import Any, NamedTuple, Self

from apnea_edge.cli.common.broker import HOST, free_port
from apnea_edge.monitor.parts import board
from apnea_edge.monitor.parts.camera import sources
from apnea_edge.monitor.parts.page import process
from apnea_edge.monitor.wiring import PARTS
from apnea_edge.signals import Frame

from .rig import Rig, until

PASSWORD = "sleep tight"
CREEP_S = 0.5  # between frames while it waits: the page must see that time goes on


def login(password: str = PASSWORD, user: str = "anyone") -> dict[str, str]:
    return {"Authorization": "Basic " + b64encode(f"{user}:{password}".encode()).decode()}


class Answer(NamedTuple):
    status: int
    headers: HTTPMessage
    body: bytes

    def json(self) -> Any:
        return json.loads(self.body)


def fetch(
    port: int,
    path: str,
    headers: Mapping[str, str] | None = None,
    body: bytes | None = None,
    method: str = "",
    source: str = HOST,
) -> Answer:
    """With the password, unless other headers are given. `source` is an address of loopback."""
    connection = HTTPConnection(HOST, port, timeout=60, source_address=(source, 0))
    try:
        method = method or ("GET" if body is None else "POST")
        connection.request(method, path, body, login() if headers is None else headers)
        response = connection.getresponse()
        return Answer(response.status, response.headers, response.read())
    finally:
        connection.close()


class Served(Rig):
    """Use it in a `with`. While `stuck` is set, its loop stands still."""

    def __init__(self, state_dir: Path, frames: Iterable[Frame] = (), **settings: Any) -> None:
        self.port = free_port()
        page = {"password": PASSWORD, "address": HOST, "port": self.port}
        super().__init__(state_dir, **{"page": page} | settings)
        self.frames, self.address, self.stuck = iter(frames), f"http://{HOST}:{self.port}/", False
        self._hurry_to, self._closed = 0.0, threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        for part in PARTS:
            if part not in (sources, board, process):
                part.attach(self.service)
        self.page = process.Page(self.service)

    def __enter__(self) -> Self:
        self._thread.start()
        until(lambda: self.page.report()["ok"] or "page" in self.service.faults)
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self._thread.join()
        self.service.resources.close()

    def skip_to(self, t: float) -> None:
        self._hurry_to = t
        until(lambda: self.now >= t)

    def skip_until(self, condition: Callable[[], object], at_most_s: float = 60) -> None:
        end = self.now + at_most_s
        while not condition():
            if self.now > end:
                raise TimeoutError("what was awaited did not happen")
            self.skip_to(self.now + 0.5)

    def get(self, path: str, **options: Any) -> Answer:
        return fetch(self.port, path, **options)

    def command(self, name: str, **more: object) -> Answer:
        body = json.dumps({"command": name} | more).encode()
        return self.get(
            "/command", headers=login() | {"Content-Type": "application/json"}, body=body
        )

    def _run(self) -> None:
        waited_s = 0.0
        while not self._closed.is_set():
            if self.stuck or (self.now >= self._hurry_to and waited_s < CREEP_S):
                self._closed.wait(0.02)
                waited_s += 0.02
                if not self.stuck:
                    self.service.loop.turn()
                continue
            waited_s = 0
            if frame := next(self.frames, None):
                self.play([frame])
            else:
                self.wait(0.1)
