"""Writes to the terminal on another thread: a pipe that nobody reads must not stop a monitor."""

import io
import logging
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from queue import Full, Queue
from typing import Any, TextIO

WAITING_WRITES = 10_000  # past these, output is dropped
DRAIN_S = 3


class Unblocked(io.RawIOBase):
    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._waiting: Queue[bytes] = Queue(WAITING_WRITES)
        self._thread = threading.Thread(target=self._drain, name="console", daemon=True)
        self._thread.start()

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return os.isatty(self._descriptor)

    def write(self, data: Any) -> int:
        with suppress(Full):
            if data:
                self._waiting.put_nowait(bytes(data))
        return len(data)

    def close(self) -> None:
        if not self.closed:
            with suppress(Full):
                self._waiting.put(b"", timeout=DRAIN_S)
                self._thread.join(DRAIN_S)
        super().close()

    def _drain(self) -> None:
        while data := self._waiting.get():
            with suppress(OSError):  # the reader has gone, or the disk is full
                while data:
                    data = data[os.write(self._descriptor, data) :]


def _unblocked(stream: TextIO) -> TextIO:
    """Lines are written or dropped whole. Closing it waits a little for the last of them."""
    raw = io.BufferedWriter(Unblocked(stream.fileno()))
    return io.TextIOWrapper(raw, "utf-8", "replace", line_buffering=True)


@contextmanager
def unblocked_console() -> Iterator[None]:
    """Standard output and the log."""
    with ExitStack() as stack:
        stack.enter_context(redirect_stdout(stack.enter_context(_unblocked(sys.stdout))))
        for handler in logging.root.handlers:
            if type(handler) is logging.StreamHandler:
                stream = stack.enter_context(_unblocked(handler.stream))
                stack.callback(handler.setStream, handler.setStream(stream))
        yield
