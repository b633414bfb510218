"""The Python interface, which the package itself exports."""

from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..events import Event
from ..frames.pace import warning_if_slow
from ..frames.pixels import fitted
from ..recordings.video_night import VideoNight
from ..scoring.cause.stage import respiratory_stage
from ..settings.profiles import PROFILES, ProfileName
from ..settings.schema import Settings
from ..signals import Frame
from .locating import Locating
from .pipeline import Pipeline

File = str | PathLike[str]


class Monitor:
    """Turns your own frames into events."""

    def __init__(self, *, profile: ProfileName = "infant") -> None:
        if profile not in PROFILES:
            raise InputError(f"the profile must be 'infant' or 'adult', not {profile!r}")
        self._pipeline = Pipeline(Settings(profile=profile))
        self._pipeline.use_locator(Locating())
        self._pipeline.add_stage(respiratory_stage(self._pipeline.profile, 3, None))
        self._origin: float | None = None
        self._finished = False

    def feed(self, frame: NDArray[np.uint8], t: float, *, keyframe: bool = False) -> list[Event]:
        """Take a grey or BGR frame, seen at `t` seconds on any clock that never goes back.

        The events' own `t` counts from the first call. Pass on `keyframe` from a decoder.
        """
        if not isinstance(frame, np.ndarray) or frame.dtype != np.uint8 or not frame.size:
            raise InputError("a frame must be a NumPy array of uint8")
        if frame.ndim < 2 or frame.shape[2:] not in ((), (3,)):
            raise InputError(f"a frame must be grey or BGR, not shaped {frame.shape}")
        grey = cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY) if frame.ndim == 3 else frame
        grey = grey if grey.strides[1] == 1 else np.ascontiguousarray(grey)
        grey = fitted(grey)
        return self._pipeline.feed(Frame(self._since_start(t), grey, keyframe))

    def idle(self, t: float) -> list[Event]:
        """Say that `t` has come with no frame, so that a dead camera raises its alarm."""
        return self._pipeline.idle(self._since_start(t))

    def finish(self) -> list[Event]:
        """The events still pending, and last the summary."""
        self._check_open()
        self._finished = True
        return self._pipeline.finish()

    def _since_start(self, t: float) -> float:
        self._check_open()
        if self._origin is None and np.isfinite(t):
            self._origin = float(t)
        return float(t) - (self._origin or 0)

    def _check_open(self) -> None:
        if self._finished:
            raise InputError("this monitor has finished: make a new one")


def analyze(
    path: File | Sequence[File], *, profile: ProfileName = "infant", fps: float | None = None
) -> Iterator[Event]:
    """The events of a video, or of a folder or list of them, as `analyze --json` prints them.

    `fps` is the frame rate of a raw stream that states none.
    """
    pipeline = Monitor(profile=profile)._pipeline
    paths = [path] if isinstance(path, str | PathLike) else path
    night = VideoNight([Path(each) for each in paths], fps)
    return pipeline.run(warning_if_slow(night, pipeline.profile))
