"""Plays a labelled video through the monitor, and keeps what its rule needs of each apnea."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from apnea_edge.events import Event, RespiratoryEvent, Summary
from apnea_edge.scoring.cause.rule import Features, features_of
from apnea_edge.scoring.cause.stage import CauseStage
from apnea_edge.scoring.respiratory import RespiratoryStage
from apnea_edge.settings.profiles import Profile
from apnea_edge.signals import Floats, Observation
from apnea_edge.vision.chest.torso import WEDGES
from tools.harness.timeline import new_pipeline

from .videos import Label, Video


class Case(NamedTuple):
    label: Label
    subject: str
    evidence: list[Features]


class Study(NamedTuple):
    name: str
    profile: Profile
    labels: list[Label]
    parts: Floats
    scored: list[RespiratoryEvent]  # what the monitor found unaided

    def cases(self) -> list[Case]:
        return [
            Case(label, self.name, features_of(self.parts, label.start, label.end, self.profile))
            for label in self.labels
        ]


def study(video: Video, work: Path) -> Study:
    """Cached in `work`. Empty its folder `watched` after a change to the detector."""
    return video.cached(_watch, work / "watched")


def _watch(video: Video) -> Study:
    pipeline, recorder = new_pipeline(video.profile.name), _Recorder()
    pipeline.add_stage(recorder)
    pipeline.add_stage(CauseStage(RespiratoryStage(video.profile), video.profile))
    scored = [each for each in pipeline.run(video.frames()) if isinstance(each, RespiratoryEvent)]
    video.check_length(pipeline.t)
    return Study(video.name, video.profile, video.labels, np.array(recorder.parts).T, scored)


class _Recorder:
    def __init__(self) -> None:
        self.parts: list[Sequence[float]] = []

    def observe(self, seen: Observation, events: Sequence[Event]) -> list[Event]:
        self.parts.append(seen.torso or [np.nan] * WEDGES)
        return []

    def finish(self, summary: Summary) -> tuple[list[Event], Summary]:
        return [], summary
