"""A script, a bed and its disturbances, filmed by a depth camera."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import reduce
from pathlib import Path
from typing import Self

import av
import numpy as np

from ..signals import Frame
from .depth_sensor import DepthSensor
from .script import WAVE_HZ, Script
from .solids import Body, Depths, Solid, Viewpoint

ADULT_SCALE = 2.4
ARM_S = 1  # for an arm to come in, or to leave


class DepthCrib(Script):
    """For example: `DepthCrib(on_side=True).breathes(40).pauses(30).with_visitor(45, 55)`.

    The seed picks the place and the heading. `motion_mm` is trough to peak, at the front of the
    torso, and `noise_mm` is the standard deviation of one reading.
    """

    def __init__(
        self,
        seed: int = 0,
        *,
        size: tuple[int, int] = (256, 212),
        fps: float = 10,
        rate_bpm: float | None = None,
        jitter: float = 0.06,
        motion_mm: float = 2,
        noise_mm: float = 3,
        flicker: float = 1,
        on_side: bool = False,
        adult: bool = False,
        distance_mm: float | None = None,
        tilt_deg: float = 0,
    ) -> None:
        super().__init__(seed, rate_bpm or (14 if adult else 40), jitter)
        self.seed, self.size, self.fps, self.motion_mm = seed, size, fps, motion_mm
        self.noise_mm, self.flicker = noise_mm, flicker
        random, scale = np.random.default_rng([seed, 7]), ADULT_SCALE if adult else 1
        x, y = random.uniform(-40, 40, 2) * scale
        heading = random.uniform(-0.6, 0.6) + np.pi * random.integers(2)
        self.body = Body(x, y, heading, on_side * random.choice([-1, 1]) * np.pi / 2, scale)
        self._camera = (size, distance_mm or 750 * scale, tilt_deg)
        self._props: list[Callable[[float], Solid | None]] = []
        self._sway: Callable[[float], float] = lambda t: 0
        self._blank = self._frozen = (np.inf, np.inf)

    def with_visitor(self, start: float, end: float, pat_mm: float = 0) -> Self:
        """An arm reaches in and lays a hand on the chest. It may pat, 40 times a minute."""
        return self._with(lambda t: self._arm(t, start, end, pat_mm))

    def with_mobile(self, hz: float = 0.6, mm: float = 30, start: float = 0) -> Self:
        """A toy that hangs beside the chest, and swings and bobs."""

        def toy(t: float) -> Solid:
            swing, scale = mm * _swing(t, hz, start), self.body.scale
            place = np.array([self.body.x, self.body.y + 55 * scale, 400 * scale])
            return Solid(place + swing * np.array([1, 0, 0.1]), (40, 40, 20))

        return self._with(toy)

    def with_curtain(self, hz: float = 0.6, mm: float = 5, start: float = 0) -> Self:
        """Cloth along one side of the picture, which billows toward the camera."""
        scale, side = self.body.scale, np.array([520, 0, 60])
        return self._with(
            lambda t: Solid(
                scale * side + (0, 0, mm * _swing(t, hz, start)), (140 * scale, 5e3, 60)
            )
        )

    def with_shake(self, hz: float = 0.7, mm: float = 1.5, start: float = 0) -> Self:
        self._sway = lambda t: mm * _swing(t, hz, start)
        return self

    def with_covered_lens(self, start: float, end: float = np.inf) -> Self:
        self._blank = (start, end)
        return self

    def with_freeze(self, start: float, end: float = np.inf) -> Self:
        self._frozen = (start, end)
        return self

    def frames(self) -> Iterator[Frame]:
        """The same frames on every call."""
        random, shape = np.random.default_rng([self.seed, 8]), self.size[::-1]
        sensor = DepthSensor(random, shape, self.noise_mm, self.flicker)
        pixels = blank = np.zeros(shape, np.uint16)
        for t, true, _ in self.true_frames():
            if not self._frozen[0] <= t < self._frozen[1]:
                pixels = blank if self._blank[0] <= t < self._blank[1] else sensor.read(true, t)
            yield Frame(t, pixels)

    def true_frames(self) -> Iterator[Frame]:
        """Depth as it is, before the sensor."""
        view, efforts, drawn = Viewpoint(*self._camera), self.efforts(), None
        mount = view.origin
        for index in range(round(self.duration * self.fps)):
            t = index / self.fps
            body, sway = self._posed(t), self._sway(t)
            if drawn != (body, sway):
                drawn, view.origin = (body, sway), mount + sway * np.array([1, 0.5, 0.7])
                still, torso = self._draw(view, body)
            effort = efforts[:, min(round(t * WAVE_HZ), efforts.shape[1] - 1)].astype(np.float32)
            layers = [out + by * swell for (out, swell), by in zip(torso, effort, strict=True)]
            props = [prop(t) for prop in self._props] + [self._lifting_arm(t, body)]
            layers += [view.see(solid) for solid in props if solid]
            yield Frame(t, reduce(np.minimum, layers, still))

    def save(self, path: Path) -> Path:
        """Write a lossless video. Name it .mkv."""
        return save_depth(self.frames(), path, self.size, self.fps)

    def _with(self, prop: Callable[[float], Solid | None]) -> Self:
        self._props.append(prop)
        return self

    def _draw(self, view: Viewpoint, body: Body) -> tuple[Depths, list[tuple[Depths, Depths]]]:
        """What does not breathe; then chest and abdomen, each with its change in one breath."""
        bed = view.bed(600 * body.scale, 330 * body.scale)
        torso = []
        for empty, full in zip(body.torso(), body.torso(self.motion_mm), strict=True):
            out = view.see(empty)
            swell = view.see(full) - out
            torso.append((out, swell * (abs(swell) < 1000)))
        return reduce(np.minimum, map(view.see, body.rest()), bed), torso

    def _posed(self, t: float) -> Body:
        body = self.body
        for act in self.acts:
            done = act.progress(t)
            if act.name == "roll":
                roll = body.roll + done * np.pi / 2 * (-1 if body.roll > 0 else 1)
                body = body._replace(roll=roll, y=body.y - 65 * body.scale * (roll - body.roll))
            elif act.name == "kick" and 0 < done < 1:
                body = body._replace(kick=0.4 * np.sin(3 * np.pi * done) ** 2)
            elif act.name != "kick" and done > 0:
                away = np.clip(1.5 * (done if act.name == "lift" else 1 - done) - 0.5, 0, 1)
                y = self.body.y - 1500 * away**2 * body.scale
                body = body._replace(y=y, lift=min(600 * away, 150))
        return body

    def _lifting_arm(self, t: float, body: Body) -> Solid | None:
        for act in self.acts:
            if act.name in ("lift", "put_back") and act.start < t < act.end:
                return self._arm(t, act.start, act.end, 0, body)
        return None

    def _arm(
        self, t: float, start: float, end: float, pat_mm: float, body: Body | None = None
    ) -> Solid | None:
        if not start < t < end:
            return None
        body, reach = body or self.body, min((t - start) / ARM_S, (end - t) / ARM_S, 1)
        height = body.lift + 150 * body.scale + pat_mm * _swing(t, 2 / 3, start)
        y = body.y - body.scale * (440 + 600 * (1 - reach))
        return Solid((body.x, y, height), (70 * body.scale, 520 * body.scale, 35))


def _swing(t: float, hz: float, start: float) -> float:
    return float(np.sin(2 * np.pi * hz * max(t - start, 0)))


def save_depth(
    frames: Iterable[Frame], path: Path, size: tuple[int, int], fps: float, codec: str = "ffv1"
) -> Path:
    with av.open(str(path), "w") as file:
        stream = file.add_stream(codec, rate=round(fps))
        assert isinstance(stream, av.VideoStream)
        (stream.width, stream.height), stream.pix_fmt = size, "gray16le"
        stream.codec_context.time_base = Fraction(1, 1000)
        for t, pixels, _ in frames:
            frame = av.VideoFrame.from_ndarray(pixels, "gray16le")
            frame.pts, frame.time_base = round(1000 * t), Fraction(1, 1000)
            file.mux(stream.encode(frame))
        file.mux(stream.encode(None))
    return path
