"""Asks the running monitor."""

from pathlib import Path
from typing import Any

import click

from ...outputs.control_socket import NoAnswer, NoMonitor
from ...outputs.control_socket import ask as ask_socket


def ask(state_dir: Path, question: str) -> Any:
    """A monitor that is down or stuck ends the command with exit status 1."""
    try:
        return ask_socket(state_dir, question)
    except (NoMonitor, NoAnswer) as error:
        raise click.ClickException(str(error)) from None
