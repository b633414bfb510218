import time
from contextlib import suppress
from pathlib import Path

import click
from rich.console import Console
from rich.live import Live

from ..outputs.control_socket import NoAnswer, NoMonitor, ask
from .common import client, options
from .common.dashboard import dashboard, lost

EVERY_S = 0.25
PATIENCE_S = 2  # for an answer, before the screen says that it has none


@click.command()
@options.state_dir
def watch(state_dir: Path) -> None:
    """Follow the breathing, live. Ctrl-C leaves the monitor running."""
    console, first = Console(highlight=False), client.ask(state_dir, "watch")
    if not console.is_terminal or console.is_dumb_terminal:
        console.print(dashboard(first, console))
        return
    with (
        suppress(KeyboardInterrupt),
        Live(console=console, screen=True, auto_refresh=False) as live,
    ):
        while True:
            try:
                view = dashboard(ask(state_dir, "watch", PATIENCE_S), console)
            except (NoMonitor, NoAnswer) as error:
                view = lost(str(error))
            live.update(view, refresh=True)
            time.sleep(EVERY_S)
