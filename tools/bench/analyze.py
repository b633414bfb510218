"""`analyze` of a 720p H.264 stream, beside decoding it alone with the same FFmpeg."""

import time
from collections import deque
from collections.abc import Callable
from pathlib import Path
from statistics import median

import av

from apnea_edge import analyze
from apnea_edge.events import Summary
from tools.evaluate._table import print_table

from ._cameras import CAMERAS, RATE_BPM, Source

STREAMS = CAMERAS["720p"], CAMERAS["720p"]._replace(fps=25, kbps=2000)
ROUNDS = 3


def decode(path: Path) -> None:
    with av.open(str(path)) as file:
        file.streams.video[0].codec_context.thread_count = 1
        deque(file.decode(video=0), maxlen=0)


def watch(path: Path) -> None:
    *_, summary = analyze(path)
    assert isinstance(summary, Summary) and abs((summary.rate_bpm or 0) - RATE_BPM) < 2


def cpu_s(job: Callable[[Path], None], path: Path) -> float:
    began = time.process_time()
    job(path)
    return time.process_time() - began


def row(source: Source) -> list[str]:
    path = source.recording()
    rounds = [(cpu_s(decode, path), cpu_s(watch, path)) for _ in range(ROUNDS)]
    alone, whole = map(median, zip(*rounds, strict=True))
    return [str(source), f"{alone:.2f}", f"{whole:.2f}", f"{whole / alone:.1f}×"]


def main() -> None:
    print_table(["Two minutes of", "Decoding, s", "`analyze`, s", "Ratio"], map(row, STREAMS))
