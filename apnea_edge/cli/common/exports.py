"""Writes a night to the files that were asked for."""

import os
from pathlib import Path

import click

from ...errors import InputError
from ...outputs.night import Night
from ...outputs.words import plain


class Output(click.ParamType[Path]):
    """A file to write. Its ending is checked, so that a slip cannot write over a recording."""

    def __init__(self, *endings: str) -> None:
        self.name, self._endings = f"FILE{endings[0]}", endings

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return self.name

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> Path:
        path = Path(value)
        if not path.name.lower().endswith(self._endings):
            self.fail(f"the name must end in {' or '.join(self._endings)}")
        if not os.path.isdir(path.parent):
            self.fail(f"there is no folder {plain(str(path.parent))}")
        if os.path.isdir(path) or not os.access(
            path if os.path.exists(path) else path.parent, os.W_OK
        ):
            self.fail(f"{plain(str(path))} cannot be written")
        return path


def export(
    night: Night, html: Path | None = None, edf: Path | None = None, csv: Path | None = None
) -> None:
    if html:
        from ...outputs.report import as_html

        save(html, as_html(night))
    if csv:
        from ...outputs.spreadsheet import as_csv

        save(csv, as_csv(night))
    if edf:
        from ...outputs.edf import as_edf

        save(edf, as_edf(night))


def save(path: Path, data: bytes) -> None:
    """Whole, or not at all."""
    partial = path.with_name(f".apnea-edge-{os.getpid()}.part")
    try:
        partial.write_bytes(data)
        partial.replace(path)
    except OSError as error:
        if os.path.exists(partial):
            partial.unlink()
        raise InputError(f"{path}: {error.strerror}") from None
    click.echo(f"Wrote {plain(str(path))}", err=True)
