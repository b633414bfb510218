"""The monitor's local socket: one line of JSON asks, and one answers.

`status` goes through here, so this imports nothing slow.
"""

import json
import logging
import os
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..errors import InputError

log = logging.getLogger(__name__)

SOCKET = "control.sock"
MAX_ADDRESS = 100  # bytes; Linux allows 107, and macOS 103
MAX_QUESTION = 256
MAX_CLIENTS = 8
PATIENCE_S = 5


class NoMonitor(Exception):
    """None is running on this state directory."""


class NoAnswer(Exception):
    """One is running, but it is stuck or it refused."""


def ask(state_dir: Path, question: str, patience_s: float = 2 * PATIENCE_S) -> Any:
    try:
        with socket.socket(socket.AF_UNIX) as line, _address(state_dir) as address:
            line.settimeout(patience_s)
            line.connect(address)
            line.sendall(json.dumps({"ask": question}).encode() + b"\n")
            with line.makefile("rb") as stream:
                reply = json.loads(stream.readline())
    except (FileNotFoundError, NotADirectoryError, ConnectionRefusedError):
        raise NoMonitor(f"no monitor is running on {state_dir}") from None
    except PermissionError:
        raise InputError(
            f"{state_dir}: permission denied; join the service's group, or use sudo"
        ) from None
    except (OSError, ValueError):
        raise NoAnswer("the monitor does not answer") from None
    if "error" in reply:
        raise NoAnswer(reply["error"])
    return reply["answer"]


class Server:
    """Only its user and group can connect. `answer` runs on a thread for each client."""

    def __init__(self, state_dir: Path, answer: Callable[[str], bytes]) -> None:
        self._state_dir, self._answer, self._closed = state_dir, answer, False
        self._seats = threading.Semaphore(MAX_CLIENTS)
        self._socket = socket.socket(socket.AF_UNIX)
        try:
            (state_dir / SOCKET).unlink(missing_ok=True)  # left by a monitor that was killed
            with _address(state_dir) as address:
                self._socket.bind(address)
            (state_dir / SOCKET).chmod(0o660)  # nobody can connect before `listen`
            self._socket.listen(MAX_CLIENTS)
        except OSError:
            self._socket.close()
            raise
        self._thread = threading.Thread(target=self._accept, name="control", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closed = True
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)  # wakes `accept`
        self._thread.join(1)
        self._socket.close()
        with suppress(OSError):
            (self._state_dir / SOCKET).unlink()

    def _accept(self) -> None:
        while not self._closed:
            try:
                client, _ = self._socket.accept()
            except OSError:
                threading.Event().wait(0.05)  # closed, or out of descriptors for now
                continue
            if self._seats.acquire(blocking=False):
                threading.Thread(target=self._serve, args=[client], daemon=True).start()
            else:
                client.close()

    def _serve(self, client: socket.socket) -> None:
        try:
            with suppress(OSError), client, client.makefile("rb") as stream:
                client.settimeout(PATIENCE_S)
                client.sendall(self._reply(stream.readline(MAX_QUESTION)) + b"\n")
        finally:
            self._seats.release()

    def _reply(self, line: bytes) -> bytes:
        try:
            question = str(json.loads(line)["ask"])
        except (ValueError, KeyError, TypeError):
            return _error('send one line such as {"ask": "status"}')
        try:
            return b'{"answer":' + self._answer(question) + b"}"
        except NoAnswer as error:
            return _error(str(error))
        except Exception:
            log.exception("could not answer %r", question)
            return _error("the monitor could not answer; see its log")


def _error(text: str) -> bytes:
    return json.dumps({"error": text}).encode()


@contextmanager
def _address(state_dir: Path) -> Iterator[str]:
    """A socket's path must be short, so a deep directory is reached through its descriptor."""
    path = str(state_dir / SOCKET)
    if len(os.fsencode(path)) <= MAX_ADDRESS:
        yield path
        return
    directory = os.open(state_dir, os.O_RDONLY | os.O_DIRECTORY)
    try:
        yield f"/proc/self/fd/{directory}/{SOCKET}"
    finally:
        os.close(directory)
