"""Options in; words out. Each module here is the command of its name."""

import logging
import os
import pkgutil
import sys
from importlib import import_module

import click

from ..errors import InputError


class Commands(click.Group):
    """Imports a command only when it is run, so that `status` does not wait for OpenCV."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [each.name for each in pkgutil.iter_modules(__path__) if not each.ispkg]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = getattr(import_module(f"{__name__}.{cmd_name}"), cmd_name)
        return command


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="apnea-edge")
def commands() -> None:
    """An open crib monitor. It is not a medical device."""


def main() -> None:
    # The matrices here are small: more threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    logging.addLevelName(logging.WARNING, "warning")
    logging.basicConfig(format="apnea-edge: %(levelname)s: %(message)s")
    try:
        sys.exit(commands.main(prog_name="apnea-edge", standalone_mode=False))
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
    except (click.ClickException, InputError) as error:
        text = error.format_message() if isinstance(error, click.ClickException) else str(error)
        click.echo(f"apnea-edge: {' '.join(text.splitlines())}", err=True)
        sys.exit(getattr(error, "exit_code", 2))
    except MemoryError:
        click.echo("apnea-edge: there is not enough memory for this input", err=True)
        sys.exit(2)
    except click.Abort:
        sys.exit(130)
