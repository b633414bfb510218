"""Opens the camera for `doctor` and `snapshot`, when no monitor holds it."""

from pathlib import Path

import click
import msgspec

from ...diagnostics.picture import Picture
from ...diagnostics.status_words import Status
from ...settings.schema import Settings

config = click.option(
    "--config",
    type=click.Path(path_type=Path),
    help="The settings to use if no monitor is running. [default: the installed service's]",
)
source = click.option("--source", help="The camera to use if no monitor is running.")


def look(settings: Settings) -> tuple[Status, Picture | None]:
    from ...monitor import dry_run

    click.echo("No monitor is running, so the camera is opened for a few seconds.", err=True)
    status, picture = dry_run.look(settings)
    return msgspec.to_builtins(status), picture
