import json
import tempfile
import threading
from pathlib import Path

import click
from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion

from ..monitor.loop import Loop
from ..monitor.wiring import build
from ..settings.schema import CameraSettings, MqttSettings, Settings
from ..sim import SCENARIOS
from .common.broker import HOST, local_broker

SPEED = 2
TOPICS = "apnea_edge/demo/#"


@click.command()
@click.option("--scenario", type=click.Choice(list(SCENARIOS)), default="apnea", show_default=True)
def demo(scenario: str) -> None:
    """Watch a simulated crib, and show what a subscriber receives."""
    with local_broker() as port, tempfile.TemporaryDirectory() as state_dir:
        click.echo(f"A simulated crib ({scenario}), at {SPEED}× speed.")
        click.echo(f"Subscribed to {TOPICS} on {HOST}:{port}; some fields are left out.\n")
        subscriber = _Subscriber(port)
        settings = Settings(
            device_id="demo",
            camera=CameraSettings(source=f"sim:{scenario}"),
            mqtt=MqttSettings(url=f"mqtt://{HOST}:{port}", discovery_prefix=""),
        )
        build(settings, Path(state_dir), Loop(speed=SPEED)).run()
        subscriber.close()


class _Subscriber:
    def __init__(self, port: int) -> None:
        self._offline, subscribed = threading.Event(), threading.Event()
        self._client = Client(CallbackAPIVersion.VERSION2)
        self._client.on_message = self._show
        self._client.on_subscribe = lambda *_: subscribed.set()
        self._client.on_connect = lambda *_: self._client.subscribe(TOPICS, 1) and None
        self._client.connect(HOST, port)
        self._client.loop_start()
        subscribed.wait(5)

    def close(self) -> None:
        self._offline.wait(3)
        self._client.disconnect()
        self._client.loop_stop()

    def _show(self, _client: Client, _data: object, message: MQTTMessage) -> None:
        text, colour = message.payload.decode(), None
        if text.startswith("{"):
            fields = json.loads(text)
            if fields.get("seq") == 0 or message.topic.endswith("/health"):
                return
            shown = {
                k: v for k, v in fields.items() if k not in ("time", "run_id", "seq", "message")
            }
            text, colour = json.dumps(shown), "red" if fields.get("active") else None
        click.secho(f"{message.topic.split('/', 2)[2]:<17}{text}", fg=colour)
        if text == "offline":
            self._offline.set()
