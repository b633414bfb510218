"""A depth camera in place of an ordinary one."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

from ....devices.cameras.camera import Camera
from ....devices.cameras.stream import V4L2_PATHS, depth_camera
from ....errors import InputError
from ....recordings.depth import depth_recording
from ....settings.schema import Settings
from ....signals import Frame
from ....sim.depth_scenarios import DEPTH_SCENARIOS
from ....vision.depth.front_end import DepthFrontEnd
from ...pipeline import FrontEndMaker

CHOICES = "/dev/videoN, a lossless 16-bit video, a folder of PNGs or sim:NAME"


def front_end(settings: Settings) -> FrontEndMaker:
    return partial(DepthFrontEnd, settings=settings.depth)


def source(name: str) -> Camera | Iterable[Frame]:
    if name.startswith(V4L2_PATHS):
        return depth_camera(name)
    if name.startswith("sim:"):
        if name[4:] not in DEPTH_SCENARIOS:
            choices = ", ".join(DEPTH_SCENARIOS)
            raise InputError(f"no depth scenario {name[4:]!r}; choose from {choices}")
        return DEPTH_SCENARIOS[name[4:]]().frames()
    # A mistyped address may hold a password, so it is not quoted.
    if not name or not Path(name).exists():
        raise InputError(f"no such depth source: it must be {CHOICES}")
    return depth_recording(Path(name))
