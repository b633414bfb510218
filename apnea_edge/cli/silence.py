from pathlib import Path

import click

from ..alarms.board import SILENCE_S
from . import _monitor, _options


@click.command()
@_options.state_dir
def silence(state_dir: Path) -> None:
    """Quiet the alarms that sound now, for two minutes."""
    alarms = _monitor.ask(state_dir, "silence")["alarms"]
    if names := ", ".join(each["name"] for each in alarms if each["silenced"]):
        click.echo(f"Silenced for up to {SILENCE_S} s: {names}. A new alarm will still sound.")
    else:
        click.echo("No alarm is sounding.")
