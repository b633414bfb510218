"""The `--report` and `--edf` of `analyze`."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import click

from ...errors import InputError
from ...events import Event, Summary
from ...monitor.pipeline import Pipeline
from ...outputs.night import Night
from ...outputs.traces import Point, joined
from ...outputs.waveform import Waveform
from .exports import Output, export

report = click.option("--report", type=Output(".html", ".htm"), help="Also write a web page.")
edf = click.option("--edf", type=Output(".edf"), help="Also write the waveform and events as EDF+.")


def reported(
    events: Iterable[Event],
    pipeline: Pipeline,
    inputs: Sequence[Path | None],
    report: Path | None,
    edf: Path | None,
) -> Iterator[Event]:
    """Pass on the events of a pipeline that is yet to run, and then write the files.

    The first input gives the night its name.
    """
    if not (report or edf):
        yield from events
        return
    given = [each for each in inputs if each and each.exists()]
    for output in (report, edf):
        if output and output.exists() and any(map(output.samefile, given)):
            raise InputError(f"{output} is also an input, and would be written over")
    points: list[Point] = []
    kept: list[Event] = []
    pipeline.add_stage(Waveform(points.append))
    for event in events:
        kept.append(event)
        yield event
    [summary] = (each for each in kept if isinstance(each, Summary))
    night = Night(given[0].name, pipeline.profile, summary.duration_s, kept, joined(points))
    export(night, report, edf)
