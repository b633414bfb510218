from pathlib import Path

import click

from .common import client, options


@click.command()
@options.state_dir
def resume(state_dir: Path) -> None:
    """End a standby."""
    client.ask(state_dir, "resume")
    click.echo("Watching.")
