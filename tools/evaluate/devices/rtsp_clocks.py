"""Whether `run` stays right when an RTSP camera's clock is wrong, or its frames are held up.

Everything happens in real time, and is timed by when `run` prints it.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from statistics import median
from typing import Any

from apnea_edge.sim import Crib
from tools.rtsp import Habits, RtspCamera, film
from tools.rtsp.narrow_link import NarrowLink

from .._table import print_table

Events = Iterator[tuple[float, dict[str, Any]]]  # each with its seconds since the first frame

RATE_BPM, BREATHES_S, CLIP_S, NARROWS_S = 40, 45, 75, 15
CAMERAS = {
    "A true clock": Habits(),
    "Clock at 0.6": Habits((0.6, 0.6)),
    "Clock at 0.84": Habits((0.84, 0.84)),
    "Clock at 1.4": Habits((1.4, 1.4)),
    "From 1.4 to 0.6, while breathing": Habits((1.4, 0.6), change_s=20),
    "From 0.6 to 1.4, while breathing": Habits((0.6, 1.4), change_s=20),
    "From 1 to 0.6, in the pause": Habits((1, 0.6), change_s=50),
    "Stalls for 2 s in every 10": Habits(stall_s=2),
    "UDP only, clock at 0.67": Habits((0.67, 0.67), tcp=False),
}
LINK_SHARES = 0.9, 0.8, 0.5  # of the stream's bit rate


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    crib = Crib(fps=15, rate_bpm=RATE_BPM, jitter=0).breathes(BREATHES_S)
    crib = crib.pauses(CLIP_S - BREATHES_S)
    with tempfile.TemporaryDirectory() as folder:
        clip = film(crib, Path(folder, "crib.mkv"))
        print("| Camera | Rate, of a true 40 | `apnea`, after the last breath | `camera` raised |")
        print("| --- | --- | --- | --- |")
        for name, habits in CAMERAS.items():
            with closing(RtspCamera(clip, habits)) as camera, _run(camera, camera.url) as events:
                print(f"| {name} | {_night(events, crib)} |", flush=True)
        print()
        print_table(
            ["The link narrows to this share of the bit rate", "Alarm"],
            ([f"{share:.0%}", _backlog(clip, share)] for share in LINK_SHARES),
        )


def _night(events: Events, crib: Crib) -> str:
    rates, blind, apnea = [], 0, "never"
    for at, event in events:
        if event["type"] == "state" and event["rate_bpm"] and at < BREATHES_S:
            rates.append(event["rate_bpm"])
        blind += _raises(event, "camera")
        if _raises(event, "apnea"):
            apnea = f"{at - crib.last_breath_before(BREATHES_S):.1f} s"
        if apnea != "never" or at > CLIP_S:
            break
    rate = f"{median(rates):.1f} ({min(rates):.1f} to {max(rates):.1f})" if rates else "none"
    return f"{rate} | {apnea} | {blind}"


def _backlog(clip: Path, share: float) -> str:
    with closing(RtspCamera(clip)) as camera, closing(NarrowLink(camera.port)) as link:
        narrowed_at = None
        with _run(camera, camera.url.replace(f":{camera.port}/", f":{link.port}/")) as events:
            for at, event in events:
                if narrowed_at is None and at > NARROWS_S:
                    link.bytes_a_second, narrowed_at = share * clip.stat().st_size / CLIP_S, at
                if narrowed_at and _raises(event, "camera"):
                    return f"`camera` after {at - narrowed_at:.1f} s"
                if at > CLIP_S:
                    break
    return "no `camera`"


def _raises(event: dict[str, Any], alarm: str) -> bool:
    return event.get("name") == alarm and bool(event["active"])


@contextmanager
def _run(camera: RtspCamera, url: str) -> Iterator[Events]:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "apnea_edge", "run", "--json", "--state-dir", folder]
        with subprocess.Popen([*command, "--source", url], stdout=subprocess.PIPE) as run:
            try:
                assert run.stdout
                began = camera.began_at()
                yield ((time.monotonic() - began, json.loads(line)) for line in run.stdout)
            finally:
                run.terminate()
