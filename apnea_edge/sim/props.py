"""Things in the room that move, and must not pass for breathing. Each paints over a scene."""

from collections.abc import Callable, Sequence

import cv2
import numpy as np
from numpy.random import Generator

from . import drawing
from .drawing import Image
from .sleeper import Pose

Effect = Callable[[Image, float], None]  # changes the picture at a time, in place
Point = tuple[float, float]
Box = tuple[int, int, int, int]  # left, top, width and height, in pixels


def _swing(t: float, hz: float, start: float) -> float:
    """From -0.5 to 0.5, a little uneven, as a draught is."""
    age = max(t - start, 0)
    return float(np.sin(2 * np.pi * hz * age + 0.5 * np.sin(0.37 * age))) / 2 * min(age, 1)


def _gusts(random: Generator, hz: float) -> Callable[[float], float]:
    """From 0 to about 1, and as uneven as breathing, so that the rhythm alone tells nothing."""
    ends = np.r_[0, np.cumsum(random.normal(1, 0.08, 2000))] / hz
    depths, turns = random.normal(1, 0.12, len(ends)), np.pi * np.arange(len(ends))
    return lambda t: float(np.interp(t, ends, depths) * np.sin(np.interp(t, ends, turns)) ** 2)


def net(random: Generator, size: tuple[int, int], over: Pose, hz: float, px: float) -> Effect:
    """It hangs from the top of the picture over the sleeper, and its hem sways most."""
    wide = round(over.length * random.uniform(0.3, 0.6))
    drop = round(over.y + over.length * random.uniform(0, 0.2))
    grey = 130 + 28 * drawing.blotches(random, wide, drop, size[0] / 70, size[1] / 2)
    grey += drawing.cloth(random, wide, drop, size[0] / 150, 0.5)
    sprite = drawing.Sprite(grey, np.full_like(grey, random.uniform(0.4, 1)))
    gust = _gusts(random, hz)

    def paint(canvas: Image, t: float) -> None:
        sprite.paint(canvas, np.array([[1, px * gust(t) / drop, over.x - wide / 2], [0, 1, 0]]))

    return paint


def draught(random: Generator, size: tuple[int, int], to: Pose, hz: float, px: float) -> Effect:
    """It ripples the bedding, from the edge of the picture to the sleeper."""
    y, x = np.indices(size[::-1], np.float32)
    way = (x - to.x + 1j * (y - to.y)) / to.length * np.exp(2j * np.pi * random.random())
    reach = np.exp(-((way.imag / 0.25) ** 2)) * ((way.real + 0.2) / 0.3).clip(0, 1)
    lift, gust = (px * reach).astype(np.float32), _gusts(random, hz)

    def paint(canvas: Image, t: float) -> None:
        lifted = y + lift * np.float32(gust(t))
        canvas[:] = cv2.remap(canvas, x, lifted, cv2.INTER_CUBIC, None, cv2.BORDER_REPLICATE)

    return paint


def curtain(random: Generator, size: tuple[int, int], hz: float, px: float, start: float) -> Effect:
    width, height = size
    wide, drop = round(width * random.uniform(0.14, 0.22)), random.uniform(0.7, 1.1)
    grey = 130 + 28 * drawing.blotches(random, wide, height, width / 70, height / 2)
    alpha = np.zeros_like(grey)
    alpha[: round(drop * height)] = 1
    sprite = drawing.Sprite(grey + drawing.cloth(random, wide, height, width / 150, 0.5), alpha)
    left = random.choice([-0.2 * wide, width - 0.8 * wide])

    def paint(canvas: Image, t: float) -> None:
        sway = px * _swing(t, hz, start)
        sprite.paint(canvas, np.array([[1, 0.7 * sway / height, left + 0.3 * sway], [0, 1, 0]]))

    return paint


def mobile(
    random: Generator,
    size: tuple[int, int],
    hz: float,
    px: float,
    start: float,
    over: Point | None = None,
) -> Effect:
    """Toys that hang clear of the frame's edges, so that only their look and motion tell."""
    width, height = size
    side = round(0.17 * width)
    sprite = drawing.toys(random, side, width / 160)
    left, top = random.choice([0.07, 0.76]) * width, random.uniform(0.1, 0.3) * height
    if over:
        left, top = over[0] - side / 2, over[1] - side / 2

    def paint(canvas: Image, t: float) -> None:
        sprite.paint(canvas, drawing.shifted(left + px * _swing(t, hz, start), top))

    return paint


def visitor(
    random: Generator, size: tuple[int, int], start: float, end: float, reach: float
) -> Effect:
    """An adult leans in over `reach` of the frame's height, breathes there, and leaves."""
    width, height = size
    sprite = drawing.adult(random, width // 2, height)
    left = width * random.uniform(0.15, 0.35)

    def paint(canvas: Image, t: float) -> None:
        if start < t < end:
            inside = np.interp(t, [start, start + 2, end - 2, end], [0, reach, reach, 0])
            top = height * (1 - inside) + width / 400 * np.sin(2 * np.pi * 0.3 * t)
            sprite.paint(canvas, drawing.shifted(left + width / 200 * np.sin(0.6 * t), top))

    return paint


def hand(
    random: Generator,
    size: tuple[int, int],
    on: Point,
    start: float,
    reach_s: float,
    pats: bool,
    end: float = np.inf,
) -> Effect:
    """An arm comes in from any side. Its hand pats, or lies there as its owner breathes."""
    length, thickness = max(size), round(max(size) * random.uniform(0.08, 0.12))
    sprite, turn = drawing.arm(random, length, thickness), random.uniform(0, 2 * np.pi)
    outward = np.array([np.cos(turn), np.sin(turn)])
    to_edge = float(((np.where(outward > 0, size, 0) - on) / outward).min()) + thickness
    hz = random.uniform(0.8, 1.6) if pats else 0.3
    px = thickness * (0.35 if pats else 0.03)

    def paint(canvas: Image, t: float) -> None:
        if start < t < end:
            swing = px * _swing(t, hz, start + reach_s)
            # The arm turns at the elbow, so its far end hardly moves.
            bent = cv2.getRotationMatrix2D((to_edge, thickness / 2), np.degrees(swing / to_edge), 1)
            to_go = to_edge * max(1 - min(t - start, end - t) / reach_s, 0)
            bent[:, 2] += np.array([to_go - thickness, -thickness / 2])
            placing = np.array([outward, [-outward[1], outward[0]]]).T @ bent
            sprite.paint(canvas, placing + np.column_stack([np.zeros((2, 2)), on]))

    return paint


def backdrop(size: tuple[int, int], clip: Sequence[Image], fps: float) -> Effect:
    """A clip that plays to and fro along the left of the frame."""
    strip = [
        cv2.resize(frame, (size[0] // 5, size[1]), interpolation=cv2.INTER_AREA) for frame in clip
    ]
    loop = strip + strip[::-1]

    def paint(canvas: Image, t: float) -> None:
        canvas[:, : size[0] // 5] = loop[int(t * fps) % len(loop)]

    return paint


def inset(clip: Sequence[Image], fps: float, box: Box, skip_s: float) -> Effect:
    """A clip that plays to and fro in a box. Its frames are blended, so any speed is smooth."""
    left, top, width, height = box
    last = len(clip) - 1

    def paint(canvas: Image, t: float) -> None:
        at = last - abs((t + skip_s) * fps % (2 * last) - last)
        index = min(int(at), last - 1)
        late = at - index
        blend = cv2.addWeighted(clip[index], 1 - late, clip[index + 1], late, 0, dtype=cv2.CV_32F)
        how = cv2.INTER_AREA if width < blend.shape[1] else cv2.INTER_LINEAR
        view = canvas[top : top + height, left : left + width]
        view[:] = cv2.resize(blend, (width, height), interpolation=how)

    return paint


def clock(canvas: Image, t: float) -> None:
    scale = canvas.shape[1] / 800
    stamp = np.zeros((round(50 * scale), round(330 * scale)), np.uint8)
    text = f"03:{int(t) // 60 % 60:02}:{int(t) % 60:02}"
    cv2.putText(stamp, text, (round(30 * scale), round(42 * scale)), 0, scale, (255,), 2)
    corner = canvas[: stamp.shape[0], : stamp.shape[1]]
    np.maximum(corner, stamp, out=corner)
