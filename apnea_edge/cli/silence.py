from pathlib import Path

import click

from ..alarms.annunciator import SILENCE_S
from .common import client, options


@click.command()
@options.state_dir
def silence(state_dir: Path) -> None:
    """Quiet the alarms that sound now, for two minutes."""
    alarms = client.ask(state_dir, "silence")["alarms"]
    if names := ", ".join(each["name"] for each in alarms if each["silenced"]):
        click.echo(f"Silenced for up to {SILENCE_S} s: {names}. A new alarm will still sound.")
    else:
        click.echo("No alarm is sounding.")
