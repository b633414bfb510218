"""A network camera: a temporal denoiser, a burnt-in clock, and a real encoder at a set rate."""

import os
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from hashlib import sha256
from pathlib import Path
from typing import Literal, NamedTuple

import av
import cv2
import msgspec
import numpy as np
from av.video.codeccontext import VideoCodecContext

from ..signals import Frame
from . import props

Codec = Literal["h264", "hevc", "mjpeg"]
Packet = tuple[float, bytes]  # one picture, and its time

KEPT = 0.6  # the share of the last frame that the denoiser keeps
ENCODERS = {"h264": "libx264", "hevc": "libx265", "mjpeg": "mjpeg"}


def cache_folder() -> Path | None:
    """Where slow work may be kept between runs, if APNEA_EDGE_CACHE names a place."""
    if not (name := os.environ.get("APNEA_EDGE_CACHE")):
        return None
    Path(name).mkdir(parents=True, exist_ok=True)
    return Path(name)


class Camera(NamedTuple):
    codec: Codec
    kbps: int
    keyframe_s: float  # in MJPEG, every frame is a keyframe
    fps: float

    def stream(self, sensor: Iterable[Frame], fingerprint: Callable[[], bytes]) -> Iterator[Frame]:
        """What a client decodes. With a cache, a scene of a known fingerprint is only decoded."""
        if not (folder := cache_folder()):
            return self.decode(self.encode(sensor))
        recipe = f"{self} {av.__version__}".encode() + Path(__file__).read_bytes()
        path = folder / f"{sha256(recipe + fingerprint()).hexdigest()[:32]}.packets"
        if not path.exists():
            draft = path.with_suffix(f".{os.getpid()}")
            draft.write_bytes(msgspec.msgpack.encode(list(self.encode(sensor))))
            draft.replace(path)
        return self.decode(msgspec.msgpack.decode(path.read_bytes(), type=list[Packet]))

    def encode(self, sensor: Iterable[Frame]) -> Iterator[Packet]:
        for index, (t, pixels, _) in enumerate(sensor):
            if index == 0:
                encoder, denoised = self._encoder(*pixels.shape), pixels.astype(np.float32)
                planes = np.vstack([pixels, np.full_like(pixels[::2], 128)])
            cv2.accumulateWeighted(pixels, denoised, 1 - KEPT)
            planes[: len(pixels)] = cv2.convertScaleAbs(denoised)
            props.clock(planes[: len(pixels)], t)
            raw = av.VideoFrame.from_ndarray(planes, encoder.pix_fmt or "")
            raw.pts = index
            for packet in encoder.encode(raw):  # with no look-ahead, it is this frame's
                yield t, bytes(packet)

    def decode(self, packets: Iterable[Packet]) -> Iterator[Frame]:
        decoder = av.CodecContext.create(self.codec, "r")
        assert isinstance(decoder, VideoCodecContext)
        decoder.thread_count = 1
        for t, data in packets:
            for picture in decoder.decode(av.Packet(data)):
                rows = np.frombuffer(memoryview(picture.planes[0]), np.uint8)
                luma = rows.reshape(picture.height, -1)[:, : picture.width]
                yield Frame(t, luma.copy(), picture.key_frame)

    def _encoder(self, height: int, width: int) -> VideoCodecContext:
        encoder = av.CodecContext.create(ENCODERS[self.codec], "w")
        assert isinstance(encoder, VideoCodecContext)
        rate, bits = Fraction(self.fps).limit_denominator(100), 1000 * self.kbps
        encoder.height, encoder.width, encoder.thread_count = height, width, 1
        encoder.framerate, encoder.time_base = rate, 1 / rate
        encoder.pix_fmt = "yuvj420p" if self.codec == "mjpeg" else "yuv420p"
        encoder.bit_rate, encoder.max_b_frames = bits, 0
        encoder.gop_size = round(self.keyframe_s * self.fps)
        x265 = "scenecut=0:open-gop=0:strict-cbr=1:pools=none:frame-threads=1:log-level=none"
        options = {
            "h264": {"preset": "veryfast", "tune": "zerolatency", "sc_threshold": "0"},
            "hevc": {"preset": "ultrafast", "tune": "zerolatency", "x265-params": x265},
            "mjpeg": {"qmin": "1"},
        }
        encoder.options = options[self.codec] | {"maxrate": str(bits), "bufsize": str(bits)}
        return encoder
