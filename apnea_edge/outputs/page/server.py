"""An HTTP server with a limit on everything that a client could make large."""

from contextlib import suppress
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.iostream import IOStream
from tornado.web import Application

MAX_CLIENTS = 64  # connections
MAX_HEAD_BYTES, MAX_BODY_BYTES = 16 * 1024, 1024
STALL_S = 10  # to send a request, or to take a piece of its answer
FULL = b"HTTP/1.1 503 Service Unavailable\r\nRetry-After: 10\r\nContent-Length: 0\r\n\r\n"


class Server(HTTPServer):
    def initialize(self, application: Application) -> None:  # type: ignore[override]
        super().initialize(
            application,
            max_header_size=MAX_HEAD_BYTES,
            max_body_size=MAX_BODY_BYTES,
            max_buffer_size=4 * MAX_HEAD_BYTES,
            chunk_size=MAX_HEAD_BYTES,
            idle_connection_timeout=STALL_S,
            body_timeout=STALL_S,
        )
        self._logged_in: dict[IOStream, bool] = {}  # the oldest first

    def trust(self, stream: IOStream) -> None:
        self._logged_in[stream] = True

    def handle_stream(self, stream: IOStream, address: tuple[Any, ...]) -> None:
        """When it is full, a stranger makes way: idle connections must not keep a parent out."""
        self._logged_in = {
            each: known for each, known in self._logged_in.items() if not each.closed()
        }
        if len(self._logged_in) >= MAX_CLIENTS:
            stranger = next((each for each, known in self._logged_in.items() if not known), None)
            _refuse(stranger or stream)
        if not stream.closed():
            self._logged_in[stream] = False
            super().handle_stream(stream, address)


def _refuse(stream: IOStream) -> None:
    with suppress(OSError):
        stream.write(FULL)
    stream.close()
