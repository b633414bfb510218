"""Mosquitto on this machine's loopback, with a password, and everything that it hears."""

import json
import subprocess
from pathlib import Path
from typing import Any

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from .guest import free_port

USER, PASSWORD = "crib", "a secret for the broker"


class Hub:
    def __init__(self, folder: Path) -> None:
        self.port = free_port()
        self.heard: list[tuple[str, bytes | bytearray]] = []
        passwords, config = folder / "passwords", folder / "mosquitto.conf"
        subprocess.run(["mosquitto_passwd", "-c", "-b", passwords, USER, PASSWORD], check=True)
        config.write_text(
            f"user {folder.owner()}\nlistener {self.port} 127.0.0.1\n"
            f"password_file {passwords}\nlog_dest file {folder}/mosquitto.log\n"
        )
        self._broker = subprocess.Popen(["mosquitto", "-c", config])
        self._client = Client(CallbackAPIVersion.VERSION2)
        self._client.username_pw_set(USER, PASSWORD)
        self._client.on_connect = lambda client, *_: client.subscribe("apnea_edge/#")
        self._client.on_message = lambda _, __, each: self.heard.append((each.topic, each.payload))
        self._client.connect_async("127.0.0.1", self.port)
        self._client.loop_start()

    def events(self, topic: str) -> list[dict[str, Any]]:
        return [json.loads(text) for name, text in self.heard if name.split("/", 2)[2] == topic]

    def devices(self) -> set[str]:
        return {name.split("/")[1] for name, _ in self.heard}

    def close(self) -> None:
        self._client.disconnect()
        self._client.loop_stop()
        self._broker.terminate()
        self._broker.wait()
