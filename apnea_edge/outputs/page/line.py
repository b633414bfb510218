"""The page's end of its line to the monitor, which takes one question at a time."""

import asyncio
import time

import msgspec

from .messages import Question, Reply

PATIENCE_S = 3


class Refusal(Exception):
    """An HTTP status, and the reason in words."""

    def __init__(self, status: int, reason: str) -> None:
        self.status, self.reason = status, reason


class Line:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer
        self._turn = asyncio.Lock()  # held from a question to its answer, however late
        self._awaited: asyncio.Future[bytes] | None = None
        self._recent: dict[str, tuple[float, asyncio.Task[bytes]]] = {}

    async def listen(self) -> None:
        """Until the monitor is gone."""
        while line := await self._reader.readline():
            if self._awaited and not self._awaited.done():
                self._awaited.set_result(line)
            self._turn.release()

    async def ask(self, question: Question, binary: bool = False) -> bytes:
        """The answer as JSON, or else the bytes that it stands for."""
        question.until = time.monotonic() + PATIENCE_S
        try:
            async with asyncio.timeout(PATIENCE_S):
                await self._turn.acquire()
                self._awaited = asyncio.get_running_loop().create_future()
                self._writer.write(msgspec.json.encode(question) + b"\n")
                reply = msgspec.json.decode(await self._awaited, type=Reply)
        except TimeoutError:
            raise Refusal(503, "the monitor does not answer") from None
        if reply.status != 200:
            raise Refusal(reply.status, reply.reason)
        return msgspec.json.decode(reply.answer, type=bytes) if binary else bytes(reply.answer)

    async def shared(self, name: str, for_s: float, binary: bool = False) -> bytes:
        """Clients that ask at about the same time get one answer, so fifty cost as much as one."""
        asked_at, task = self._recent.get(name, (0, None))
        if task is None or (task.done() and time.monotonic() - asked_at > for_s):
            task = asyncio.create_task(self.ask(Question(name), binary))
            self._recent[name] = time.monotonic(), task
        return await asyncio.shield(task)

    async def command(self, question: Question) -> bytes:
        try:
            return await self.ask(question)
        finally:
            self._recent.clear()  # they are from before it
