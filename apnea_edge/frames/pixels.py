"""A decoded picture as grey levels or millimetres, of a size that the detector takes."""

import av
import cv2
import numpy as np
from av.video.reformatter import ColorRange

from ..errors import InputError
from ..signals import Pixels
from .sizes import check_depth_size, shrinkage

_LUMA_FIRST = {"gray", "nv12", "nv21", "yuv420p", "yuv422p", "yuv444p", "yuvj420p", "yuvj422p"}
# Video's levels of 16 to 235, stretched as FFmpeg stretches them when it makes a picture grey.
_STRETCHED = np.rint((np.arange(256) - 16) * 255 / 219).clip(0, 255).astype(np.uint8)


def grey(frame: av.VideoFrame) -> Pixels:
    """The Y plane, without a copy where the format allows."""
    kind = frame.format.name
    if kind == "yuyv422" and frame.color_range != ColorRange.JPEG:
        # What USB cameras send. FFmpeg would take seven times as long over it.
        pairs = np.frombuffer(memoryview(frame.planes[0]), "<u2").reshape(frame.height, -1)
        return cv2.LUT(pairs[:, : frame.width].astype(np.uint8), _STRETCHED)
    if kind not in _LUMA_FIRST:
        frame = frame.reformat(format="gray")
    plane = frame.planes[0]
    rows = np.frombuffer(memoryview(plane), np.uint8).reshape(frame.height, -1)
    return rows[:, : frame.width]


def millimetres(frame: av.VideoFrame) -> Pixels:
    if frame.format.name not in ("gray16le", "gray16be"):
        raise InputError(f"depth must be one channel of 16 bits, and this is {frame.format.name}")
    check_depth_size((frame.height, frame.width))
    order = ">" if frame.format.is_big_endian else "<"
    rows = np.frombuffer(memoryview(frame.planes[0]), f"{order}u2").reshape(frame.height, -1)
    return rows[:, : frame.width].astype(np.uint16)


def fitted(pixels: Pixels) -> Pixels:
    """Shrunk by a whole factor, if it is larger than 1080p."""
    times = shrinkage(pixels.shape)
    if times == 1:
        return pixels
    height, width = (side // times for side in pixels.shape)
    whole = pixels[: height * times, : width * times]
    return cv2.resize(whole, (width, height), interpolation=cv2.INTER_AREA)
