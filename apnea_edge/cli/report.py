from datetime import datetime, timedelta
from pathlib import Path

import click

from ..outputs.history import database
from ..outputs.history.recall import recall
from .common import options
from .common.exports import Output, export

MAX_HOURS = 24


@click.command()
@click.option("--html", type=Output(".html", ".htm"), help="The page. [default: night-DATE.html]")
@click.option("--csv", type=Output(".csv"), help="Every event, for a spreadsheet.")
@click.option("--edf", type=Output(".edf"), help="The waveform and events, as EDF+.")
@click.option(
    "--hours",
    type=click.IntRange(1, MAX_HOURS),
    default=12,
    show_default=True,
    help="How far to go back.",
)
@click.option(
    "--until",
    type=click.DateTime(["%H:%M", "%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M"]),
    metavar="'[YYYY-MM-DD] HH:MM'",
    help="When the night ended, in local time. [default: the end of the history]",
)
@options.state_dir
def report(
    html: Path | None,
    csv: Path | None,
    edf: Path | None,
    hours: int,
    until: datetime | None,
    state_dir: Path,
) -> None:
    """Write a night from the history as a web page, CSV or EDF+."""
    with database.read(state_dir) as file:
        night = recall(file, 3600 * hours, _unix_time(until) if until else None)
    if not (html or csv or edf):
        html = Path(f"night-{night.local_time(0):%Y-%m-%d}.html")
    export(night, html, edf, csv)


def _unix_time(given: datetime) -> float:
    """A time without a date is the last time that the clock showed it."""
    if given.year == 1900:
        now = datetime.now()
        given = datetime.combine(now, given.time())
        given -= timedelta(days=given > now)
    try:
        return given.timestamp()
    except (ValueError, OverflowError):
        raise click.BadParameter("that year is out of range", param_hint="--until") from None
