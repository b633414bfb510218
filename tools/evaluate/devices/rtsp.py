"""How soon `run` says that an RTSP camera has failed, and how soon it measures again."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from apnea_edge.sim import Crib
from tools.rtsp import RtspCamera, film

Events = Iterator[dict[str, Any]]
OUTAGE_S = 8  # after the alarm


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    with tempfile.TemporaryDirectory() as folder:
        clip = film(Crib().breathes(60), Path(folder, "crib.mkv"))
        with closing(RtspCamera(clip)) as camera:
            command = [sys.executable, "-m", "apnea_edge", "run", "--json", "--state-dir", folder]
            with subprocess.Popen(
                [*command, "--source", camera.url], stdout=subprocess.PIPE
            ) as run:
                try:
                    assert run.stdout
                    _upset(camera, map(json.loads, run.stdout))
                finally:
                    run.terminate()


def _upset(camera: RtspCamera, events: Events) -> None:
    _seconds_until(events, type="state", state="breathing")
    print("| Server | `camera` raised after | Cleared, once it is back | Breathing again |")
    print("| --- | --- | --- | --- |")
    for name, fail, mend in 2 * [
        ("freezes", camera.freeze, camera.thaw),
        ("dies", camera.close, camera.start),
    ]:
        fail()
        raised_s = _seconds_until(events, name="camera", active=True)
        time.sleep(OUTAGE_S)
        mend()
        cleared_s = _seconds_until(events, name="camera", active=False)
        found_s = cleared_s + _seconds_until(events, type="state", state="breathing")
        print(f"| {name} | {raised_s:.2f} s | {cleared_s:.1f} s | {found_s:.1f} s |", flush=True)


def _seconds_until(events: Events, **fields: object) -> float:
    began = time.monotonic()
    for event in events:
        if fields.items() <= event.items():
            return time.monotonic() - began
        if time.monotonic() - began > 60:
            break
    raise SystemExit(f"no event came with {fields}")
