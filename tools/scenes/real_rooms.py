"""Scenes of real infants that breathe with real belts, and the cameras that film them."""

from typing import Any, NamedTuple

from numpy.random import Generator

from apnea_edge.sim import Crib
from apnea_edge.sim.camera import Codec

from . import belts, photos
from .nursery import HELD_OUT, spread

SIZE = (640, 360)
PAUSE_S = 26


class Scene(NamedTuple):
    """`crib.frames()` films it. The chest is about `crib.pose`, or later `crib.pose_at(t)`."""

    crib: Crib
    conditions: dict[str, Any]

    @property
    def breaths(self) -> list[float]:
        return [cycle.peak for cycle in self.crib.cycles]

    @property
    def pause(self) -> tuple[float, float]:
        return self.crib.stills[-1]


def room(
    seed: int,
    random: Generator,
    size: tuple[int, int] = SIZE,
    fps: float = 10,
    px: tuple[float, float] = (0.3, 1),
    drawn: bool = False,
) -> Scene:
    """With no script yet. `px` bounds the motion, as at 640 wide. A quarter are the night frame."""
    motion_px, noise = spread(random, *px), random.uniform(2, 4)
    rate_bpm = spread(random, 22, 60)
    belt, breaths = belts.recorded(random)
    if drawn:
        picture, laid = "drawn", {}
    elif random.random() < 0.25:
        picture, laid = "night", photos.night_frame(random, size)._asdict()
    else:
        picture = str(random.choice(photos.names(held_out=seed >= HELD_OUT)))
        laid = photos.daylight_photo(random, size, picture)._asdict()
    crib = Crib(
        int(random.integers(2**31)),
        size=size,
        fps=fps,
        rate_bpm=rate_bpm,
        motion_px=motion_px * size[0] / 640,
        noise=noise,
        **laid,
    )
    conditions = {"on": picture, "belt": belt, "rate": rate_bpm, "px": motion_px, "noise": noise}
    return Scene(crib.breathes_like(breaths), conditions)


def filmed_room(seed: int, random: Generator, px: tuple[float, float]) -> Scene:
    """Through a network camera: 640×360 at 128 to 512 kbit/s, or a fifth of them 720p at 1,000.

    MJPEG cannot go so low. It gets 8 to 25 kB a frame at 640×360, and twice that at 720p.
    """
    large, fps = random.random() < 0.2, int(random.choice([5, 8, 10, 12, 15]))
    codecs: list[Codec] = ["h264", "hevc", "mjpeg"]
    codec = codecs[random.choice(3, p=[0.6, 0.25, 0.15])]
    kbps = 1000 if large else round(spread(random, 128, 512))
    if codec == "mjpeg":
        kbps = round(8 * fps * spread(random, 8, 25) * (1 + large))
    keyframe_s = int(random.integers(1, 5))
    scene = room(seed, random, (1280, 720) if large else SIZE, fps, px)
    scene.crib.through_camera(codec, kbps, keyframe_s)
    lines = scene.crib.size[1]
    scene.conditions.update(codec=codec, lines=lines, kbps=kbps, fps=fps, keyframe_s=keyframe_s)
    return scene


def breathes_and_stops(crib: Crib, random: Generator) -> None:
    """It breathes past the 30 s of grace, so that breathing which is not found raises an alarm."""
    crib.breathes(random.uniform(32, 38)).pauses(PAUSE_S)
