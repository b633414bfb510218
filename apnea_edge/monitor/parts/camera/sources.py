"""Connects the source that the settings name to a service."""

from collections.abc import Iterable
from pathlib import Path

from ....devices import systemd
from ....devices.cameras.camera import Camera
from ....devices.cameras.network import SCHEMES, network_camera
from ....devices.cameras.pi_camera import pi_camera
from ....devices.cameras.stream import V4L2_PATHS, usb_camera
from ....errors import InputError
from ....recordings.video_night import VideoNight
from ....settings.schema import CameraSettings
from ....signals import Frame
from ....sim import SCENARIOS
from ...service import Service
from . import depth
from .capture import Capture, LiveCapture, Playback

CHOICES = "picamera, /dev/videoN, rtsp://HOST/PATH, http://HOST/PATH, a video file or sim:NAME"


def attach(service: Service) -> None:
    settings = service.settings.camera
    try:
        if service.settings.depth.enabled:
            _attach_depth(service, settings.source.strip())
        elif camera := live_camera(settings):
            LiveCapture(service, camera)
        else:
            Playback(service, recording(settings.source), settings.source)
    except InputError as error:
        if not systemd.supervised():
            raise
        # Nobody is there to read an error, so stay up, and let the lack of frames sound.
        problem = str(error)
        Capture(service, "none", problem)
        service.loop.post(lambda: service.fault("camera", problem))


def _attach_depth(service: Service, name: str) -> None:
    service.pipeline.use_front_end(depth.front_end(service.settings))
    if isinstance(source := depth.source(name), Camera):
        LiveCapture(service, source)
    else:
        Playback(service, source, name)


def live_camera(settings: CameraSettings) -> Camera | None:
    """None if the source is a recording."""
    source = settings.source.strip()
    if source == "picamera":
        return pi_camera(settings.night_vision)
    if source.startswith(V4L2_PATHS):
        return usb_camera(source)
    if source.lower().startswith(SCHEMES):
        return network_camera(source)
    return None


def recording(source: str) -> Iterable[Frame]:
    if source.startswith("sim:"):
        if source[4:] not in SCENARIOS:
            raise InputError(f"no scenario {source[4:]!r}; choose from {', '.join(SCENARIOS)}")
        return SCENARIOS[source[4:]]().frames()
    # A mistyped address may hold a password, so it is not quoted.
    if not source or (("@" in source or "://" in source) and not Path(source).exists()):
        raise InputError(f"the source must be {CHOICES}")
    return VideoNight([Path(source)])
