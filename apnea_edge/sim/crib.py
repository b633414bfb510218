"""A script, a room and its disturbances, filmed by a noisy camera."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Self

import av
import cv2
import numpy as np
from numpy.random import Generator

from .._signals import Frame
from . import drawing, faults, props
from .drawing import Image
from .script import Script
from .sleeper import Pose, Sleeper


class Crib(Script):
    """For example: `Crib().breathes(40).pauses(30).breathes(15).with_curtain(hz=0.6)`.

    The seed picks the cloth, the pose and the place. `motion_px` is trough to peak, where the
    blanket moves most. A `background` replaces the drawn room, and with `drawn=False` it is
    itself what breathes, at `pose`.
    """

    def __init__(
        self,
        seed: int = 0,
        *,
        size: tuple[int, int] = (320, 240),
        fps: float = 10,
        rate_bpm: float = 40,
        jitter: float = 0.06,
        motion_px: float = 0.6,
        noise: float = 3,
        light: float = 1,
        contrast: float = 1,
        background: Image | None = None,
        pose: Pose | None = None,
        drawn: bool = True,
    ) -> None:
        super().__init__(seed, rate_bpm, jitter)
        self.seed, self.size, self.fps, self.noise, self.light = seed, size, fps, noise, light
        self.pose = pose or self._random_pose()
        self._background = background
        self._sleeper = partial(Sleeper, motion_px=motion_px, contrast=contrast, drawn=drawn)
        self._props: list[props.Effect] = []
        self._optics: list[props.Effect] = []
        self._stream: list[Callable[[Iterator[Frame]], Iterator[Frame]]] = []
        self._dropped = self._unevenness = 0.0

    def with_curtain(self, hz: float = 0.6, px: float = 5, start: float = 0) -> Self:
        return self._with(self._props, props.curtain(self._dice(2), self.size, hz, px, start))

    def with_mobile(
        self, hz: float = 0.6, px: float = 5, start: float = 0, over_chest: bool = False
    ) -> Self:
        over = self.pose[:2] if over_chest else None
        return self._with(self._props, props.mobile(self._dice(3), self.size, hz, px, start, over))

    def with_hand(self, start: float, reach_s: float = 1.5, pats: bool = True) -> Self:
        hand = props.hand(self._dice(9), self.size, self.pose[:2], start, reach_s, pats)
        return self._with(self._props, hand)

    def with_visitor(self, start: float, end: float, reach: float = 0.75) -> Self:
        return self._with(self._props, props.visitor(self._dice(4), self.size, start, end, reach))

    def with_backdrop(self, clip: Sequence[Image], fps: float) -> Self:
        return self._with(self._props, props.backdrop(self.size, clip, fps))

    def with_hunting(self, hz: float = 0.4, depth: float = 0.12, stepped: bool = False) -> Self:
        return self._with(self._optics, faults.hunting(hz, depth, stepped))

    def with_flicker(self, hz: float = 0.7, depth: float = 0.06, bands: float = 0) -> Self:
        return self._with(self._optics, faults.bands(hz, depth, bands))

    def with_day_and_night(self, *switches: float) -> Self:
        return self._with(self._optics, faults.day_and_night(switches))

    def with_shake(self, hz: float = 0.7, px: float = 0.6, start: float = 0) -> Self:
        return self._with(self._optics, faults.shake(self._dice(5), hz, px, start))

    def with_covered_lens(self, start: float, end: float = np.inf) -> Self:
        return self._with(self._optics, faults.cover(start, end))

    def with_clock(self) -> Self:
        return self._with(self._optics, props.clock)

    def with_dropped_frames(self, share: float = 0.2, unevenness: float = 0.3) -> Self:
        self._dropped, self._unevenness = share, unevenness
        return self

    def with_freeze(self, start: float, end: float = np.inf) -> Self:
        self._stream.append(lambda frames: faults.frozen(frames, start, end))
        return self

    def with_h264(self, kbps: int = 150, keyframe_s: float = 2, lost: float = 0) -> Self:
        self._stream.append(
            lambda frames: faults.h264(frames, self._dice(6), self.fps, kbps, keyframe_s, lost)
        )
        return self

    def frames(self) -> Iterator[Frame]:
        """The same frames on every call."""
        frames = self._film()
        for fault in self._stream:
            frames = fault(frames)
        return frames

    def save(self, path: Path) -> Path:
        """Write a lossless video. Name it .mkv."""
        with av.open(str(path), "w") as file:
            stream = file.add_stream("ffv1", rate=round(self.fps))
            (stream.width, stream.height), stream.pix_fmt = self.size, "gray"
            stream.codec_context.time_base = Fraction(1, 1000)
            for t, pixels, _ in self.frames():
                frame = av.VideoFrame.from_ndarray(pixels, "gray")
                frame.pts, frame.time_base = round(1000 * t), Fraction(1, 1000)
                file.mux(stream.encode(frame))
            file.mux(stream.encode(None))
        return path

    def _with(self, effects: list[props.Effect], effect: props.Effect) -> Self:
        effects.append(effect)
        return self

    def _dice(self, purpose: int) -> Generator:
        return np.random.default_rng([self.seed, purpose])

    def _random_pose(self) -> Pose:
        random, (width, height) = self._dice(7), self.size
        x, y = random.uniform(0.44, 0.56, 2) * self.size
        length = random.uniform(0.4, 0.56) * min(width, 1.6 * height)
        return Pose(x, y, length, random.uniform(-0.6, 0.6) + np.pi * random.integers(2))

    def _film(self) -> Iterator[Frame]:
        random, (width, height) = self._dice(8), self.size
        if self._background is None:
            room = drawing.room(random, width, height)
        else:
            room = cv2.resize(self._background, self.size, interpolation=cv2.INTER_AREA)
        sleeper = self._sleeper(self, random, room.astype(np.float32), self.pose)
        # Fresh noise for each frame would cost more than all the rest.
        grain = self.noise * random.standard_normal(width * height + 2**20, np.float32)
        for index in range(round(self.duration * self.fps)):
            t = (index + self._unevenness * random.random()) / self.fps
            if random.random() < self._dropped:
                continue
            canvas = sleeper.picture(t)
            for effect in self._props + self._optics:
                effect(canvas, t)
            speckle = grain[random.integers(2**20) :][: canvas.size].reshape(canvas.shape)
            yield Frame(t, cv2.addWeighted(canvas, self.light, speckle, 1, 0, dtype=cv2.CV_8U))
