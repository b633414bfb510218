"""Resident memory of a whole monitor over a long time, and how soon `status` answers."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from statistics import median

from apnea_edge._signals import Frame
from apnea_edge.cli._broker import HOST, free_port, local_broker
from apnea_edge.config import MqttSettings, Settings
from apnea_edge.events import Alarm, Breath, Event, Pause, State
from apnea_edge.monitor import sources
from apnea_edge.monitor.loop import Loop
from apnea_edge.monitor.wiring import PARTS, build
from apnea_edge.sim import Crib

COMMAND = [sys.executable, "-m", "apnea_edge"]


def resident_mb(process: int | str = "self", field: str = "VmRSS") -> float:
    status = Path(f"/proc/{process}/status").read_text()
    return int(status.split(f"{field}:")[1].split()[0]) / 1024


def live(folder: Path, port: int) -> None:
    """The real command on 720p H.264, with the locator, a broker, history and an oximeter port."""
    raw = Crib(size=(1280, 720), fps=24, motion_px=2).breathes(6).save(folder / "raw.mkv")
    encode = ["ffmpeg", "-v", "error", "-stream_loop", "9", "-i", str(raw), "-preset", "ultrafast"]
    subprocess.run(
        [*encode, "-pix_fmt", "yuv420p", "-crf", "26", video := folder / "crib.mp4"], check=True
    )
    _, oximeter = os.openpty()
    (settings := folder / "settings.toml").write_text(
        f'[oximeter]\nport = "{os.ttyname(oximeter)}"\n'
    )
    where = ["--state-dir", str(folder / "live")]
    options = ["--config", str(settings), "--source", str(video), "--mqtt", f"mqtt://{HOST}:{port}"]
    with subprocess.Popen(
        [*COMMAND, "run", *options, *where], stdout=subprocess.DEVNULL
    ) as monitor:
        time.sleep(50)
        answers = []
        for _ in range(7):
            began = time.perf_counter()
            subprocess.run([*COMMAND, "status", *where], stdout=subprocess.DEVNULL)
            answers.append(time.perf_counter() - began)
        print(f"run, at 720p: at most {resident_mb(monitor.pid, 'VmHWM'):.0f} MB")
        print(f"status: {median(answers):.2f} s")
        monitor.terminate()


def events_of_a_minute(t: float) -> Iterator[Event]:
    yield from (Breath(t + 1.5 * n, 1500) for n in range(40))
    yield from (State(t + 10 * n, "breathing", 40) for n in range(6))
    yield from (
        Pause(t, 16),
        Alarm(t, "long_pause", True, "medium"),
        Alarm(t, "long_pause", False, "medium"),
    )


def hurried(folder: Path, port: int, hours: int, video: bool) -> list[float]:
    """Memory after each eighth of the time, on a clock that runs as fast as the work allows."""
    night = Crib(size=(160, 120), fps=8).breathes(90).kicks().breathes(20).pauses(24).breathes(60)
    clip, now = [frame.pixels for frame in night.frames()], 0.0
    sizes: list[float] = []
    settings = Settings(mqtt=MqttSettings(url=f"mqtt://{HOST}:{port}"))
    service = build(
        settings, folder, Loop(lambda: now), [part for part in PARTS if part is not sources]
    )
    with service.resources:
        for step in count():
            now = step / 8 if video else 60.0 * step
            if video:
                service.feed(Frame(now, clip[step % len(clip)]))
            else:
                service.pipeline.idle = lambda t: []  # type: ignore[method-assign]
                service.emit(events_of_a_minute(now))
                time.sleep(0.002)  # for the threads that write
            service.loop.turn()
            if now >= 3600 * hours * (len(sizes) + 1) / 8:
                sizes.append(round(resident_mb(), 1))
            if len(sizes) == 8:
                break
    return sizes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["live", "video", "events"], default="live")
    part = parser.parse_args().part
    with tempfile.TemporaryDirectory() as name, local_broker() as port:
        if part == "live":
            live(Path(name), port)
        elif part == "video":
            print("8 hours of video, MB:", hurried(Path(name), port, 8, video=True))
        else:
            print(
                "A week of events, broker away, MB:",
                hurried(Path(name), free_port(), 168, video=False),
            )
