"""Runs the page as a process of its own, and starts it again if it ends.

A thread would share Python's lock with the sounder. This way no client, report or crash can hold up
an alarm: the monitor only answers one short question at a time, and rests after each.
"""

import logging
import socket
import subprocess
import sys
import threading
import time
from functools import partial

import msgspec

from ....errors import InputError
from ....outputs.control_socket import NoAnswer
from ....outputs.page.messages import MAX_QUESTION, SERVING, Question, Reply, Start
from ....settings.addresses import page_address
from ...service import Service
from ..control import as_json
from .answers import Answers

log = logging.getLogger(__name__)

COMMAND = (sys.executable, "-P", "-m", "apnea_edge.outputs.page")
REST_S, REST_TIMES = 0.01, 4  # after an answer: at least so long, and so many times its CPU time
FIRST_WAIT_S, LONGEST_WAIT_S = 1, 60  # before it is started again
ENDED = "its process ended, and is started again"


def attach(service: Service) -> None:
    if service.settings.page.password:
        Page(service)


class Page:
    name = "page"

    def __init__(self, service: Service) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self._service, self._answers = service, Answers(service)
        self._serving, self._closed = False, threading.Event()
        self._rested_at = 0.0
        self._failures: set[tuple[str, type]] = set()  # each is logged once
        self._thread = threading.Thread(target=self._keep_running, name="page", daemon=True)
        service.add_reporter(self)
        service.loop.post(self._thread.start)
        service.resources.callback(self._close)

    def report(self) -> dict[str, object]:
        return {"address": page_address(self._service.settings.page), "ok": self._serving}

    def _close(self) -> None:
        self._closed.set()
        if self.process:
            self.process.kill()
        if self._thread.is_alive():
            self._thread.join(1)

    def _keep_running(self) -> None:
        wait_s = FIRST_WAIT_S
        while not self._closed.is_set():
            began = time.monotonic()
            try:
                problem = self._run()
            except ConnectionError:  # it ended with a line unread
                problem = ENDED
            except (OSError, ValueError) as error:
                problem = f"its process failed ({type(error).__name__}), and is started again"
            self._serving = False
            if self._closed.wait(FIRST_WAIT_S):  # systemd stops both processes at once
                return
            self._say(problem)
            wait_s = FIRST_WAIT_S if time.monotonic() - began > LONGEST_WAIT_S else wait_s
            self._closed.wait(wait_s - FIRST_WAIT_S)
            wait_s = min(2 * wait_s, LONGEST_WAIT_S)

    def _run(self) -> str:
        """Until the process ends, and then say why. It ends by itself if the line closes."""
        ours, theirs = socket.socketpair()
        with ours, ours.makefile("rb") as questions:
            with theirs:  # in a group of its own, so that Ctrl-C is the monitor's alone
                self.process = subprocess.Popen(
                    COMMAND, stdin=theirs.fileno(), stdout=subprocess.DEVNULL, process_group=0
                )
            try:
                start = Start(self._service.settings.page, bytes(self._service.state_dir))
                ours.sendall(as_json(start) + b"\n")
                if (greeting := questions.readline(MAX_QUESTION)) != SERVING:
                    return greeting.decode().strip() or "its process cannot start; see the log"
                self._serving = True
                self._say(None)
                while not self._closed.is_set() and (line := questions.readline(MAX_QUESTION)):
                    reply = self._reply(msgspec.json.decode(line, type=Question))
                    ours.sendall(as_json(reply) + b"\n")
                return ENDED
            finally:
                self.process.kill()
                self.process.wait()

    def _reply(self, question: Question) -> Reply:
        time.sleep(max(self._rested_at - time.monotonic(), 0))
        began = time.thread_time()
        try:
            return Reply(msgspec.Raw(as_json(self._answers.to(question))))
        except InputError as refusal:
            return Reply(status=409, reason=str(refusal))
        except NoAnswer as error:
            return Reply(status=503, reason=str(error))
        except Exception as error:
            if (failure := (question.name, type(error))) not in self._failures:
                self._failures.add(failure)
                log.exception("the page's question %r failed", question.name)
            return Reply(status=500, reason="the monitor could not answer; see its log")
        finally:
            spent_s = time.thread_time() - began
            self._rested_at = time.monotonic() + max(REST_S, REST_TIMES * spent_s)

    def _say(self, problem: str | None) -> None:
        self._service.loop.post(partial(self._service.fault, "page", problem))
