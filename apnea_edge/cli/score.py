import logging
from pathlib import Path
from typing import Any

import click
import msgspec

from ..events import Summary
from ..outputs.words import plain
from ..recordings.polygraphy.recording import read_recording
from ..scoring.recorded.events import Readings, score_recording
from ..scoring.scorer import Rule
from ..settings.profiles import PROFILES, ProfileName
from .common import options, scoring_options
from .common.printing import print_words

log = logging.getLogger(__name__)

LINES_AT_ONCE = 10_000


@click.command()
@click.argument("path", metavar="SIGNALS", type=click.Path(path_type=Path))
@options.profile
@click.option(
    "--effort-channel",
    metavar="LABEL",
    multiple=True,
    help="If its label is unusual. Give it twice to add up two belts.",
)
@scoring_options.options
@click.option(
    "--rule",
    type=click.Choice(["adaptive", "published"]),
    default="adaptive",
    show_default=True,
    help="published is the fixed threshold of Coronel et al., for comparison.",
)
@options.as_json
def score(
    path: Path,
    profile: ProfileName,
    effort_channel: tuple[str, ...],
    rule: str,
    as_json: bool,
    **given: Any,
) -> None:
    """Find the breaths, apneas and hypopneas in recorded signals, as EDF or CSV."""
    extras, sleeper = scoring_options.ScoringOptions(**given), PROFILES[profile]
    own_spo2 = None if extras.spo2 else extras.spo2_channel
    effort, spo2, pulse, clock, taken = read_recording(
        path, sleeper, effort_channel, own_spo2, with_oximetry=not extras.spo2
    )
    readings = extras.readings(clock, len(spo2), taken) or Readings(spo2, pulse)
    stages = extras.stages(clock, len(spo2))
    choices = (f"{name}: {taken.get(name, 'none')}" for name in ("effort", "SpO2", "pulse"))
    click.echo(plain(f"Channels  {'; '.join(choices)}"), err=as_json)
    scoring = Rule(extras.desaturation)
    if rule == "published":
        from ..papers.coronel import published_falls  # SciPy is slow to load

        scoring = scoring._replace(published=published_falls)
    events = score_recording(effort, readings, sleeper, scoring, stages)
    summary = events[-1]
    if isinstance(summary, Summary) and summary.rate_bpm and not summary.breaths:
        log.warning("%s is too noisy to time each breath: the rate is from its spectrum", path)
    if as_json:
        for at in range(0, len(events), LINES_AT_ONCE):
            lines = msgspec.json.Encoder().encode_lines(events[at : at + LINES_AT_ONCE])
            click.echo(lines, nl=False)
    else:
        for event in events:
            print_words(event)
