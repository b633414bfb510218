import signal
from pathlib import Path

import click

from ..devices.cameras.camera import CameraError
from ..events import Box
from ..monitor.wiring import build
from ..settings import toml_file
from ..settings.schema import Settings
from .common import heap, options
from .common.console import unblocked_console
from .common.printing import print_json, print_words


@click.command()
@click.option("--config", type=click.Path(path_type=Path), help="A TOML settings file.")
@click.option(
    "--source", help="picamera, /dev/videoN, rtsp://…, http://…, a video file, or sim:NAME."
)
@options.crib
@click.option("--depth", is_flag=True, default=None, help="The source is a depth camera.")
@click.option("--mqtt", help="The broker, as mqtt[s]://HOST:PORT.")
@click.option("--device-id", help="This monitor's name in MQTT topics.")
@options.state_dir
@options.as_json
def run(
    config: Path | None,
    source: str | None,
    crib: Box | None,
    depth: bool | None,
    mqtt: str | None,
    device_id: str | None,
    state_dir: Path,
    as_json: bool,
) -> None:
    """Watch a crib, sound alarms and publish to the hub. Options override the settings file."""
    heap.share_between_threads()
    settings = toml_file.load(config) if config else Settings()
    given = {
        "camera.source": source,
        "camera.crib": crib,
        "depth.enabled": depth,
        "mqtt.url": mqtt,
        "device_id": device_id,
    }
    service = build(toml_file.override(settings, given), state_dir)
    service.add_listener(print_json if as_json else print_words)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: service.loop.stop())
    try:
        with unblocked_console():
            service.run()
    except CameraError as error:
        raise click.ClickException(str(error)) from None
