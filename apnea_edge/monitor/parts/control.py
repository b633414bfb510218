"""Claims the state directory, and answers the commands that people run beside the monitor."""

import fcntl
import os
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar, get_args

import msgspec

from ...diagnostics.redaction import public_settings
from ...errors import InputError
from ...events import Command
from ...outputs.control_socket import PATIENCE_S, NoAnswer, Server
from ..service import Service
from ..status import Status

Result = TypeVar("Result")


def attach(service: Service) -> None:
    status = Status(service)
    questions: dict[str, Callable[[], object]] = {
        "status": status.now,
        "watch": status.with_waveform,
        "picture": status.picture,
        "settings": lambda: public_settings(service.settings),
        "sound": lambda: bool(service.sounder and service.sounder.test()),
    }

    def on_loop(question: str) -> object:
        for command in get_args(Command):
            if question == command:
                service.command(command, "ssh")
                return status.now()
        if question not in questions:
            raise NoAnswer(f"the monitor does not know {question!r}")
        return questions[question]()

    def answer(question: str) -> bytes:
        return as_json(await_loop(service, lambda: on_loop(question)))

    try:
        _claim(service)
        service.resources.callback(Server(service.state_dir, answer).close)
    except OSError as error:  # a spoilt card is no reason to stop watching
        reason = f"{service.state_dir} cannot be used ({error.strerror})"
        service.loop.post(lambda: service.fault("control", reason))


def _claim(service: Service) -> None:
    """The lock is on the directory itself: it needs no disk space, and dies with the process."""
    service.state_dir.mkdir(0o750, parents=True, exist_ok=True)
    directory = os.open(service.state_dir, os.O_RDONLY | os.O_DIRECTORY)
    service.resources.callback(os.close, directory)
    try:
        fcntl.flock(directory, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(
            f"a monitor is already running on {service.state_dir}; give this one its own"
            " --state-dir"
        ) from None


def await_loop(
    service: Service, job: Callable[[], Result], patience_s: float | None = None
) -> Result:
    """Run a job on the loop. One that was given up on is never run late."""
    future: Future[Result] = Future()

    def run() -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(job())
            except Exception as error:
                future.set_exception(error)

    service.loop.post(run)
    try:
        return future.result(PATIENCE_S if patience_s is None else patience_s)
    except TimeoutError:
        future.cancel()
        raise NoAnswer("the monitor is stuck: it is not watching") from None


def as_json(answer: object) -> bytes:
    return msgspec.json.encode(answer, enc_hook=_plain)


def _plain(value: object) -> object:
    """NumPy's numbers, and whatever else a part reports."""
    return value.tolist() if hasattr(value, "tolist") else str(value)
