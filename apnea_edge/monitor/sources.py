"""Connects the source that the settings name to a service."""

from pathlib import Path

from ..devices.video import VideoFile
from ..errors import InputError
from ..sim import SCENARIOS
from ..vision.motion import check_size
from .capture import Playback
from .service import Service


def attach(service: Service) -> None:
    source = service.settings.camera.source
    if source.startswith("sim:"):
        if source[4:] not in SCENARIOS:
            raise InputError(f"no scenario {source[4:]!r}; choose from {', '.join(SCENARIOS)}")
        Playback(service, SCENARIOS[source[4:]]().frames())
    else:
        video = VideoFile(Path(source))
        check_size(video.shape)
        Playback(service, video)
