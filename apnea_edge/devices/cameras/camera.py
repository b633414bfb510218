"""What every live camera offers."""

from collections.abc import Callable, Generator
from typing import NamedTuple

from ..._signals import Frame


class CameraError(Exception):
    """Why a camera gives no frames, in words that hold no password."""


class Camera(NamedTuple):
    name: str  # fit for a log
    # Each call opens the camera, and closing the generator frees it. Times are the camera's own.
    frames: Callable[[], Generator[Frame, None, None]]
