"""Resident memory of a whole monitor over a long time, and how soon `status` answers."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import cycle
from pathlib import Path
from statistics import median
from unittest.mock import patch

from apnea_edge.cli.common.broker import HOST, free_port, local_broker
from apnea_edge.events import Alarm, Breath, Event, Pause, State
from apnea_edge.monitor.loop import Loop
from apnea_edge.monitor.parts.camera import sources
from apnea_edge.monitor.wiring import PARTS, build
from apnea_edge.settings.schema import MqttSettings, Settings
from apnea_edge.signals import Frame
from apnea_edge.sim import Crib

COMMAND = [sys.executable, "-m", "apnea_edge"]


def resident_mb(process: int | str = "self", field: str = "VmRSS") -> float:
    status = Path(f"/proc/{process}/status").read_text()
    return int(status.split(f"{field}:")[1].split()[0]) / 1024


def looped_720p(folder: Path, times: int) -> Path:
    """Six seconds of breathing as H.264, so many times over."""
    raw = Crib(size=(1280, 720), fps=24, motion_px=2).breathes(6).save(folder / "raw.mkv")
    once, video, ffmpeg = folder / "once.mp4", folder / "crib.mp4", ["ffmpeg", "-v", "error"]
    encode = ["-preset", "ultrafast", "-pix_fmt", "yuv420p", "-crf", "26"]
    subprocess.run([*ffmpeg, "-i", raw, *encode, once], check=True)
    subprocess.run(
        [*ffmpeg, "-stream_loop", str(times - 1), "-i", once, "-c", "copy", video], check=True
    )
    return video


def live(folder: Path, port: int) -> None:
    """The real command on 720p H.264, with the locator, a broker, history and an oximeter port."""
    video = looped_720p(folder, 10)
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


class Hurried:
    """A whole monitor but for its camera, on a clock that runs as fast as the work allows."""

    def __init__(self, folder: Path, port: int) -> None:
        self._now = 0.0
        settings = Settings(mqtt=MqttSettings(url=f"mqtt://{HOST}:{port}"))
        parts = [part for part in PARTS if part is not sources]
        self.service = build(settings, folder, Loop(lambda: self._now), parts)

    def sizes(self, hours: int, step_s: float, step: Callable[[float], object]) -> list[float]:
        """Memory after each eighth of the time."""
        sizes = []
        with self.service.resources:
            for _ in range(8):
                for _ in range(round(3600 * hours / 8 / step_s)):
                    step(self._now)
                    self.service.loop.turn()
                    self._now += step_s
                sizes.append(round(resident_mb(), 1))
        return sizes


def night_of_video(monitor: Hurried) -> list[float]:
    night = Crib(size=(160, 120), fps=8).breathes(90).kicks().breathes(20).pauses(24).breathes(60)
    clip = cycle(frame.pixels for frame in night.frames())
    return monitor.sizes(8, 1 / 8, lambda t: monitor.service.feed(Frame(t, next(clip))))


def week_of_events(monitor: Hurried) -> list[float]:
    def minute(t: float) -> None:
        monitor.service.emit(events_of_a_minute(t))
        time.sleep(0.002)  # for the threads that write

    # Six million ticks with no frame would take most of the time, and give no event.
    with patch.object(monitor.service.pipeline, "idle", lambda t: []):
        return monitor.sizes(7 * 24, 60, minute)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["live", "video", "events"], default="live")
    part = parser.parse_args().part
    with tempfile.TemporaryDirectory() as name, local_broker() as port:
        if part == "live":
            live(Path(name), port)
        elif part == "video":
            print("8 hours of video, MB:", night_of_video(Hurried(Path(name), port)))
        else:
            away = Hurried(Path(name), free_port())
            print("A week of events with the broker away, MB:", week_of_events(away))
