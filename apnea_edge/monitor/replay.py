"""Plays an alarm's clip through a new pipeline, with the settings and commands of the time."""

from collections.abc import Iterable, Iterator

from ..events import Box, Event
from ..outputs.clips.file import ClipFile
from ..outputs.clips.packing import unpacked
from ..settings.profiles import ProfileName
from ..settings.schema import PanTiltSettings, Settings
from ..signals import TICK_HZ, Frame
from .pipeline import Pipeline


class Replay:
    """A profile or an outline takes the place of the clip's own, to see if it would have helped."""

    def __init__(
        self, file: ClipFile, profile: ProfileName | None = None, crib: Box | None = None
    ) -> None:
        self._file, self._clip, self._crib = file, file.clip, crib
        turns = PanTiltSettings(enabled=file.clip.pan_tilt)
        profile = profile or file.clip.profile
        self.pipeline = Pipeline(Settings(profile=profile, alarms=file.clip.alarms, pan_tilt=turns))
        self.duration_s = file.clip.duration_s

    def frames(self) -> Iterator[Frame]:
        for number, shot in enumerate(self._clip.shots):
            yield unpacked(shot, self._file.pictures(number))

    def run(self, frames: Iterable[Frame]) -> Iterator[Event]:
        """Takes its own `frames`, which the caller may wrap to show progress."""
        commands = list(self._clip.commands)
        for shot, frame in zip(self._clip.shots, frames, strict=True):
            while commands and commands[0][0] + 1.5 / TICK_HZ <= shot.t:
                yield from self.pipeline.command(commands.pop(0)[1], "monitor")
            self._outline(self._crib or shot.crib)
            yield from self.pipeline.feed(frame)
        yield from self.pipeline.idle(self.duration_s)  # a dead camera sends nothing
        yield from self.pipeline.finish()

    def _outline(self, crib: Box | None) -> None:
        before = self.pipeline.crib
        if self._clip.pan_tilt and crib and before and crib[2:] == before[2:]:  # the servos turned
            self.pipeline.move_crib(crib)
        elif crib != before:
            self.pipeline.redraw_crib(crib)
