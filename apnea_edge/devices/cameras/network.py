"""Cameras on the network: RTSP, and MJPEG over HTTP."""

import errno
import os
import socket
from collections.abc import Generator
from contextlib import closing
from functools import partial
from typing import NamedTuple

from ...errors import InputError
from ...settings.addresses import ESCAPES, split_address
from ...signals import Frame
from . import stream
from .camera import Camera, CameraError
from .link import Link


class Way(NamedTuple):
    """To ask a camera for video."""

    kind: str
    options: dict[str, str]


# Probing would only make the stream late.
PROMPT = {"probesize": "32", "fpsprobesize": "0"}
RTSP = {**PROMPT, "allowed_media_types": "video", "timeout": str(stream.OPEN_S * 10**6)}
HTTP = {**PROMPT, "http_proxy": "", "seekable": "0"}  # no picture goes through a proxy
TCP, UDP = (Way("rtsp", {**RTSP, "rtsp_transport": each}) for each in ("tcp", "udp"))
# Some cameras leave out the first boundary between pictures, so those are found by their marks.
MJPEG = [Way("mpjpeg", HTTP), Way("mjpeg", HTTP)]
# TCP is first, as a lost packet smears the picture until the next keyframe.
WAYS = {"rtsp": [TCP, UDP], "rtsps": [TCP], "http": MJPEG, "https": MJPEG}
SCHEMES = tuple(f"{scheme}://" for scheme in WAYS)
# No other way of asking would mend these.
FINAL = {*stream.REASONS.values()} - {stream.NO_VIDEO} | {
    os.strerror(code).lower() for code in (errno.ECONNREFUSED, errno.EHOSTUNREACH)
}
ENDED = os.strerror(errno.EIO).lower()  # FFmpeg's word for the end of a page of no stated length


def network_camera(address: str) -> Camera:
    """Named by its host alone: some cameras take their password in the path."""
    try:
        url = split_address(address)
        usable = url.hostname and url.port != 0 and "@" not in url.path + url.query + url.fragment
    except ValueError:
        usable = False
    if not usable or not address.isprintable():
        scheme = address.partition(":")[0].lower()
        raise InputError(f"give the camera as {scheme}://USER:PASSWORD@HOST:PORT/PATH, {ESCAPES}")
    name, link = f"{url.scheme}://{url.netloc.rpartition('@')[2]}", Link()
    return Camera(name, partial(_frames, url.geturl(), WAYS[url.scheme], link), link)


def _frames(address: str, ways: list[Way], link: Link) -> Generator[Frame, None, None]:
    """By the first of the ways that gives any."""
    try:
        socket.getaddrinfo(split_address(address).hostname, None)
    except (socket.gaierror, UnicodeError):  # FFmpeg would call this an input/output error
        raise CameraError("its name is not known on this network") from None
    for way in ways:
        link.open()
        count = 0
        try:
            with closing(stream.frames(address, way.kind, way.options, link=link)) as frames:
                for frame in frames:
                    count += 1
                    link.note_transport(udp=way is UDP)
                    yield frame
        except CameraError as error:
            ended = way in MJPEG and str(error) == ENDED
            if not ended and (count or str(error) in FINAL or way is ways[-1]):
                raise
        if count == 1 and way in MJPEG:
            raise CameraError("it sends one still picture, and no stream")
        if count:
            return
    raise CameraError(stream.NO_VIDEO)
