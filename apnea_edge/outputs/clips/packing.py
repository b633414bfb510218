"""Makes frames small enough that a minute of them fits in memory, and makes them frames again.

Nothing here knows the detector's working size. A frame comes back at its own size, with all the
detail that 640×480 pixels can hold of the whole of it, and as much again of the crib.
"""

from itertools import count

import av
import cv2
import numpy as np

from ...errors import InputError
from ...events import Box
from ...frames.pixels import grey
from ...frames.sizes import check_size
from ...signals import TICK_HZ, Frame, Pixels
from .file import Jpegs, Region, Shot

MAX_PIXELS = 640 * 480
MARGIN = 0.15  # of the crib, on each side
ALIGN = 12  # a multiple of every shrinkage, so that the detail's pixels lie as the whole's do
SHOT_BYTES = 24_000  # at most, so that 80 s take 19 MB
BEST, WORST = 100, 20  # JPEG qualities
INSIDE_S = 0.49 / TICK_HZ  # a time on a tick's very edge could be rounded into the next
MAX_MERGED = 256  # frames, whose sum still fits 16 bits


class Packer:
    """The detector adds up the frames of each tick, so their mean loses it nothing."""

    def __init__(self) -> None:
        self._shot: Shot | None = None  # being gathered
        self._sums: list[Pixels] = []
        self._merged, self._was_keyframe = 0, False
        self._quality, self._means, self._jpegs = BEST, self._sums, Jpegs(b"")

    def add(self, frame: Frame, crib: Box | None) -> tuple[Shot, Jpegs] | None:
        """Take a frame, and return the shot that it completes, if any."""
        height, width = frame.pixels.shape
        middle = _tick(frame.t) / TICK_HZ
        t = min(max(frame.t, middle - INSIDE_S), middle + INSIDE_S)
        shot = Shot(t, frame.keyframe, (width, height), crib, _detail(width, height, crib))
        parts = [_shrunk(frame.pixels)]
        if shot.detail:
            parts.append(_shrunk(_cut(frame.pixels, shot.detail)))
        # The detector tells a keyframe from the frames before it, so the two are never merged.
        redrawn, self._was_keyframe = frame.keyframe and not self._was_keyframe, frame.keyframe
        if self._shot and _alike(self._shot, shot) and not redrawn and self._merged < MAX_MERGED:
            for total, part in zip(self._sums, parts, strict=True):
                total += part
            self._merged += 1
            return None
        done = self.finish()
        self._shot, self._sums, self._merged = shot, [each.astype(np.uint16) for each in parts], 1
        return done

    def finish(self) -> tuple[Shot, Jpegs] | None:
        shot, self._shot = self._shot, None
        if shot is None:
            return None
        means = [cv2.convertScaleAbs(each, alpha=1 / self._merged) for each in self._sums]
        # A frozen picture must stay the same to the bit, whatever the quality has come to be.
        if len(means) != len(self._means) or not all(map(np.array_equal, means, self._means)):
            self._means, self._jpegs = means, self._encoded(means)
        return shot, self._jpegs

    def _encoded(self, pictures: list[Pixels]) -> Jpegs:
        """At the best quality that fits. It changes seldom, as each change stirs the picture."""
        while True:
            options = [cv2.IMWRITE_JPEG_QUALITY, self._quality]
            jpegs = Jpegs(*(cv2.imencode(".jpg", each, options)[1].tobytes() for each in pictures))
            fullness = sum(map(len, jpegs)) / SHOT_BYTES
            if fullness <= 1 or self._quality <= WORST:
                self._quality += fullness < 0.75 and self._quality < BEST
                return jpegs
            self._quality -= 1 + (BEST - self._quality) // 8


def unpacked(shot: Shot, jpegs: Jpegs) -> Frame:
    width, height = shot.size
    check_size((height, width))
    pixels = _enlarged(jpegs.whole, width, height)
    if shot.detail:
        part = _cut(pixels, shot.detail)
        part[:] = _enlarged(jpegs.detail, *part.shape[::-1])
    return Frame(shot.t, pixels, shot.keyframe)


def _alike(first: Shot, other: Shot) -> bool:
    return (_tick(first.t), first.size, first.crib) == (_tick(other.t), other.size, other.crib)


def _tick(t: float) -> int:
    return int(t * TICK_HZ + 0.5)


def _shrinkage(width: int, height: int) -> int:
    return next(n for n in count(1) if width * height <= n * n * MAX_PIXELS)


def _detail(width: int, height: int, crib: Box | None) -> Region | None:
    """The crib and its margin, if they need less shrinking than the whole frame."""
    if crib is None:
        return None
    corner, size, frame = np.array(crib[:2]), np.array(crib[2:]), np.array((width, height))
    ends = np.clip([corner - MARGIN * size, corner + (1 + MARGIN) * size], 0, 1) * frame / ALIGN
    start, end = np.floor(ends[0]) * ALIGN, np.minimum(np.ceil(ends[1]) * ALIGN, frame)
    left, top, across, down = (int(each) for each in (*start, *(end - start)))
    finer = min(across, down) > 0 and _shrinkage(across, down) < _shrinkage(width, height)
    return (left, top, across, down) if finer else None


def _cut(pixels: Pixels, region: Region) -> Pixels:
    left, top, width, height = region
    return pixels[top : top + height, left : left + width]


def _shrunk(pixels: Pixels) -> Pixels:
    times = _shrinkage(*pixels.shape[::-1])
    if times == 1:
        return pixels
    height, width = (side // times for side in pixels.shape)
    whole = pixels[: height * times, : width * times]
    return cv2.resize(whole, (width, height), interpolation=cv2.INTER_AREA)


def _enlarged(jpeg: bytes, width: int, height: int) -> Pixels:
    """Each pixel is repeated, so that binning the result gives it back."""
    times = _shrinkage(width, height)
    decoder = av.CodecContext.create("mjpeg", "r")
    decoder.options = {"max_pixels": str(2 * MAX_PIXELS)}  # it refuses more before it allocates
    try:
        [small] = map(grey, decoder.decode(av.Packet(jpeg)))
    except (av.FFmpegError, ValueError):
        raise InputError("a picture in the clip is damaged") from None
    if small.shape != (height // times, width // times):
        raise InputError("a picture in the clip has the wrong size")
    large = small.repeat(times, axis=0).repeat(times, axis=1)
    return np.pad(large, ((0, height % times), (0, width % times)), "edge")
