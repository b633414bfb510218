"""Looks through the running monitor's camera, or opens the camera if no monitor runs."""

from pathlib import Path

import click
import msgspec

from .. import settings_file
from ..config import Settings
from ..outputs.control import ask
from ..outputs.picture import Picture
from ._monitor import Status

SERVICE_SETTINGS = Path("/run/apnea-edge/settings.toml")

config = click.option(
    "--config",
    type=click.Path(path_type=Path),
    help="The settings to use if no monitor is running. [default: the installed service's]",
)
source = click.option("--source", help="The camera to use if no monitor is running.")


def chosen_settings(config: Path | None, source: str | None) -> Settings:
    if config is None and SERVICE_SETTINGS.exists():
        config = SERVICE_SETTINGS
    settings = settings_file.load(config) if config else Settings()
    return settings_file.override(settings, {"camera.source": source})


def through_monitor(state_dir: Path) -> tuple[Status, Picture | None]:
    picture = ask(state_dir, "picture")
    return ask(state_dir, "status"), picture and msgspec.convert(picture, Picture)


def through_camera(settings: Settings) -> tuple[Status, Picture | None]:
    from ..monitor import trial

    click.echo("No monitor is running, so the camera is opened for a few seconds.", err=True)
    status, picture = trial.look(settings)
    return msgspec.to_builtins(status), picture
