"""Makes frames small enough that a minute of them fits in memory, and makes them frames again.

The part that the detector works on is kept at up to twice the detail of its working picture, which
is the finest that a tile's shift is read from. A frame comes back at its own size. How much it was
shrunk shows in its picture's size, so a clip still replays after the detector's sizes have changed.
"""

from functools import lru_cache

import av
import cv2
import numpy as np

from ...errors import InputError
from ...events import Box
from ...frames.pixels import grey
from ...frames.sizes import MAX_SIDE, check_size
from ...kernels import fine_bin
from ...signals import TICK_HZ, Frame, Pixels
from ...vision.crop import Crop
from ...vision.motion.tiles import bin_for
from .file import Jpegs, Region, Shot

BYTES_A_SECOND = 240_000  # at most, shared among the shots of that second
LONGEST_SHOT_S = 0.5  # a longer gap earns the next shot no more bytes
BEST, WORST = 100, 20  # JPEG qualities
AROUND = 50  # the quality of the room around a crop, where no motion is measured
INSIDE_S = 0.49 / TICK_HZ  # a time on a tick's very edge could be rounded into the next
MAX_MERGED = 256  # frames, whose sum still fits 16 bits


class Packer:
    """The detector adds up the frames of each tick, so their mean loses it nothing."""

    def __init__(self, turns: bool = False) -> None:
        """A camera that `turns` is worked on whole, whatever the crib's outline."""
        self._turns, self._last_t, self._shot_s = turns, 0.0, 1 / TICK_HZ
        self._shot: Shot | None = None  # being gathered
        self._sums: list[Pixels] = []
        self._merged, self._was_keyframe = 0, False
        self._quality, self._means, self._jpegs = BEST, self._sums, Jpegs(b"")

    def add(self, frame: Frame, crib: Box | None) -> tuple[Shot, Jpegs] | None:
        """Take a frame, and return the shot that it completes, if any."""
        height, width = frame.pixels.shape
        middle = _tick(frame.t) / TICK_HZ
        t = min(max(frame.t, middle - INSIDE_S), middle + INSIDE_S)
        detail = _detail(frame.pixels.shape, None if self._turns else crib)
        shot = Shot(t, frame.keyframe, (width, height), crib, detail)
        if detail:
            around = _shrunk(frame.pixels, bin_for(frame.pixels.shape))
            parts = [around, _finest(_cut(frame.pixels, detail))]
        else:
            parts = [_finest(frame.pixels)]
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
        self._shot_s += (min(shot.t - self._last_t, LONGEST_SHOT_S) - self._shot_s) / 20
        self._last_t = shot.t
        means = [cv2.convertScaleAbs(each, alpha=1 / self._merged) for each in self._sums]
        # A frozen picture must stay the same to the bit, whatever the quality has come to be.
        if len(means) != len(self._means) or not all(map(np.array_equal, means, self._means)):
            self._means, self._jpegs = means, self._encoded(means)
        return shot, self._jpegs

    def _encoded(self, pictures: list[Pixels]) -> Jpegs:
        """At the best quality that fits. It changes seldom, as each change stirs the picture."""
        around = _jpeg(pictures[0], AROUND) if len(pictures) > 1 else None
        while True:
            finest = _jpeg(pictures[-1], self._quality)
            jpegs = Jpegs(around, finest) if around else Jpegs(finest)
            fullness = sum(map(len, jpegs)) / (BYTES_A_SECOND * self._shot_s)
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


@lru_cache(1)
def _detail(shape: tuple[int, ...], crib: Box | None) -> Region | None:
    crop = Crop(shape, crib)
    return None if crop.shape == shape else crop.region


def _cut(pixels: Pixels, region: Region) -> Pixels:
    left, top, width, height = region
    return pixels[top : top + height, left : left + width]


def _jpeg(pixels: Pixels, quality: int) -> bytes:
    return cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, quality])[1].tobytes()


def _finest(pixels: Pixels) -> Pixels:
    return _shrunk(pixels, fine_bin(bin_for(pixels.shape)))


def _shrunk(pixels: Pixels, times: int) -> Pixels:
    if times == 1:
        return pixels
    height, width = (side // times for side in pixels.shape)
    whole = pixels[: height * times, : width * times]
    return cv2.resize(whole, (width, height), interpolation=cv2.INTER_AREA)


def _enlarged(jpeg: bytes, width: int, height: int) -> Pixels:
    """Each pixel is repeated, so that binning the result gives it back."""
    decoder = av.CodecContext.create("mjpeg", "r")
    decoder.options = {"max_pixels": str(MAX_SIDE**2)}  # it refuses more before it allocates
    try:
        [small] = map(grey, decoder.decode(av.Packet(jpeg)))
    except (av.FFmpegError, ValueError):
        raise InputError("a picture in the clip is damaged") from None
    times = max(width // small.shape[1], 1)
    if small.shape != (height // times, width // times):
        raise InputError("a picture in the clip has the wrong size")
    large = small.repeat(times, axis=0).repeat(times, axis=1)
    return np.pad(large, ((0, height % times), (0, width % times)), "edge")
