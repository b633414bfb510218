"""The options that bring SpO2 and sleep stages to a recording, for `analyze` and `score`."""

import logging
from collections.abc import Callable
from math import inf, isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeVar

import click
import numpy as np

from ...errors import InputError
from ...outputs.words import span
from ...recordings.polygraphy.clock import Clock, read_clock
from ...scoring.cause.stage import respiratory_stage
from ...scoring.recorded.events import Readings
from ...settings.schema import OximeterSettings
from ...sleep_stages import Hypnogram

if TYPE_CHECKING:  # `score` has no use for OpenCV, which maps 170 MB
    from ...monitor.pipeline import Pipeline

log = logging.getLogger(__name__)

Command = TypeVar("Command", bound=Callable[..., Any])


class ScoringOptions(NamedTuple):
    """The values of `options`."""

    spo2: Path | None
    spo2_channel: str | None
    spo2_offset: float | None
    hypnogram: Path | None
    start: Clock | None
    desaturation: Literal[3, 4]

    @classmethod
    def taken_from(cls, given: dict[str, Any]) -> "ScoringOptions":
        """Removes its own from the options of a command."""
        return cls(*map(given.pop, cls._fields))

    def add_stages(self, pipeline: "Pipeline", duration_s: float | None) -> None:
        """Score a video as a live monitor would."""
        if readings := self.readings(None, duration_s or inf):
            pipeline.add_oximeter(OximeterSettings(), readings.at)
        stages = self.stages(None, duration_s or inf)
        pipeline.add_stage(respiratory_stage(pipeline.profile, self.desaturation, stages))

    def readings(
        self, clock: Clock | None, duration_s: float, taken: dict[str, str] | None = None
    ) -> Readings | None:
        """Adds the labels of the channels that it reads to `taken`."""
        if self.spo2 is None:
            if self.spo2_offset is not None:
                raise InputError("--spo2-offset needs --spo2")
            return None
        from ...recordings.polygraphy.recording import read_oximetry

        _, spo2, pulse, its_clock, labels = read_oximetry(self.spo2, self.spo2_channel)
        offset_s = self.spo2_offset
        if offset_s is None:
            offset_s = self._offset(self.spo2, its_clock, clock)
        if not isfinite(offset_s) or not -len(spo2) < offset_s < duration_s:
            raise _apart(self.spo2, offset_s, "--start or --spo2-offset")
        times = offset_s + np.flatnonzero(np.isfinite(spo2))
        _warn_if_partial(self.spo2, ((times >= 0) & (times < duration_s)).sum(), duration_s)
        if taken is not None:
            taken |= {name: f"{label} of {self.spo2.name}" for name, label in labels.items()}
        return Readings(spo2, pulse, offset_s)

    def stages(self, clock: Clock | None, duration_s: float) -> Hypnogram | None:
        if self.hypnogram is None:
            return None
        from ...recordings.polygraphy.hypnogram import read_hypnogram

        (onsets_s, stages), its_clock = read_hypnogram(self.hypnogram)
        onsets_s = onsets_s + self._offset(self.hypnogram, its_clock, clock)
        if onsets_s[1] >= duration_s or onsets_s[-1] <= 0:
            raise _apart(self.hypnogram, onsets_s[1], "--start")
        staged_s = min(onsets_s[-1], duration_s) - max(onsets_s[1], 0)
        _warn_if_partial(self.hypnogram, staged_s, duration_s)
        return Hypnogram(onsets_s, stages)

    def _offset(self, path: Path, its_clock: Clock | None, clock: Clock | None) -> float:
        clock = self.start or clock
        if its_clock and clock:
            return its_clock.since(clock)
        if its_clock:
            log.warning(
                "%s begins at %s, and so, it is assumed, does the recording: else give --start",
                path,
                its_clock,
            )
        return 0


def _warn_if_partial(path: Path, covered_s: float, duration_s: float) -> None:
    if covered_s < (0.8 * duration_s if isfinite(duration_s) else 1):
        log.warning("%s covers only %s of the recording", path, span(covered_s))


def _apart(path: Path, offset_s: float, remedy: str) -> InputError:
    when = f"{abs(offset_s):.0f} s {'before' if offset_s < 0 else 'after'}"
    return InputError(f"{path} begins {when} the recording, and the two never meet: see {remedy}")


def options(command: Command) -> Command:
    """Adds the options that `ScoringOptions` holds."""
    file = click.Path(path_type=Path, dir_okay=False)
    for option in reversed(
        [
            click.option("--spo2", type=file, help="An oximeter's export, as CSV or EDF."),
            click.option("--spo2-channel", metavar="LABEL", help="If its label is unusual."),
            click.option(
                "--spo2-offset",
                type=float,
                metavar="SECONDS",
                help="How long after the recording the export begins. It overrides the clocks.",
            ),
            click.option("--hypnogram", type=file, help="Sleep stages, as EDF+ or CSV."),
            click.option(
                "--start",
                type=read_clock,
                metavar="TIME",
                help="When the recording began, such as 22:30:05, to line the files up by.",
            ),
            click.option(
                "--desaturation",
                type=click.Choice([3, 4]),
                default=3,
                show_default=True,
                help="The fall in SpO2, in points, that confirms an event.",
            ),
        ]
    ):
        command = option(command)
    return command
