"""Cameras that FFmpeg reads: those on USB here, and those on a network in `network.py`."""

import time
from collections.abc import Callable, Generator, Iterator
from functools import partial
from math import nan

import av
from av.container import InputContainer

from ...frames.pixels import fitted, grey, millimetres
from ...frames.sizes import MAX_PIXELS
from ...signals import Frame, Pixels
from .camera import Camera, CameraError
from .link import Link

OPEN_S, READ_S = 20, 3  # a battery camera, or one behind a bridge, is slow to wake
V4L2_PATHS = ("/dev/video", "/dev/v4l/")
USB = {"video_size": "640x480", "framerate": "15"}  # the driver takes the nearest that it has
DEPTH = {**USB, "input_format": "gray16le"}  # FFmpeg's name for Z16
UNSTAMPED = ("mpjpeg", "mjpeg")  # FFmpeg makes up their timestamps, at 25 a second
NO_VIDEO = "it does not answer with video"
REASONS = {
    av.error.ExitError: "it does not answer",
    av.error.TimeoutError: "it does not answer",
    av.error.InvalidDataError: NO_VIDEO,
    av.error.EOFError: NO_VIDEO,
    av.error.HTTPUnauthorizedError: "it refuses the user name or password",
    av.error.HTTPForbiddenError: "it refuses the user name or password",
    av.error.HTTPNotFoundError: "it has no stream at that path",
}


def usb_camera(device: str) -> Camera:
    return Camera(device, partial(frames, device, "v4l2", USB))


def depth_camera(device: str) -> Camera:
    return Camera(device, partial(frames, device, "v4l2", DEPTH, millimetres))


def frames(
    address: str,
    kind: str,
    options: dict[str, str],
    pixels: Callable[[av.VideoFrame], Pixels] = lambda frame: fitted(grey(frame)),
    link: Link | None = None,
) -> Generator[Frame, None, None]:
    try:
        with av.open(address, format=kind, options=options, timeout=(OPEN_S, READ_S)) as source:
            for frame in _decoded(source, link or Link()):
                stamp = nan if frame.pts is None or kind in UNSTAMPED else frame.time
                yield Frame(stamp, pixels(frame), frame.key_frame)
    except av.FFmpegError as error:  # its own text quotes the address
        reason = next((words for cause, words in REASONS.items() if isinstance(error, cause)), "")
        raise CameraError(reason or str(error.strerror).lower()) from None


def _decoded(source: InputContainer, link: Link) -> Iterator[av.VideoFrame]:
    if not source.streams.video or source.streams.video[0].codec_context is None:
        raise CameraError("it sends no video that can be decoded")
    stream = source.streams.video[0]
    stream.codec_context.options = {"max_pixels": str(MAX_PIXELS)}
    asked_at = came_at = time.monotonic()
    for packet in source.demux(stream):
        now = time.monotonic()
        link.note(packet.size, now - asked_at, now - came_at)
        try:
            # V4L2 hands over a damaged frame as an empty packet, which would end the decoder.
            decoded = stream.decode(packet) if packet.size else []
        except av.error.InvalidDataError:  # the next keyframe mends it
            decoded = []
        yield from decoded
        came_at, asked_at = now, time.monotonic()
