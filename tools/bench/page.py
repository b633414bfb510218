"""What the page costs the monitor: the delay of `apnea`, the processor, and memory."""

import argparse
import os
import socket
import subprocess
import tempfile
import threading
import time
from array import array
from collections.abc import Callable
from contextlib import ExitStack, suppress
from mmap import PAGESIZE
from multiprocessing import get_context
from pathlib import Path

from apnea_edge.cli.common.broker import HOST, free_port, local_broker
from apnea_edge.events import Alarm, Event
from apnea_edge.monitor.parts.camera import sources
from apnea_edge.monitor.parts.camera.capture import Playback
from apnea_edge.monitor.parts.page import process
from apnea_edge.monitor.wiring import PARTS, build
from apnea_edge.outputs.clips.packing import Packer
from apnea_edge.settings.schema import Settings
from apnea_edge.settings.toml_file import check
from apnea_edge.sim import Crib
from tools.evaluate._table import print_table
from tools.harness.served import PASSWORD, fetch, login

from .memory import COMMAND, resident_mb

PATHS = ("/now.json", "/picture.jpg", "/checks.json", "/status.json", "/plain.jpg", "/nights.json")
CLIENTS, STALLED = 50, 20
CROWD_FROM_S, CROWD_S = 24, 12  # around the alarm
OF_A_FILE = 1 << 63 | 1 << 61  # in /proc/PID/pagemap: present, and not the process's own copy


def crowd(port: int, at: float) -> None:
    """Each client has its own address on loopback, and so its own allowance."""

    def ask(number: int) -> None:
        source = f"127.0.0.{number + 2}"
        while time.monotonic() < at + CROWD_S:
            with suppress(OSError):
                if number >= STALLED:
                    fetch(port, PATHS[number % len(PATHS)], source=source)
                    continue
                head = f"GET /picture.jpg HTTP/1.1\r\nHost: crib\r\nAuthorization: {password}\r\n"
                with socket.create_connection((HOST, port), 5, (source, 0)) as line:
                    line.sendall((head if number % 2 else 100 * f"{head}\r\n").encode())
                    time.sleep(CROWD_S / 2)

    os.setpriority(os.PRIO_PROCESS, 0, max(os.nice(0), 0))  # only the monitor has its priority
    password = login()["Authorization"]
    time.sleep(max(at - time.monotonic(), 0))
    for number in range(CLIENTS):
        threading.Thread(target=ask, args=[number]).start()


def sounds_at(trouble: str) -> tuple[float, float]:
    """Real seconds from the start until `apnea` is raised, and until the sounder plays it."""
    port, frames = free_port(), list(Crib().breathes(12).pauses(22).frames())
    page = {"password": "" if trouble == "No page" else PASSWORD, "address": HOST, "port": port}
    settings = check({"page": page, "pins": {"sounder": 17}}, Settings)
    raised: list[float] = []
    sounded: list[float] = []
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        service = build(
            settings, Path(folder), parts=[p for p in PARTS if p not in (sources, process)]
        )
        loop, served = service.loop, process.Page(service) if page["password"] else None
        Playback(service, frames)

        def hear(event: Event) -> None:
            if isinstance(event, Alarm) and event.name == "apnea":
                raised.append(loop.now())
                threading.Thread(target=await_sounder, daemon=True).start()

        def await_sounder() -> None:
            while service.report("sounder")["playing"] != "not_breathing":
                time.sleep(0.002)
            sounded.append(loop.now())

        service.add_listener(hear)
        if trouble == "50 clients":
            clients = get_context("spawn").Process(
                target=crowd, args=[port, time.monotonic() + CROWD_FROM_S]
            )
            clients.start()
            stack.callback(clients.join)
        elif trouble == "The page killed" and served:
            for t in (26, 31):
                loop.at(t, lambda _: served.process.kill() if served.process else None)
        loop.start_over()
        service.run()
    return raised[0], sounded[0]


def delay() -> None:
    os.environ["GPIOZERO_PIN_FACTORY"] = "mock"
    troubles = ("No page", "50 clients", "The page killed")
    rows = ((each, *(f"{t:.3f}" for t in sounds_at(each))) for each in 3 * troubles)
    print_table(["With", "Raised, s", "Sounding, s"], rows)


def cpu_s(tasks: list[Path]) -> float:
    return sum(int((each / "schedstat").read_text().split()[0]) for each in tasks) / 1e9


def share(tasks: Callable[[], list[Path]], seconds: float) -> str:
    before = cpu_s(tasks())
    time.sleep(seconds)
    return f"{(cpu_s(tasks()) - before) / seconds:.2%} of a core"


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


def cost(history: Path | None) -> None:
    """The real command on 720p H.264, with a broker, the page and clips."""
    with tempfile.TemporaryDirectory() as name, local_broker() as broker:
        folder, port = Path(name), free_port()
        video = looped_720p(folder, 30)
        if history:
            (folder / history.name).write_bytes(history.read_bytes())
        (settings := folder / "settings.toml").write_text(
            f'[page]\npassword = "{PASSWORD}"\naddress = "{HOST}"\nport = {port}\n'
            f'[history]\nalarm_clips = true\n[mqtt]\nurl = "mqtt://{HOST}:{broker}"\n'
        )
        options = ["--config", str(settings), "--source", str(video), "--state-dir", name]
        with subprocess.Popen([*COMMAND, "run", *options], stdout=subprocess.DEVNULL) as monitor:
            try:
                time.sleep(10)
                threads = Path(f"/proc/{monitor.pid}/task")
                [page] = " ".join(each.read_text() for each in threads.glob("*/children")).split()
                idle = share(lambda: list(Path(f"/proc/{page}/task").iterdir()), 80)
                print(f"The page's process, with nobody looking: {idle}")
                print_memory("With nobody looking", monitor.pid, page)
                for night in fetch(port, "/nights.json").json():
                    assert fetch(port, f"/nights/{night['name']}.html").status == 200
                print_memory("After every report", monitor.pid, page)
                crowd(port, time.monotonic())
                time.sleep(CROWD_S + 1)
                print_memory("After 50 clients", monitor.pid, page)
                print("Clips:", fetch(port, "/status.json").json()["parts"]["clips"])
            finally:
                monitor.terminate()


def file_pages(process: int | str) -> set[tuple[str, int]]:
    """The pages of libraries that it has in memory, each as its file and its number in that."""
    found = set()
    with open(f"/proc/{process}/pagemap", "rb", buffering=0) as pagemap:
        for line in Path(f"/proc/{process}/maps").read_text().splitlines():
            span, _, offset, _, inode, *_ = line.split()
            if inode != "0":
                first, end = (int(each, 16) // PAGESIZE for each in span.split("-"))
                entries = array("Q", os.pread(pagemap.fileno(), 8 * (end - first), 8 * first))
                numbered = enumerate(entries, int(offset, 16) // PAGESIZE)
                found |= {(inode, n) for n, entry in numbered if entry & OF_A_FILE == OF_A_FILE}
    return found


def print_memory(when: str, monitor: int, page: str) -> None:
    """The two peaks need not come together, so their sum is an upper bound."""
    ours, its = resident_mb(monitor, "VmHWM"), resident_mb(page, "VmHWM")
    both = len(file_pages(monitor) & file_pages(page)) * PAGESIZE / 2**20
    total = f"{ours + its - both:.0f} MB in all"
    print(f"{when}: the monitor {ours:.0f}, the page {its:.0f}, {both:.0f} in both; {total}")


def packing() -> None:
    """What clips cost all night, on a thread of their own."""
    frames, packer = list(Crib(size=(1280, 720), fps=24).breathes(4).frames()), Packer()
    began = time.process_time()
    for frame in frames:
        packer.add(frame, None)
    print(f"Packing 720p for clips: {(time.process_time() - began) / 4:.1%} of a core")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["delay", "cost"])
    parser.add_argument("--history", type=Path, help="a history.sqlite to make reports from")
    given = parser.parse_args()
    if given.part == "delay":
        delay()
    else:
        cost(given.history)
        packing()
