"""Whether each stated limit on a file is true, with the address space capped at 700 MB."""

import os
import resource
import subprocess
import sys
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import av
import edfio
import numpy as np

from apnea_edge.recordings.polygraphy.edf import MAX_RECORD_BYTES
from apnea_edge.recordings.polygraphy.hypnogram import MAX_STAGES
from apnea_edge.recordings.polygraphy.table import MAX_BYTES, MAX_ROWS
from apnea_edge.recordings.polygraphy.times import MAX_DAYS

CAP_BYTES = 700 * 10**6
WEEK_S, START = MAX_DAYS * 86_400, datetime(2026, 1, 1, 22)
LOOP_S = 120  # each signal repeats this much: an infant's quick breathing, with one apnea


def main() -> None:
    print("| File | Status | CPU time | Peak memory | Message |\n| --- | --- | --- | --- | --- |")
    for at, (name, (_, *options)) in enumerate(CASES.items()):
        if sys.argv[1:] and not any(word in name for word in sys.argv[1:]):
            continue
        with TemporaryDirectory() as folder:
            # In a process of its own, since a child's peak memory starts from its parent's.
            subprocess.run([sys.executable, "-m", __name__, str(at), f"{folder}/file"], check=True)
            print(f"| {name} | {_capped(options, folder)} |", flush=True)


def _capped(options: list[str], folder: str) -> str:
    with subprocess.Popen(
        [sys.executable, "-m", "apnea_edge", *options, "file", "--json"],
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES)),
    ) as job:
        assert job.stderr
        said = [line.strip() for line in job.stderr if not line.startswith("Channels")]
        _, status, used = os.wait4(job.pid, 0)
    cost = f"{used.ru_utime + used.ru_stime:.0f} s | {used.ru_maxrss >> 10} MB"
    return f"{os.waitstatus_to_exitcode(status)} | {cost} | {' / '.join(said)}"


def _loop(hz: int) -> tuple[np.ndarray, np.ndarray]:
    t = np.arange(LOOP_S * hz) / hz
    noise = np.random.default_rng(0).normal(0, 0.02, len(t))
    return np.sin(2 * np.pi * 85 / 60 * t) * (t > 15) + noise, 97.0 - 5 * ((t > 20) & (t < 35))


def _edf(seconds: int, hz: int, record_s: int, path: Path) -> None:
    effort, spo2 = _loop(hz)
    rows = {"Chest": effort, "Abdomen": effort, "SpO2": spo2, "Pulse": spo2 + 30}
    signals = [
        edfio.EdfSignal(values, hz, label=label, physical_range=(-2, 200))
        for label, values in rows.items()
    ]
    data, size = edfio.Edf(signals, data_record_duration=record_s).to_bytes(), 256 * 5
    with path.open("wb") as file:
        file.write(data[:236] + b"-1      " + data[244:size])
        file.writelines([data[size:]] * (seconds // LOOP_S))


def _csv(rows: int, path: Path) -> None:
    hz = 14
    cells = [
        f".{1000 * (at % hz) // hz:03},{effort:.3f},{effort:.3f},{spo2:.0f},130\n"
        for at, (effort, spo2) in enumerate(zip(*_loop(hz), strict=True))
    ]
    with path.open("w") as file:
        file.write("Time,Chest,Abdomen,SpO2,Pulse\n")
        for first in range(0, rows, hz):
            clock = str(START + timedelta(seconds=first // hz))
            file.writelines(clock + cells[at % len(cells)] for at in range(first, rows)[:hz])


def _stages(count: int, path: Path) -> None:
    _edf(WEEK_S, 10, 1, path)
    rows = (f"{3 * at},{'WNR'[at % 3]}\n" for at in range(count))
    path.with_name("stages").write_text("".join(["onset_s,stage\n", *rows]))


def _video(width: int, height: int, path: Path) -> None:
    pixels = np.random.default_rng(0).integers(0, 255, (height // 8, width // 8), np.uint8)
    pixels = pixels.repeat(8, 0).repeat(8, 1)
    with av.open(str(path), "w", format="matroska") as file:
        stream = file.add_stream("libx264", 10, {"preset": "superfast"})
        stream.width, stream.height = width, height
        for at in range(30):
            file.mux(stream.encode(av.VideoFrame.from_ndarray(pixels ^ at % 2 * 3, "gray")))
        file.mux(stream.encode(None))


FULL_HZ, RECORD_HZ = MAX_BYTES // (8 * WEEK_S), MAX_RECORD_BYTES // (8 * LOOP_S)
CASES: dict[str, tuple[Callable[[Path], None], *tuple[str, ...]]] = {
    "EDF of 7 days and 1 GiB": (partial(_edf, WEEK_S, FULL_HZ, 1), "score"),
    "EDF of 2 days, published rule": (partial(_edf, 172_800, 10, 1), "score", "--rule=published"),
    "EDF over 7 days": (partial(_edf, WEEK_S + LOOP_S, 10, 1), "score"),
    "EDF over 1 GiB": (partial(_edf, WEEK_S, FULL_HZ + 1, 1), "score"),
    "EDF with records of 8 MiB": (partial(_edf, 1200, RECORD_HZ, LOOP_S), "score"),
    "EDF with larger records": (partial(_edf, 1200, RECORD_HZ + 1, LOOP_S), "score"),
    "CSV of 8 million rows with clock times": (partial(_csv, MAX_ROWS), "score"),
    "CSV of one row more": (partial(_csv, MAX_ROWS + 1), "score"),
    "7 days with 200,000 stages": (partial(_stages, MAX_STAGES), "score", "--hypnogram=stages"),
    "One stage more": (partial(_stages, MAX_STAGES + 1), "score", "--hypnogram=stages"),
    "Video of 3072×4096": (partial(_video, 3072, 4096), "analyze"),
    "Video of 4104×2160": (partial(_video, 4104, 2160), "analyze"),
}

if __name__ == "__main__":
    list(CASES.values())[int(sys.argv[1])][0](Path(sys.argv[2]))
