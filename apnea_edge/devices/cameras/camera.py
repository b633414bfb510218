"""What every live camera offers."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, field

from ...signals import Frame
from .link import Link


class CameraError(Exception):
    """Why a camera gives no frames, in words that hold no password."""


@dataclass(frozen=True)
class Camera:
    name: str  # fit for a log
    # Each call opens the camera, and closing the generator frees it. Times are the camera's own,
    # or NaN if it gives none.
    frames: Callable[[], Generator[Frame, None, None]]
    link: Link = field(default_factory=Link)
