from pathlib import Path

import click

from . import _monitor, _options


@click.command()
@_options.state_dir
def resume(state_dir: Path) -> None:
    """End a standby."""
    _monitor.ask(state_dir, "resume")
    click.echo("Watching.")
