"""Plays a labelled video through the monitor, and keeps what each method needs of each apnea."""

import hashlib
import pickle
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from apnea_edge.events import Cause, Event, RespiratoryEvent, Summary
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.scoring.cause.paradox import cuts, motion_of, period_of
from apnea_edge.scoring.cause.rule import Features, features_of
from apnea_edge.scoring.cause.stage import CauseStage
from apnea_edge.scoring.respiratory import RespiratoryStage
from apnea_edge.settings.profiles import Profile
from apnea_edge.settings.schema import Settings
from apnea_edge.signals import TICK_HZ, Floats, Frame, Observation
from apnea_edge.vision.chest.torso import WEDGES
from apnea_edge.vision.video import VideoFrontEnd

from .layers import FRAMES, POOLED

TICKS_A_FLOW = {"adult": 5, "infant": 2}  # the paper's 2 a second would alias an infant's breath
LEAD = FRAMES // 2  # flow frames on each side of an apnea


class Label(NamedTuple):
    start: float
    end: float
    cause: Cause
    marks: Floats | None = None  # x and y of the chest and of the abdomen, from -1 to 1
    tags: tuple[str, ...] = ()


class Video(NamedTuple):
    name: str
    profile: Profile
    labels: list[Label]
    frames: Callable[[], Iterable[Frame]]
    identity: str  # changes when the frames do


class Case(NamedTuple):
    label: Label
    subject: str
    flow: Floats  # pixels a frame, shaped (frames, 2, rows, columns), with LEAD on each side
    centres: Floats  # as `marks`, but estimated
    evidence: list[Features]


class Study(NamedTuple):
    name: str
    profile: Profile
    labels: list[Label]
    parts: Floats
    flows: list[Floats]
    wedges: list[Floats]  # where they lay when each apnea ended
    scored: list[RespiratoryEvent]  # what the monitor found unaided

    def cases(self) -> list[Case]:
        return [
            Case(
                label,
                self.name,
                flow,
                self._halves(label, wedges),
                features_of(self.parts, label.start, label.end, self.profile),
            )
            for label, flow, wedges in zip(self.labels, self.flows, self.wedges, strict=True)
        ]

    def _halves(self, label: Label, wedges: Floats) -> Floats:
        first, last = round(label.start * TICK_HZ), round(label.end * TICK_HZ)
        period_s = period_of(self.parts[:, max(0, first - 60 * TICK_HZ) : last], self.profile)
        waist = motion_of(np.nan_to_num(self.parts[:, first:last]), period_s).waist
        return np.asarray(cuts(WEDGES)[waist] @ wedges * (2 / WEDGES))


def study(video: Video, work: Path) -> Study:
    """Cached in `work`. Empty that after a change to the detector."""
    key = hashlib.sha256(repr((video.profile, video.labels, video.identity)).encode()).hexdigest()
    path = work / "studies" / f"{video.name}-{key[:12]}.pickle"
    if not path.exists():
        print(f"watching {video.name}", file=sys.stderr)
        watched = pickle.dumps(_watch(video))
        path.parent.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".part").write_bytes(watched)
        path.with_suffix(".part").replace(path)
    cached: Study = pickle.loads(path.read_bytes())
    return cached


def _watch(video: Video) -> Study:
    pipeline = Pipeline(Settings(profile=video.profile.name))
    recorder = _Recorder(pipeline, video.labels)
    pipeline.add_stage(recorder)
    pipeline.add_stage(CauseStage(RespiratoryStage(video.profile), video.profile))
    scored = [each for each in pipeline.run(video.frames()) if isinstance(each, RespiratoryEvent)]
    if late := [label for label in video.labels if label.end > pipeline.t]:
        sys.exit(f"{video.name}: the apnea at {late[0].start:g} s runs past the end of the video")
    flows = [flow.astype(np.float16) for flow in recorder.flows]
    parts = np.array(recorder.parts).T
    return Study(video.name, video.profile, video.labels, parts, flows, recorder.wedges, scored)


class _Recorder:
    def __init__(self, pipeline: Pipeline, labels: list[Label]) -> None:
        self._pipeline, self._every = pipeline, TICKS_A_FLOW[pipeline.profile.name]
        spans = np.array([(label.start, label.end) for label in labels]).reshape(-1, 2)
        self._spans = np.round(spans * TICK_HZ / self._every).astype(int) + np.array([-LEAD, LEAD])
        self.flows = [np.zeros((b - a, 2, *POOLED), np.float32) for a, b in self._spans]
        self.wedges: list[Floats] = [np.zeros((WEDGES, 2))] * len(labels)
        self.parts: list[Sequence[float]] = []

    def observe(self, seen: Observation, events: Sequence[Event]) -> list[Event]:
        frame, front_end = len(self.parts) // self._every, self._pipeline.front_end
        self.parts.append(seen.torso or [np.nan] * WEDGES)
        for index in np.flatnonzero((self._spans[:, 0] <= frame) & (frame < self._spans[:, 1])):
            if seen.fresh and isinstance(front_end, VideoFrontEnd):
                shifts = front_end.motion.in_pixels(front_end.motion.step, floor=1)
                self.flows[index][frame - self._spans[index, 0]] += [
                    cv2.resize(each, POOLED[::-1], interpolation=cv2.INTER_AREA) for each in shifts
                ]
                self.wedges[index] = front_end.torso.centres
        return []

    def finish(self, summary: Summary) -> tuple[list[Event], Summary]:
        return [], summary
