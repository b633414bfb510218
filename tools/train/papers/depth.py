"""Train a graph classifier from depth recordings and your labels for their 10 s windows."""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import click
import msgspec
import numpy as np

from apnea_edge.cli.common import depth_options, options
from apnea_edge.errors import InputError
from apnea_edge.papers.yang.classifier import GraphClassifier
from apnea_edge.papers.yang.windows import MAX_WINDOWS, Example, Model, arrays
from apnea_edge.recordings.polygraphy.table import Table, words
from apnea_edge.settings.profiles import ProfileName
from apnea_edge.settings.schema import Settings

from ._yang_windows import measure

ABNORMAL = {"normal": False, "abnormal": True, "apnea": True, "hypopnea": True}
COLUMNS = ("start s", "label")
MIN_EACH = 3


def read_labels(path: Path) -> dict[float, bool]:
    """Whether the window that starts at each time is abnormal."""
    table = Table(path, lambda row: set(COLUMNS) <= set(map(words, row)), "start_s and label")
    columns = [list(map(words, table.labels)).index(name) for name in COLUMNS]
    cells, names = table.cells(columns)
    labels: dict[float, bool] = {}
    for cell, start, name in zip(cells, table.numbers(cells, columns[0]), names, strict=True):
        if not 0 <= start < np.inf:
            raise InputError(f"{path}: {cell!r} is not a number of seconds from the start")
        abnormal = ABNORMAL.get(words(name).replace("noea", "nea"))
        if abnormal is None:
            raise InputError(f"{path}: the label {name!r} is none of {', '.join(ABNORMAL)}")
        if labels.setdefault(round(float(start), 1), abnormal) != abnormal:
            raise InputError(f"{path}: the window at {cell} s has two different labels")
    return labels


def examples(
    recording: Path,
    labels: dict[float, bool],
    depth: depth_options.DepthOptions,
    settings: Settings,
) -> Iterator[Example]:
    measured = measure(depth.open(recording)[0], settings, labels)
    if missed := [f"{start:g}" for start in labels if start not in measured]:
        click.echo(f"{recording}: no chest was seen throughout at {', '.join(missed)} s", err=True)
    for start, variances in measured.items():
        yield Example(tuple(variances.tolist()), labels[start])


@click.command(help=__doc__)
@click.argument("paths", metavar="RECORDING LABELS.csv...", nargs=-1, type=Path)
@click.option("--output", type=Path, required=True, help="The classifier's file, as JSON.")
@click.option("--plain", is_flag=True, help="Trust every label. The default allows for mistakes.")
@options.profile
@partial(depth_options.options, analysis=False)
def train(
    paths: tuple[Path, ...], output: Path, plain: bool, profile: ProfileName, **given: Any
) -> None:
    if not paths or len(paths) % 2:
        raise InputError("give each recording, followed by its labels")
    if output.resolve() in map(Path.resolve, paths):
        raise InputError(f"{output} is one of the inputs")
    labels = [read_labels(path) for path in paths[1::2]]
    if sum(map(len, labels)) > MAX_WINDOWS:
        raise InputError(f"a classifier takes at most {MAX_WINDOWS} windows")
    depth, windows = depth_options.DepthOptions(**given), list[Example]()
    for recording, labelled in zip(paths[::2], labels, strict=True):
        windows += examples(recording, labelled, depth, depth.settings(Settings(profile=profile)))
    abnormal = sum(window.abnormal for window in windows)
    counts = f"{len(windows) - abnormal} normal and {abnormal} abnormal windows"
    if min(abnormal, len(windows) - abnormal) < MIN_EACH:
        raise InputError(f"{counts} were measured, and it takes {MIN_EACH} of each")
    best = GraphClassifier.trained(*arrays(windows), robust=not plain)
    output.write_bytes(msgspec.json.encode(Model(1, profile, best.sigma, best.gamma, windows)))
    click.echo(f"{output}: {counts}; σ = {best.sigma:g}, γ = {best.gamma:g}")


def main() -> None:
    try:
        train(prog_name="python -m tools.train depth")
    except (InputError, OSError) as error:
        click.echo(error, err=True)
        sys.exit(2)
