"""A throwaway MQTT broker on loopback, for the demo and the tests."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from ...errors import InputError

HOST = "127.0.0.1"
AMQTT = """
import asyncio, sys
from amqtt.broker import Broker

async def serve():
    await Broker({
        "listeners": {"default": {"type": "tcp", "bind": sys.argv[1]}},
        "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
    }).start()
    await asyncio.Event().wait()

asyncio.run(serve())
"""


def mosquitto() -> str | None:
    """Debian keeps it in /usr/sbin, which is not on a plain user's path."""
    return shutil.which("mosquitto", path=os.environ.get("PATH", "") + os.pathsep + "/usr/sbin")


def free_port() -> int:
    with socket.create_server((HOST, 0)) as probe:
        return int(probe.getsockname()[1])


@contextmanager
def local_broker() -> Iterator[int]:
    """Mosquitto if it is installed, or else amqtt. Yields the port."""
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        if program := mosquitto():
            settings = Path(folder, "mosquitto.conf")
            settings.write_text(f"listener {port} {HOST}\nallow_anonymous true\n")
            command = [program, "-c", str(settings)]
        elif find_spec("amqtt"):
            command = [sys.executable, "-c", AMQTT, f"{HOST}:{port}"]
        else:
            raise InputError("the demo needs a broker: install Mosquitto, or `pip install amqtt`")
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as broker:
            try:
                _await_listening(port, broker)
                yield port
            finally:
                broker.kill()


def _await_listening(port: int, broker: subprocess.Popen[bytes]) -> None:
    while broker.poll() is None:
        with socket.socket() as probe:
            if probe.connect_ex((HOST, port)) == 0:
                return
        time.sleep(0.05)
    raise InputError(f"the broker would not start on port {port}")
