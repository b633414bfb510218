"""Reading a raw 720p frame and the whole default pipeline, beside OpenCV's edge chain alone."""

import tempfile
import time
from itertools import count, islice
from pathlib import Path
from statistics import fmean, median

from apnea_edge import Monitor
from apnea_edge.events import Summary
from apnea_edge.recordings.video import VideoFile
from apnea_edge.signals import Pixels

from . import _rivals
from ._cameras import RATE_BPM, RAW_720P
from ._timing import microseconds

ROUND_S, STARTING, ROUNDS = 6, 2, 20  # so that the locator and the slow searches have their share
ORDINARY = 20, 40  # Canny's thresholds


def save(clip: list[Pixels], path: Path) -> None:
    width, height = RAW_720P.size
    with path.open("wb") as file:
        file.write(f"YUV4MPEG2 W{width} H{height} F{RAW_720P.fps}:1 Cmono\n".encode())
        file.writelines(b"FRAME\n" + pixels.tobytes() for pixels in clip)


def main() -> None:
    fps, monitor, index = RAW_720P.fps, Monitor(), count()
    film = (frame.pixels for frame in RAW_720P.frames(ROUND_S * (STARTING + ROUNDS)))
    whole, reading = [], []
    theirs: dict[str, list[float]] = {}
    with tempfile.TemporaryDirectory() as folder:
        while clip := list(islice(film, ROUND_S * fps)):
            save(clip, path := Path(folder, "round.y4m"))
            video, feeding_s, began = VideoFile(path), 0.0, time.process_time()
            own_began = time.thread_time()
            for frame in video:
                before = time.thread_time()
                monitor.feed(frame.pixels, next(index) / fps)
                feeding_s += time.thread_time() - before
            reading.append(1e6 * (time.thread_time() - own_began - feeding_s) / len(clip))
            whole.append(1e6 * (time.process_time() - began) / len(clip))  # with the locator's
            rivals = _rivals.edge_chains(clip[0], ORDINARY)
            for name, times in microseconds(rivals, clip[:4], 2).items():
                theirs.setdefault(name, []).append(times[-1])  # the first fills its buffers
    ours, read = fmean(whole[STARTING:]), fmean(reading[STARTING:])
    summary, chain = monitor.finish()[-1], min(map(median, theirs.values()))
    assert isinstance(summary, Summary)
    print(f"A raw 720p frame at {fps} frames/s: {ours:.0f} µs, of which reading is {read:.0f}")
    print(f"  {chain / ours:.1f}× cheaper than OpenCV's edge chain, at {chain:.0f} µs")
    print(f"  {chain / (ours - read):.1f}× without the reading, which OpenCV is spared")
    print(f"  It read {summary.rate_bpm} breaths a minute, of {RATE_BPM}.")
