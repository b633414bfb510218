import json
import secrets
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator
from itertools import count
from pathlib import Path

import click
from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion

from ..monitor.loop import Loop
from ..monitor.parts.camera import sources
from ..monitor.parts.camera.capture import Playback
from ..monitor.wiring import PARTS, build
from ..settings.addresses import page_address
from ..settings.schema import CameraSettings, HistorySettings, MqttSettings, PageSettings, Settings
from ..signals import Frame
from ..sim import SCENARIOS, Crib
from .common.broker import HOST, free_port, local_broker

SPEED = 2
TOPICS = "apnea_edge/demo/#"


@click.command()
@click.option("--scenario", type=click.Choice(list(SCENARIOS)), default="apnea", show_default=True)
@click.option("--once", is_flag=True, help="At a terminal too, end after one playing.")
def demo(scenario: str, once: bool) -> None:
    """Watch a simulated crib, on its web page and as an MQTT subscriber."""
    repeats = sys.stdout.isatty() and not once  # a person needs time to open the page
    page = PageSettings(password=secrets.token_hex(4), address=HOST, port=free_port())
    with local_broker() as port, tempfile.TemporaryDirectory() as state_dir:
        ending = " It plays again and again; Ctrl-C ends it." * repeats
        click.echo(f"A simulated crib ({scenario}), at {SPEED}× speed.{ending}")
        _invite(page)
        click.echo(f"Subscribed to {TOPICS} on {HOST}:{port}; some fields are left out.\n")
        subscriber = _Subscriber(port)
        settings = Settings(
            device_id="demo",
            camera=CameraSettings(source=f"sim:{scenario}"),
            mqtt=MqttSettings(url=f"mqtt://{HOST}:{port}", discovery_prefix=""),
            page=page,
            history=HistorySettings(alarm_clips=True),
        )
        parts = [part for part in PARTS if part is not sources]
        service = build(settings, Path(state_dir), Loop(speed=SPEED), parts)
        crib = SCENARIOS[scenario]()
        Playback(service, _rounds(crib, page) if repeats else crib.frames(), f"sim:{scenario}")
        usual = signal.signal(signal.SIGINT, lambda *_: service.loop.stop())
        try:
            service.run()
        finally:
            signal.signal(signal.SIGINT, usual)
        subscriber.close()


def _invite(page: PageSettings) -> None:
    link = page_address(page).replace("//", f"//demo:{page.password}@")
    click.secho(f"Watch it at {link} (its password is {page.password})", bold=True)


def _rounds(crib: Crib, page: PageSettings) -> Iterator[Frame]:
    for start in count(0, crib.duration):
        yield from (frame._replace(t=start + frame.t) for frame in crib.frames())
        _invite(page)  # the first has scrolled away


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
