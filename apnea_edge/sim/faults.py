"""What light, a loose mount and a poor stream do to the picture."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import av
import cv2
import numpy as np
from av.video.codeccontext import VideoCodecContext
from numpy.random import Generator

from ..signals import Frame
from .drawing import Image
from .props import Effect


def hunting(hz: float, depth: float, stepped: bool) -> Effect:
    def expose(canvas: Image, t: float) -> None:
        swing = np.sin(2 * np.pi * hz * t)
        canvas *= float(1 + depth * (np.sign(swing) if stepped else swing))

    return expose


def bands(hz: float, depth: float, count: float) -> Effect:
    """A lamp that beats against a rolling shutter. With no bands, the whole frame flickers."""

    def light(canvas: Image, t: float) -> None:
        phase = hz * t + count * np.linspace(0, 1, len(canvas))[:, None]
        canvas *= (1 + depth * np.sin(2 * np.pi * phase)).astype(np.float32)

    return light


def focus_hunting(hz: float, px: float, start: float) -> Effect:
    def blur(canvas: Image, t: float) -> None:
        if t > start:
            sigma = 0.05 + px * np.sin(np.pi * hz * (t - start)) ** 2
            canvas[:] = cv2.GaussianBlur(canvas, (0, 0), sigma)

    return blur


def lamp(start: float, end: float, depth: float) -> Effect:
    """It shines through the rails, so its light falls in stripes."""

    def light(canvas: Image, t: float) -> None:
        if start <= t < end:
            stripes = 0.7 + 2 * np.sin(np.linspace(0, 70, canvas.shape[1], dtype=np.float32))
            canvas *= 1 + depth * stripes.clip(0, 1)

    return light


def beam(start: float, seconds: float, depth: float) -> Effect:
    """A stripe of light sweeps across the picture, as from a car that passes."""

    def light(canvas: Image, t: float) -> None:
        across = np.linspace(0.2, 0.8, canvas.shape[1], dtype=np.float32)
        canvas *= 1 + depth * (5 - 60 * abs(across - (t - start) / seconds)).clip(0, 1)

    return light


def day_and_night(switches: Sequence[float]) -> Effect:
    """By day the tones differ, and the light falls from a window at one side."""

    def light(canvas: Image, t: float) -> None:
        if sum(t >= at for at in switches) % 2:
            window = np.linspace(1.15, 0.75, canvas.shape[1], dtype=np.float32)
            canvas[:] = 255 * (np.maximum(canvas, 0) / 255) ** 0.6 * window

    return light


def shake(random: Generator, hz: float, px: float, start: float) -> Effect:
    heading = random.uniform(0, np.pi)

    def move(canvas: Image, t: float) -> None:
        sway = px / 2 * np.sin(2 * np.pi * hz * max(t - start, 0))
        height, width = canvas.shape
        placing = cv2.getRotationMatrix2D((width / 2, height), np.degrees(sway / width / 2), 1)
        placing[:, 2] += sway * np.array([np.cos(heading), np.sin(heading)])
        canvas[:] = cv2.warpAffine(canvas, placing, (width, height), borderMode=cv2.BORDER_REFLECT)

    return move


def jolt(random: Generator, at: float, px: float) -> Effect:
    """One knock: the mount rings for about a second, and comes to rest a little aside."""
    heading = random.uniform(0, 2 * np.pi)

    def move(canvas: Image, t: float) -> None:
        if t >= at:
            aside = px * (0.3 + 0.7 * np.exp(-5 * (t - at)) * np.cos(20 * (t - at)))
            # It lasts for the rest of the night, and this is cheaper than a general warp.
            edge, (height, width) = int(abs(px)) + 2, canvas.shape
            padded = cv2.copyMakeBorder(canvas, edge, edge, edge, edge, cv2.BORDER_REFLECT)
            x = edge + (width - 1) / 2 - aside * np.cos(heading)
            y = edge + (height - 1) / 2 - aside * np.sin(heading)
            cv2.getRectSubPix(padded, (width, height), (x, y), canvas)

    return move


def darkness(start: float, end: float) -> Effect:
    """The lamp is out, and the sensor sees its own black level."""

    def darken(canvas: Image, t: float) -> None:
        if start <= t < end:
            canvas[:] = 8 + 0.01 * canvas

    return darken


def cover(start: float, end: float) -> Effect:
    def darken(canvas: Image, t: float) -> None:
        if start <= t < end:
            canvas[:] = np.linspace(14, 30, canvas.shape[1])

    return darken


def frozen(frames: Iterator[Frame], start: float, end: float) -> Iterator[Frame]:
    held = None
    for t, pixels, _ in frames:
        if held is None or not start <= t < end:
            held = pixels
        yield Frame(t, held)


def h264(
    frames: Iterator[Frame],
    random: Generator,
    fps: float,
    kbps: int,
    keyframe_s: float,
    lost: float,
) -> Iterator[Frame]:
    """Through a real encoder and decoder, losing a share of the packets between keyframes."""
    encoder, decoder = av.CodecContext.create("libx264", "w"), av.CodecContext.create("h264", "r")
    assert isinstance(encoder, VideoCodecContext) and isinstance(decoder, VideoCodecContext)
    for index, (t, pixels, _) in enumerate(frames):
        if index == 0:
            encoder.height, encoder.width = pixels.shape
            encoder.pix_fmt, encoder.bit_rate, encoder.thread_count = "yuv420p", 1000 * kbps, 1
            encoder.framerate, encoder.time_base = Fraction(round(fps)), Fraction(1, round(fps))
            encoder.gop_size = round(keyframe_s * fps)
            encoder.options = {"preset": "veryfast", "tune": "zerolatency", "sc_threshold": "0"}
        planes = np.vstack([pixels, np.full_like(pixels[::2], 128)])
        raw = av.VideoFrame.from_ndarray(planes, "yuv420p")
        raw.pts = index
        for packet in encoder.encode(raw):
            if packet.is_keyframe or random.random() >= lost:
                for decoded in decoder.decode(packet):
                    yield Frame(t, decoded.to_ndarray()[: len(pixels)], decoded.key_frame)
