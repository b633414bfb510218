"""Each path of the page, and what it gives."""

import asyncio
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Literal

import msgspec
from tornado.web import Application

from ...errors import InputError
from ...settings.schema import CameraSettings, Outline
from ..clips import folder
from ..clips.file import ClipFile
from ..words import HEADLINES
from . import nights
from .handler import JSON, PIECE_BYTES, Handler, Site
from .line import Refusal
from .messages import Question, Way

STATIC = Path(__file__).parent / "static"
KINDS = {
    ".html": "text/html; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".svg": "image/svg+xml",
}
JPEG = "image/jpeg"
REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'self'"
REPORT_WAIT_S = 5


class Order(msgspec.Struct, forbid_unknown_fields=True):
    command: Literal["silence", "standby", "resume", "sound", "doll", "outline", "nudge"]
    crib: Outline | None = None
    way: Way | None = None

    def __post_init__(self) -> None:
        CameraSettings(crib=self.crib)  # the same limits as in the settings
        if (self.command == "nudge") != (self.way is not None):
            raise ValueError("a nudge, and nothing else, takes a way")


class Static(Handler):
    async def get(self, name: str = "index.html") -> None:
        if not (path := STATIC / name).is_file():
            raise Refusal(404, "there is no such page")
        await self.send(path.read_bytes(), KINDS[path.suffix])


class Live(Handler):
    """An answer of the monitor's, which is shared for `fresh_s`."""

    def initialize(self, question: str, fresh_s: float, kind: str = JSON) -> None:
        self._question, self._fresh_s, self._kind = question, fresh_s, kind

    async def get(self) -> None:
        data = await self.site.line.shared(self._question, self._fresh_s, self._kind != JSON)
        await self.send(data, self._kind)


class Command(Handler):
    async def post(self) -> None:
        try:
            order = msgspec.json.decode(self.request.body, type=Order)
        except ValueError as error:
            raise Refusal(400, str(error)) from None
        question = Question(order.command, crib=order.crib, way=order.way)
        await self.send(await self.site.line.command(question))


class Nights(Handler):
    async def get(self) -> None:
        spells = await asyncio.to_thread(nights.spells, self.site.state_dir)
        await self.send_json([{"name": each.name, "title": each.title} for each in spells])


class Report(Handler):
    async def get(self, name: str) -> None:
        try:  # one at a time, as each holds a whole night in memory
            await asyncio.wait_for(self.site.reporting.acquire(), REPORT_WAIT_S)
        except TimeoutError:
            raise Refusal(503, "another report is being made; try again in a moment") from None
        try:
            page = await asyncio.to_thread(nights.report, self.site.state_dir, name)
        finally:
            self.site.reporting.release()
        self.set_header("Content-Security-Policy", REPORT_POLICY)
        await self.send(page, KINDS[".html"])


class Clips(Handler):
    async def get(self) -> None:
        await self.send_json(
            [each._asdict() | {"when": _when(each)} for each in folder.kept(self.site.state_dir)]
        )


class OneClip(Handler):
    def path_of(self, name: str) -> Path:
        if not (path := self.site.state_dir / folder.FOLDER / name).is_file():
            raise InputError("that clip is no longer kept")
        return path


class WholeClip(OneClip):
    async def get(self, name: str) -> None:
        path = self.path_of(name)
        self.set_header("Content-Type", "application/octet-stream")
        self.set_header("Content-Disposition", f'attachment; filename="{name}"')
        self.set_header("Content-Length", path.stat().st_size)
        with path.open("rb") as file:
            while piece := file.read(PIECE_BYTES):
                await self.send_piece(piece)

    async def delete(self, name: str) -> None:
        self.path_of(name).unlink()
        _opened.cache_clear()
        await self.send_json(None)


class ClipIndex(OneClip):
    async def get(self, name: str) -> None:
        await self.send_json({"clip": _opened(self.path_of(name)).clip, "states": HEADLINES})


class ClipPicture(OneClip):
    async def get(self, name: str, number: str) -> None:
        await self.send(_opened(self.path_of(name)).pictures(int(number)).whole, JPEG)


_opened = lru_cache(2)(ClipFile)


def _when(clip: folder.Kept) -> str:
    """By the monitor's clock, as in the reports."""
    moment = datetime.fromtimestamp(clip.unix_time)
    return f"{moment:%a} {moment.day} {moment:%b, %H:%M}"


def application(site: Site) -> Application:
    return Application(
        [
            (r"/", Static),
            (r"/([a-z]+\.(?:css|js|svg))", Static),
            (r"/status\.json", Live, {"question": "status", "fresh_s": 0.2}),
            (r"/now\.json", Live, {"question": "now", "fresh_s": 0.2}),
            (r"/checks\.json", Live, {"question": "checks", "fresh_s": 1}),
            (r"/picture\.jpg", Live, {"question": "picture", "fresh_s": 0.4, "kind": JPEG}),
            (r"/plain\.jpg", Live, {"question": "plain_picture", "fresh_s": 0.3, "kind": JPEG}),
            (r"/command", Command),
            (r"/nights\.json", Nights),
            (rf"/nights/({nights.NAME})\.html", Report),
            (r"/clips\.json", Clips),
            (rf"/clips/({folder.NAME})", WholeClip),
            (rf"/clips/({folder.NAME})/index\.json", ClipIndex),
            (rf"/clips/({folder.NAME})/(\d{{1,4}})\.jpg", ClipPicture),
        ],
        default_handler_class=Handler,
        log_function=lambda _: None,
        site=site,
    )
