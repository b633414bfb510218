"""Short runs for `doctor` and `snapshot`. They sound, publish and save nothing."""

import time
from pathlib import Path
from typing import Any, NamedTuple

from ..devices.cameras.stream import OPEN_S
from ..diagnostics.picture import Picture
from ..settings.profiles import PROFILES, ProfileName
from ..settings.schema import Settings
from ..sim import Crib
from .loop import Loop
from .parts import locator
from .parts.camera import sources
from .parts.camera.reader import OPENING
from .pipeline import Pipeline
from .service import Service
from .status import Status

LONGEST_BREATHS = 6  # to wait for breathing
NO_FRAME_S = 10  # unless the camera is still waking
LOAD_VIDEO_S, LOAD_PATIENCE_S = 10, 20


class Look(NamedTuple):
    status: dict[str, Any]
    picture: Picture | None


def look(settings: Settings, loop: Loop | None = None) -> Look:
    """Watch through the camera until breathing is found, or would have been."""
    service = Service(settings, Path(), loop or Loop(), Pipeline(settings))
    status = Status(service)
    patience_s = LONGEST_BREATHS * service.pipeline.profile.longest_breath_s
    give_up_at = patience_s

    def judge(now: float) -> None:
        nonlocal give_up_at
        if not service.frames:
            give_up_at = now + patience_s
            waking = status.now()["parts"]["camera"]["problem"] == OPENING
            if now > (OPEN_S + 2 if waking else NO_FRAME_S):
                service.loop.stop()
        elif service.pipeline.state.rate_bpm or now > give_up_at:
            service.loop.stop()

    with service.resources:
        sources.attach(service)
        locator.attach(service)
        service.loop.start_over()
        service.loop.every(0.5, judge)
        service.loop.run()
        return Look(status.now(), status.picture())


def load(size: tuple[int, int], fps: float, name: ProfileName) -> float:
    """The share of one core that the pipeline takes here, on a simulated crib."""
    profile = PROFILES[name]
    rate_bpm = (profile.min_rate_bpm * profile.max_rate_bpm) ** 0.5
    crib = Crib(size=size, fps=fps, rate_bpm=rate_bpm, motion_px=size[0] / 500)
    pipeline, cpu_s, frames = Pipeline(Settings(profile=name)), 0.0, 0
    give_up_at = time.monotonic() + LOAD_PATIENCE_S
    for frame in crib.breathes(LOAD_VIDEO_S).frames():
        began = time.thread_time()
        pipeline.feed(frame)
        cpu_s, frames = cpu_s + time.thread_time() - began, frames + 1
        if time.monotonic() > give_up_at:
            break
    return cpu_s * fps / frames
