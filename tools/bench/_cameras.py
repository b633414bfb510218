"""The cameras that the monitor is measured with, each as the bytes that it sends."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from apnea_edge.devices.cameras import pi_camera
from apnea_edge.signals import Frame
from apnea_edge.sim import Crib
from apnea_edge.sim.camera import Camera

KEPT = Path(__file__).parents[2] / "build/bench"  # what is slow to make
SECONDS, RATE_BPM = 120, 40


class Source(NamedTuple):
    name: str
    size: tuple[int, int]
    fps: int
    coding: str  # FFmpeg's name
    kbps: int = 0

    def __str__(self) -> str:
        rate = f", {self.kbps} kbit/s" if self.kbps else ""
        return f"{self.name}: {self.size[0]}×{self.size[1]}, {self.fps} frames/s{rate}"

    def frames(self, seconds: float = SECONDS) -> Iterator[Frame]:
        """Never a loop: noise that repeats has a rhythm, and keeps the search at work."""
        size, motion_px = self.size, self.size[0] / 500
        crib = Crib(1, size=size, fps=self.fps, rate_bpm=RATE_BPM, motion_px=motion_px)
        return crib.breathes(seconds).frames()

    def sent(self) -> Iterable[bytes]:
        if self.coding == "h264":
            return [self.recording().read_bytes()]
        pictures = (frame.pixels for frame in self.frames())
        if self.coding == "yuyv422":  # video's levels, each with a byte of no colour
            levels = (16 + np.arange(256) * 219 // 255 + (128 << 8)).astype("<u2")
            pictures = (levels[pixels] for pixels in pictures)
        return (pixels.tobytes() for pixels in pictures)

    def recording(self) -> Path:
        """As the simulator's network camera encodes it."""
        path = KEPT / f"{self.size[1]}p-{self.fps}-{self.kbps}.h264"
        if not path.exists():
            KEPT.mkdir(parents=True, exist_ok=True)
            packets = Camera("h264", self.kbps, 2, self.fps).encode(self.frames())
            path.write_bytes(b"".join(data for _, data in packets))
        return path


RIBBON_FPS = 10**6 // pi_camera.FRAME_US
CAMERAS = {
    "ribbon": Source("Ribbon camera v1 or v2", (640, 480), RIBBON_FPS, "gray"),
    "ribbon3": Source("Ribbon camera v3", (640, 360), RIBBON_FPS, "gray"),
    "usb": Source("USB camera", (640, 480), 15, "yuyv422"),
    "360p": Source("H.264", (640, 360), 15, "h264", 512),
    "720p": Source("H.264", (1280, 720), 15, "h264", 1000),
    "1080p": Source("H.264", (1920, 1080), 15, "h264", 2000),
}
RAW_720P = Source("The pipeline alone", (1280, 720), 24, "gray")
