"""How fast the depth path runs at 512×424 and 30 frames/s, in CPU time, on one core."""

import tempfile
import time
from collections import deque
from collections.abc import Iterable
from pathlib import Path

import cv2

from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.papers.yang.denoise import denoised
from apnea_edge.recordings.depth import depth_recording
from apnea_edge.settings.schema import Settings
from apnea_edge.signals import Frame
from apnea_edge.sim.depth_crib import DepthCrib, save_depth
from apnea_edge.vision.depth.front_end import DepthFrontEnd
from tools.evaluate._table import print_table

SIZE, FPS, SECONDS = (512, 424), 30, 30


def cost_ms(work: Iterable[object], frames: int) -> float:
    start = time.process_time()
    deque(work, maxlen=0)
    return 1000 * (time.process_time() - start) / frames


def watching_ms(frames: list[Frame]) -> float:
    return cost_ms(Pipeline(Settings(), DepthFrontEnd).run(frames), len(frames))


def reading_ms(frames: list[Frame], folder: Path) -> dict[str, float]:
    for index, frame in enumerate(frames):
        cv2.imwrite(str(folder / f"{index}.png"), frame.pixels)
    paths = {
        "uncompressed video": save_depth(frames, folder / "raw.nut", SIZE, FPS, "rawvideo"),
        "FFV1 video": save_depth(frames, folder / "ffv1.mkv", SIZE, FPS),
        "FFVHuff video": save_depth(frames, folder / "huff.nut", SIZE, FPS, "ffvhuff"),
        "PNGs": folder,
    }
    return {name: cost_ms(depth_recording(path), len(frames)) for name, path in paths.items()}


def main() -> None:
    cv2.setNumThreads(1)
    searching = watching_ms(list(DepthCrib(size=SIZE, fps=FPS).pauses(SECONDS).frames()))
    frames = list(DepthCrib(size=SIZE, fps=FPS).breathes(SECONDS).frames())
    watching = watching_ms(frames)
    costs = {"Frames to events, breathing": watching, "Frames to events, searching": searching}
    with tempfile.TemporaryDirectory() as folder:
        for name, reading in reading_ms(frames[: 3 * FPS], Path(folder)).items():
            costs[f"Breathing, read from {name}"] = watching + reading
    costs["`--denoise` alone"] = cost_ms(denoised(frames[:FPS]), FPS)
    rows = ([name, f"{ms:.2f}", f"{1000 / FPS / ms:.1f}"] for name, ms in costs.items())
    print_table(["Path", "ms a frame", "Times real time"], rows)
