from pathlib import Path

import click

from .common import client, options


@click.command()
@options.state_dir
def standby(state_dir: Path) -> None:
    """Turn the camera's alarms off while the crib is empty."""
    client.ask(state_dir, "standby")
    click.echo(
        "On standby: the camera raises no alarm. `apnea-edge resume` ends it, and so does the"
        " infant's return, or two minutes if the infant stays."
    )
