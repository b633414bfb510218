"""What holds for every request: the password, the sender's origin, the headers and the errors."""

import asyncio
import logging
import time
from dataclasses import dataclass, field
from pathlib import Path
from types import TracebackType
from typing import Any

import msgspec
from tornado.http1connection import HTTP1Connection
from tornado.iostream import IOStream, StreamClosedError
from tornado.web import Finish, HTTPError, RequestHandler

from ...errors import InputError
from .guard import Guard
from .line import Line, Refusal
from .server import STALL_S, Server

log = logging.getLogger(__name__)

JSON, TEXT = "application/json", "text/plain; charset=utf-8"
PIECE_BYTES = 32 * 1024  # the most that is held for a client who does not read
POLICY = (
    "default-src 'self'; img-src 'self' blob:; base-uri 'none'; form-action 'none';"
    " frame-ancestors 'none'"
)
HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": POLICY,
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


@dataclass
class Site:
    """What the handlers share."""

    line: Line
    guard: Guard
    state_dir: Path
    server: Server = field(init=False)
    reporting: asyncio.Lock = field(default_factory=asyncio.Lock)
    failures: set[object] = field(default_factory=set)  # each is logged once


class Handler(RequestHandler):
    """A path that no other handler knows comes here, and needs the password too."""

    @property
    def site(self) -> Site:
        site: Site = self.settings["site"]
        return site

    def set_default_headers(self) -> None:
        self.clear_header("Server")
        for name, value in HEADERS.items():
            self.set_header(name, value)

    def compute_etag(self) -> None:
        """Nothing is cached."""

    def prepare(self) -> None:
        request, command = self.request, self.request.method != "GET"
        if command:  # first, so that another site cannot use up a parent's allowance
            self._refuse_other_sites()
        authorization = request.headers.get("Authorization")
        self.site.guard.admit(str(request.remote_ip), authorization, command, time.monotonic())
        self.site.server.trust(self._stream)
        if type(self) is Handler:
            raise Refusal(404, "there is no such page")

    async def send(self, data: bytes, kind: str = JSON) -> None:
        self.set_header("Content-Type", kind)
        self.set_header("Content-Length", len(data))
        for start in range(0, len(data), PIECE_BYTES):
            await self.send_piece(data[start : start + PIECE_BYTES])

    async def send_json(self, value: object) -> None:
        await self.send(msgspec.json.encode(value))

    async def send_piece(self, data: bytes) -> None:
        """A client that stops reading loses its place."""
        self.write(data)
        try:
            await asyncio.wait_for(asyncio.shield(self.flush()), STALL_S)
        except (TimeoutError, StreamClosedError):
            self._stream.close()
            raise Finish from None

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        """Always as plain text, so that nothing in it can be taken for markup."""
        match kwargs.get("exc_info", (None, None))[1]:
            case Refusal(status=status_code, reason=reason):
                pass
            case InputError() as error:
                status_code, reason = 404, str(error)
            case HTTPError():
                reason = "that request is not understood"
            case _:
                reason = "the page failed; the monitor goes on"
        self.set_status(status_code)
        if status_code == 401:
            self.set_header("WWW-Authenticate", 'Basic realm="private", charset="UTF-8"')
        self.set_header("Content-Type", TEXT)
        self.finish(reason.encode(errors="replace"))

    def log_exception(
        self, typ: type[BaseException] | None, value: BaseException | None, tb: TracebackType | None
    ) -> None:
        failure = type(self), typ
        if isinstance(value, Refusal | InputError | HTTPError) or failure in self.site.failures:
            return
        self.site.failures.add(failure)
        log.error("the page failed in %s", type(self).__name__, exc_info=value)

    @property
    def _stream(self) -> IOStream:
        assert isinstance(self.request.connection, HTTP1Connection)
        return self.request.connection.stream

    def _refuse_other_sites(self) -> None:
        """A browser sends the password with any site's request, but says whose request it is.

        If it did not say, it would still send JSON for another site only after asking our leave.
        """
        headers = self.request.headers
        origin = headers.get("Origin")
        if origin is not None and origin.partition("://")[2] != self.request.host:
            raise Refusal(403, "commands are taken only from this page")
        if headers.get("Authorization") and headers.get("Content-Type", "").split(";")[0] != JSON:
            raise Refusal(415, f"a command must be sent as {JSON}")
