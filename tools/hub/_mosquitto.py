"""A Mosquitto on loopback that can be stopped and started. Needs only the standard library, as it
also runs in Home Assistant's environment."""

import os
import pwd
import shutil
import socket
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Self

HOST = "127.0.0.1"
PROGRAM = shutil.which("mosquitto", path=f"{os.environ.get('PATH', '')}{os.pathsep}/usr/sbin")


def free_port() -> int:
    with socket.create_server((HOST, 0)) as probe:
        return int(probe.getsockname()[1])


def wait_for(condition: Callable[[], object], seconds: float = 60) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"still waiting after {seconds} s")
        time.sleep(0.005)


class Mosquitto:
    """It forgets everything when it stops, unless `settings` turn on persistence."""

    def __init__(self, folder: Path, *settings: str) -> None:
        self.port = free_port()
        self.url = f"mqtt://{HOST}:{self.port}"
        self.process: subprocess.Popen[bytes] | None = None
        self._file = folder / f"mosquitto-{self.port}.conf"
        self.configure(*settings)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def configure(self, *settings: str) -> None:
        """For the next start."""
        lines = [
            f"user {pwd.getpwuid(os.getuid()).pw_name}",  # or root's could not read its own files
            f"persistence_location {self._file.parent}/",
            f"listener {self.port} {HOST}",
            "allow_anonymous true",
            *settings,
        ]
        self._file.write_text("\n".join(lines) + "\n")

    def start(self) -> None:
        if not PROGRAM:
            raise SystemExit("this needs Mosquitto: apt install mosquitto")
        self.process = subprocess.Popen([PROGRAM, "-c", self._file], stderr=subprocess.DEVNULL)
        wait_for(self._listens)

    def stop(self) -> None:
        if self.process:
            self.process.terminate()
            self.process.wait()

    def kill(self) -> None:
        if self.process:
            self.process.kill()
            self.process.wait()

    def _listens(self) -> bool:
        if self.process and self.process.poll() is not None:
            raise RuntimeError(f"Mosquitto would not start with {self._file}")
        with socket.socket() as probe:
            return probe.connect_ex((HOST, self.port)) == 0
