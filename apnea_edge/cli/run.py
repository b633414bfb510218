import signal
from pathlib import Path

import click
import msgspec

from ..config import Settings
from ..errors import InputError
from ..monitor.wiring import build
from . import _options
from ._printing import print_json, print_words


@click.command()
@click.option("--source", required=True, help="A video file, or sim:NAME.")
@click.option("--mqtt", default="", help="The broker, as mqtt://HOST:PORT.")
@click.option("--device-id", default="crib", help="This monitor's name in MQTT topics.")
@_options.state_dir
@_options.as_json
def run(source: str, mqtt: str, device_id: str, state_dir: Path, as_json: bool) -> None:
    """Watch a crib, sound alarms and publish to the hub."""
    given = {"device_id": device_id, "camera": {"source": source}, "mqtt": {"url": mqtt}}
    try:
        settings = msgspec.convert(given, Settings)
    except msgspec.ValidationError as error:
        raise InputError(str(error)) from None
    service = build(settings, state_dir)
    service.listeners.append(print_json if as_json else print_words)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: service.loop.stop())
    service.run()
