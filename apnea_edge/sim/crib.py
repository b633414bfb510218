"""A script, a room and its disturbances, filmed by a noisy camera."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from hashlib import sha256
from inspect import getclosurevars
from pathlib import Path
from typing import Self

import av
import cv2
import numpy as np
from numpy.random import Generator

from ..signals import Frame
from . import drawing, faults, props
from .camera import Camera, Codec
from .drawing import Image, Sprite
from .parent import Parent
from .script import Script
from .sleeper import Pose, Sleeper


class Crib(Script):
    """For example: `Crib().breathes(40).pauses(30).breathes(15).with_curtain(hz=0.6)`.

    The seed picks the cloth, the pose and the place. `motion_px` is trough to peak, where the
    blanket moves most. A `background` replaces the drawn room, and with `drawn=False` it is
    itself what breathes, at `pose`. A `cutout` replaces the drawn infant: see `Sleeper`.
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
        cutout: Sprite | None = None,
    ) -> None:
        super().__init__(seed, rate_bpm, jitter)
        self.seed, self.size, self.fps, self.noise, self.light = seed, size, fps, noise, light
        self.pose = pose or self._random_pose()
        self._background = background
        self.motion_px = motion_px
        self._folds = 0.0
        self._look = partial(Sleeper, contrast=contrast, drawn=drawn, cutout=cutout)
        self.camera: Camera | None = None
        self._twin: tuple[Script, Pose] | None = None
        # Each is made at its time, for the place where the infant then lies.
        self._visits: list[tuple[float, Callable[[props.Point], props.Effect]]] = []
        self._props: list[props.Effect] = []
        self._optics: list[props.Effect] = []
        self._stream: list[Callable[[Iterator[Frame]], Iterator[Frame]]] = []
        self._dropped = self._unevenness = 0.0

    def with_folds(self, depth: float = 0.5) -> Self:
        """The blanket moves unevenly, as a real one does."""
        self._folds = depth
        return self

    def with_curtain(self, hz: float = 0.6, px: float = 5, start: float = 0) -> Self:
        return self._with(self._props, props.curtain(self._dice(2), self.size, hz, px, start))

    def with_net(self, hz: float = 0.6, px: float = 1.5) -> Self:
        return self._with(self._props, props.net(self._dice(15), self.size, self.pose, hz, px))

    def with_draught(self, hz: float = 0.6, px: float = 0.8) -> Self:
        return self._with(self._props, props.draught(self._dice(16), self.size, self.pose, hz, px))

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

    def with_inset(
        self, clip: Sequence[Image], fps: float, box: props.Box, skip_s: float = 0
    ) -> Self:
        return self._with(self._props, props.inset(clip, fps, box, skip_s))

    def with_parent(self, start: float, end: float) -> Self:
        """A parent bends over the infant and hides most of the picture."""
        self._visits.append(
            (start, lambda on: Parent(self._dice(10, start), self.size, on, start, end).paint)
        )
        return self

    def with_soothing(self, start: float, end: float, pats: bool = True) -> Self:
        """A hand comes, pats the chest or rests on it, and goes."""

        def hand(on: props.Point) -> props.Effect:
            return props.hand(self._dice(11, start), self.size, on, start, 1.2, pats, end)

        self._visits.append((start, hand))
        return self

    def is_soothed(self, seconds: float, pats: bool = True) -> Self:
        return self.with_soothing(self.duration, self.duration + seconds, pats).breathes(seconds)

    def with_twin(self, twin: Script) -> Self:
        """A second infant, with a script of its own. The two lie side by side."""
        random, (width, height) = self._dice(12), self.size
        length = min(0.7 * height, 0.5 * width)
        self.pose, beside = (
            Pose(x * width, height / 2, length, np.pi / 2 + random.uniform(-0.2, 0.2))
            for x in random.permutation([0.29, 0.71])
        )
        self._twin = twin, beside
        return self

    def with_darkness(self, start: float, end: float) -> Self:
        return self._with(self._optics, faults.darkness(start, end))

    def breathes_in_the_dark(self, seconds: float, moved: bool = False) -> Self:
        self.with_darkness(self.duration, self.duration + seconds).breathes(seconds / 2)
        return (self.is_moved() if moved else self).breathes(seconds / 2)

    def with_jolt(self, at: float, px: float = 6) -> Self:
        return self._with(self._optics, faults.jolt(self._dice(13, at), at, px))

    def with_gap(self, start: float, end: float) -> Self:
        """No frames come in this time."""
        self._stream.append(lambda frames: (f for f in frames if not start <= f.t < end))
        return self

    def with_hunting(self, hz: float = 0.4, depth: float = 0.12, stepped: bool = False) -> Self:
        return self._with(self._optics, faults.hunting(hz, depth, stepped))

    def with_flicker(self, hz: float = 0.7, depth: float = 0.06, bands: float = 0) -> Self:
        return self._with(self._optics, faults.bands(hz, depth, bands))

    def with_focus_hunting(self, hz: float = 0.7, px: float = 1, start: float = 0) -> Self:
        return self._with(self._optics, faults.focus_hunting(hz, px, start))

    def with_lamp(self, start: float, end: float = np.inf, depth: float = 0.3) -> Self:
        return self._with(self._optics, faults.lamp(start, end, depth))

    def with_beam(self, start: float, seconds: float = 4, depth: float = 0.4) -> Self:
        return self._with(self._optics, faults.beam(start, seconds, depth))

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

    def through_camera(self, codec: Codec = "h264", kbps: int = 256, keyframe_s: float = 2) -> Self:
        """Filmed by a network camera, with its denoiser, its clock and its encoder."""
        self.camera = Camera(codec, kbps, keyframe_s, self.fps)
        return self

    def pattern(self, chest: float = 1, abdomen: float = 1) -> Image:
        """How these efforts change the picture, where the infant first lies."""
        sleeper = self._sleeper(self, random := self._dice(8), self._room(random), self.pose)
        return np.asarray(self.light * (sleeper.swollen(chest, abdomen) - sleeper.swollen(0, 0)))

    def pose_at(self, t: float) -> Pose:
        """Where the infant lies, or last lay. After a roll, it is only near the truth."""
        sleeper = self._sleeper(self, random := self._dice(8), self._room(random), self.pose)
        sleeper.picture(t)
        return sleeper.pose

    def frames(self) -> Iterator[Frame]:
        """The same frames on every call."""
        frames = self._film()
        if self.camera:
            frames = self.camera.stream(frames, self._fingerprint)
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

    def _dice(self, purpose: int, *times: float) -> Generator:
        return np.random.default_rng([self.seed, purpose, *(round(abs(100 * t)) for t in times)])

    def _random_pose(self) -> Pose:
        random, (width, height) = self._dice(7), self.size
        x, y = random.uniform(0.44, 0.56, 2) * self.size
        length = random.uniform(0.4, 0.56) * min(width, 1.6 * height)
        return Pose(x, y, length, random.uniform(-0.6, 0.6) + np.pi * random.integers(2))

    def _sleeper(self, script: Script, random: Generator, room: Image, pose: Pose) -> Sleeper:
        return self._look(script, random, room, pose, motion_px=self.motion_px, folds=self._folds)

    def _room(self, random: Generator) -> Image:
        if self._background is None:
            return drawing.room(random, *self.size)
        room = cv2.resize(self._background, self.size, interpolation=cv2.INTER_AREA)
        return room.astype(np.float32)

    def _fingerprint(self) -> bytes:
        """Tells scenes apart, at a small part of the cost of filming them."""
        digest = sha256(self.efforts().tobytes() + repr(self.acts).encode())
        # A brief effect could fall between the sampled frames, so its numbers count too.
        makers: list[Callable[..., object]] = [make for _, make in self._visits]
        for effect in [*self._props, *self._optics, *makers]:
            given = getclosurevars(effect).nonlocals.values()
            digest.update(repr([each for each in given if isinstance(each, int | float)]).encode())
        for t, pixels, _ in self._film(every=round(2 * self.fps) + 1):
            digest.update(repr(t).encode() + pixels.tobytes())
        return digest.digest()

    def _film(self, every: int = 1) -> Iterator[Frame]:
        random, (width, height) = self._dice(8), self.size
        room = self._room(random)
        sleeper = self._sleeper(self, random, room, self.pose)
        twin = self._twin and self._sleeper(self._twin[0], self._dice(14), room, self._twin[1])
        visits, visitors = sorted(self._visits, key=lambda visit: visit[0]), []
        # Fresh noise for each frame would cost more than all the rest.
        grain = self.noise * random.standard_normal(width * height + 2**20, np.float32)
        for index in range(0, round(self.duration * self.fps), every):
            t = (index + self._unevenness * random.random()) / self.fps
            if random.random() < self._dropped:
                continue
            canvas = sleeper.picture(t)
            if twin:
                canvas += twin.picture(t) - room
            while visits and visits[0][0] <= t:
                visitors.append(visits.pop(0)[1](sleeper.pose[:2]))
            for effect in self._props + visitors + self._optics:
                effect(canvas, t)
            speckle = grain[random.integers(2**20) :][: canvas.size].reshape(canvas.shape)
            yield Frame(t, cv2.addWeighted(canvas, self.light, speckle, 1, 0, dtype=cv2.CV_8U))
