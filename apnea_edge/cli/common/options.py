"""Options that several commands share."""

import os
from pathlib import Path

import click

SERVICE_STATE_DIR = Path("/var/lib/apnea-edge")


def default_state_dir() -> Path:
    """The installed service's, or else this user's."""
    if SERVICE_STATE_DIR.is_dir():
        return SERVICE_STATE_DIR
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state") / "apnea-edge"


state_dir = click.option(
    "--state-dir",
    type=click.Path(file_okay=False, path_type=Path),
    default=default_state_dir,
    help="Where the monitor keeps its history and its socket.",
)
profile = click.option(
    "--profile",
    type=click.Choice(["infant", "adult"]),
    default="infant",
    show_default=True,
    help="Who is watched. It sets the range of rates.",
)
crib = click.option(
    "--crib",
    type=float,
    nargs=4,
    metavar="X Y W H",
    help="The crib's outline, as fractions of the frame. Breathing is sought only inside it.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON event a line.")
