import json
from pathlib import Path

import click

from ..diagnostics.bundle import bundle as pack
from ..diagnostics.checks import Finding
from ..diagnostics.examination import Examination
from ..monitor import dry_run
from ..outputs.words import plain
from .common import camera, options
from .common.exports import Output, save

COLOURS = {"ok": "green", "warn": "yellow", "fail": "red", "skip": None}


@click.command()
@camera.config
@camera.source
@click.option("--sound", is_flag=True, help="Play each alarm's sound once.")
@click.option(
    "--bundle",
    type=Output(".zip"),
    is_flag=False,
    flag_value="apnea-edge-bundle.zip",
    help="Also pack the findings, logs and settings, without secrets or pictures.",
)
@options.state_dir
@click.option("--json", "as_json", is_flag=True, help="Print one JSON finding a line.")
def doctor(
    config: Path | None,
    source: str | None,
    sound: bool,
    bundle: Path | None,
    state_dir: Path,
    as_json: bool,
) -> None:
    """Check every part, and say what to do about each failure."""
    examination, findings = Examination(state_dir, sound, camera.look, dry_run.load), []
    for finding in examination.findings(config, source):
        findings.append(finding)
        click.echo(json.dumps(finding._asdict()) if as_json else _in_words(finding))
    if bundle:
        save(bundle, pack({"doctor": [each._asdict() for each in findings]} | examination.tables))
    if any(each.verdict == "fail" for each in findings):
        raise click.exceptions.Exit(1)


def _in_words(finding: Finding) -> str:
    verdict = click.style(f"{finding.verdict:<6}", fg=COLOURS[finding.verdict])
    advice = f"\n{'':<16}{finding.advice}" if finding.advice else ""
    return f"{verdict}{finding.check:<10}{plain(finding.found)}{advice}"
