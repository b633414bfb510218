import json
from pathlib import Path

import click

from ..diagnostics import status_words
from ..outputs.words import span
from .common import client, options


@click.command()
@options.state_dir
@click.option("--json", "as_json", is_flag=True, help="Print everything as one JSON object.")
def status(state_dir: Path, as_json: bool) -> None:
    """Say what the running monitor sees."""
    now = client.ask(state_dir, "status")
    if as_json:
        click.echo(json.dumps(now))
        return
    click.secho(f"{now['device_id']}: {status_words.headline(now)}", bold=True)
    for alarm in status_words.alarms(now):
        click.secho(f"{'ALARM':<13}{alarm}", fg="red", bold=True)
    rows = {} if now["alarms"] else {"Alarms": "none"}
    for name, text in (rows | status_words.details(now) | {"Running": span(now["t"])}).items():
        click.echo(f"{name:<13}{text}")
