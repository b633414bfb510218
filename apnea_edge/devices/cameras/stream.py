"""USB and RTSP cameras, through FFmpeg."""

import time
from collections.abc import Callable, Generator
from functools import partial
from urllib.parse import urlsplit

import av

from ..._signals import Frame, Pixels
from ...errors import InputError
from ...frames.pixels import MAX_PIXELS, fitted, grey, millimetres
from .camera import Camera, CameraError

OPEN_S, READ_S = 5, 3
V4L2_PATHS = ("/dev/video", "/dev/v4l/")
USB = {"video_size": "640x480", "framerate": "15"}  # the driver takes the nearest that it has
DEPTH = {**USB, "input_format": "gray16le"}  # FFmpeg's name for Z16
RTSP = {
    "rtsp_transport": "tcp",  # a lost packet would smear the picture until the next keyframe
    "allowed_media_types": "video",
    "timeout": str(READ_S * 10**6),
    "probesize": "32",  # the session describes the stream, and probing only makes it late
    "fpsprobesize": "0",
}
REASONS = {
    av.error.ExitError: "it does not answer",
    av.error.InvalidDataError: "it does not answer with video",
    av.error.HTTPUnauthorizedError: "it refuses the user name or password",
    av.error.HTTPNotFoundError: "it has no stream at that path",
}


def usb_camera(device: str) -> Camera:
    return Camera(device, partial(frames, device, "v4l2", USB))


def depth_camera(device: str) -> Camera:
    return Camera(device, partial(frames, device, "v4l2", DEPTH, millimetres))


def rtsp_camera(url: str) -> Camera:
    """Named by its host alone: some cameras take their password in the path."""
    try:
        parts = urlsplit(url)
        usable = parts.hostname and parts.port != 0 and url.count("@") == parts.netloc.count("@")
    except ValueError:
        usable = False
    if not usable or not url.isprintable():
        raise InputError(
            "give the camera as rtsp://USER:PASSWORD@HOST:PORT/PATH, "
            "and in a password write @ / ? # as %40 %2F %3F %23"
        )
    name = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"
    return Camera(name, partial(frames, parts.scheme + url[len(parts.scheme) :], "rtsp", RTSP))


def frames(
    address: str,
    kind: str,
    options: dict[str, str],
    pixels: Callable[[av.VideoFrame], Pixels] = lambda frame: fitted(grey(frame)),
) -> Generator[Frame, None, None]:
    try:
        with av.open(address, format=kind, options=options, timeout=(OPEN_S, READ_S)) as source:
            if not source.streams.video or source.streams.video[0].codec_context is None:
                raise CameraError("it sends no video that can be decoded")
            stream = source.streams.video[0]
            stream.codec_context.options = {"max_pixels": str(MAX_PIXELS)}
            for packet in source.demux(stream):
                try:
                    decoded = stream.decode(packet)
                except av.error.InvalidDataError:  # the next keyframe mends it
                    continue
                for frame in decoded:
                    stamp = time.monotonic() if frame.pts is None else frame.time
                    yield Frame(stamp, pixels(frame), frame.key_frame)
    except av.FFmpegError as error:  # its own text quotes the address
        reason = next((words for cause, words in REASONS.items() if isinstance(error, cause)), "")
        raise CameraError(reason or str(error.strerror).lower()) from None
