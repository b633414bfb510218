"""Resident memory of a whole monitor over a long time, and how soon `status` answers."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import chain, count
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from unittest.mock import patch

from apnea_edge.cli.common.broker import HOST, free_port, local_broker
from apnea_edge.devices.cameras import stream
from apnea_edge.events import Alarm, Breath, Event, Pause, State
from apnea_edge.sim import Crib
from apnea_edge.sim.camera import Camera

from ._cameras import CAMERAS
from ._hurried import Hurried, IdleLink

COMMAND = [sys.executable, "-m", "apnea_edge"]
LIVE_S, NIGHT_FPS = 90, 5


def resident_mb(process: int | str = "self", field: str = "VmRSS") -> float:
    status = Path(f"/proc/{process}/status").read_text()
    return int(status.split(f"{field}:")[1].split()[0]) / 1024


def live(folder: Path, port: int, name: str) -> None:
    """The real command on H.264, with the locator, a broker, history and an oximeter port."""
    _, oximeter = os.openpty()
    (settings := folder / "settings.toml").write_text(
        f'[oximeter]\nport = "{os.ttyname(oximeter)}"\n[mqtt]\nurl = "mqtt://{HOST}:{port}"\n'
    )
    where = ["--state-dir", str(folder / name)]
    options = ["--config", str(settings), "--source", str(CAMERAS[name].recording())]
    with subprocess.Popen(
        [*COMMAND, "run", *options, *where], stdout=subprocess.DEVNULL
    ) as monitor:
        time.sleep(LIVE_S)
        answers = []
        for _ in range(7):
            began = time.perf_counter()
            subprocess.run([*COMMAND, "status", *where], stdout=subprocess.DEVNULL)
            answers.append(time.perf_counter() - began)
        peak = resident_mb(monitor.pid, "VmHWM")
        print(f"run, at {name}: at most {peak:.0f} MB; status answers in {median(answers):.2f} s")
        monitor.terminate()


def events_of_a_minute(t: float) -> Iterator[Event]:
    yield from (Breath(t + 1.5 * n, 1500) for n in range(40))
    yield from (State(t + 10 * n, "breathing", 40) for n in range(6))
    yield from (
        Pause(t, 16),
        Alarm(t, "long_pause", True, "medium"),
        Alarm(t, "long_pause", False, "medium"),
    )


def sizes(monitor: Hurried, eighth: Callable[[], object]) -> list[float]:
    """Memory after each eighth of the time."""
    found = []
    with monitor.service.resources:
        for _ in range(8):
            eighth()
            found.append(round(resident_mb(), 1))
    return found


def night_of_video(folder: Path, port: int) -> list[float]:
    """A few minutes with a kick and an apnea, decoded again and again."""
    monitor, clip = Hurried(folder, port), str(folder / "night.h264")
    films = (stream.frames(clip, "h264", {}, link=IdleLink(NIGHT_FPS)) for _ in count())
    monitor.connect(chain.from_iterable(films), NIGHT_FPS)
    return sizes(monitor, lambda: monitor.watch(3600))


def week_of_events(folder: Path, port: int) -> list[float]:
    monitor = Hurried(folder, port)

    def eighth() -> None:
        for _ in range(7 * 24 * 60 // 8):
            monitor.service.emit(events_of_a_minute(monitor.now))
            time.sleep(0.002)  # for the threads that write
            monitor.skip(60)

    # Six million ticks with no frame would take most of the time, and give no event.
    with patch.object(monitor.service.pipeline, "idle", lambda t: []):
        return sizes(monitor, eighth)


def film_night(path: Path) -> None:
    crib = Crib(size=(160, 120), fps=NIGHT_FPS)
    night = crib.breathes(90).kicks().breathes(20).pauses(24).breathes(60)
    packets = Camera("h264", 256, 2, NIGHT_FPS).encode(night.frames())
    path.write_bytes(b"".join(data for _, data in packets))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["live", "video", "events"])
    part = parser.parse_args().part
    # A process of its own holds nothing that was made for the measuring.
    apart = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as name, local_broker() as port, apart:
        folder = Path(name)
        if part in (None, "live"):
            for camera in ("360p", "720p", "1080p"):
                live(folder, port, camera)
        if part in (None, "video"):
            film_night(folder / "night.h264")
            print("8 hours of video, MB:", apart.submit(night_of_video, folder, port).result())
        if part == "events":
            week = apart.submit(week_of_events, folder, free_port())
            print("A week of events with the broker away, MB:", week.result())
