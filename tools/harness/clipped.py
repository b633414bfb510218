"""A live monitor that keeps clips, and the replay of each."""

import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from apnea_edge.monitor.locating import Locating
from apnea_edge.monitor.parts import clips
from apnea_edge.monitor.replay import Replay
from apnea_edge.outputs.clips import folder
from apnea_edge.outputs.clips.file import ClipFile
from apnea_edge.signals import Frame

from .rig import Rig
from .timeline import Timeline


class Clipped(Rig):
    def __init__(self, state_dir: Path, **settings: Any) -> None:
        super().__init__(state_dir, **{"history": {"alarm_clips": True}} | settings)
        self.wall = time.time()  # or its clips would be too old to keep
        self.service.pipeline.use_locator(Locating())
        clips.attach(self.service)

    def watch(self, frames: Iterable[Frame], then_s: float = 0) -> dict[str, Path]:
        """To the end, and give the latest clip of each alarm."""
        with self.service.resources:
            self.play(frames)
            self.wait(then_s)
        state_dir = self.service.state_dir
        kept = reversed(folder.kept(state_dir))
        return {each.alarm: state_dir / folder.FOLDER / each.name for each in kept}


def replayed(path: Path) -> Timeline:
    replay = Replay(ClipFile(path))
    replay.pipeline.use_locator(Locating())
    return Timeline(replay.run(replay.frames()))


def lateness_s(path: Path) -> float | None:
    """Of the clip's alarm in its replay. None if the replay does not raise it."""
    alarm = ClipFile(path).clip.alarm
    raised = replayed(path).raised(alarm.name)
    return None if raised is None else round(raised - alarm.t, 1)
