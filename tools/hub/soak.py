"""Kills a real monitor and restarts its broker, over and over, then counts what was lost.

The truth is what the monitor printed. It runs in real time, at about 25 s a round.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

from apnea_edge.outputs.history import database
from apnea_edge.sim import Crib

from ._mosquitto import Mosquitto, wait_for
from ._subscriber import Subscriber

SETTINGS = "[alarms]\nlong_pause_s = 10\napnea_s = 10\n"  # the soonest that they can come
MAX_MISSING_S = 10
KEPT = ("alarm", "pause", "breath", "state")

Printed = dict[str, Any]


class Monitor:
    def __init__(self, folder: Path, url: str) -> None:
        command = [sys.executable, "-m", "apnea_edge", "run", "--json", "--mqtt", url]
        paths = ["--source", folder / "crib.mkv", "--config", folder / "settings.toml"]
        command += map(str, [*paths, "--state-dir", folder / "state"])
        self.printed: list[tuple[float, Printed]] = []
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self._reader = threading.Thread(target=self._read)
        self._reader.start()

    def of(self, *types: str) -> list[Printed]:
        return [event for _, event in self.printed[:] if event["type"] in types]

    def kill(self) -> None:
        self.killed_at = time.monotonic()
        self.process.kill()
        self.process.wait()
        self._reader.join()

    def _read(self) -> None:
        for line in self.process.stdout or ():
            self.printed.append((time.monotonic(), json.loads(line)))


def key(event: Printed) -> tuple[str, int]:
    return event["run_id"], event["seq"]


def play_round(folder: Path, broker: Mosquitto, dice: random.Random) -> Monitor:
    """One kill and one restart, within seconds of an alarm, when there is most to lose."""
    monitor = Monitor(folder, broker.url)
    try:
        wait_for(lambda: monitor.printed)
        away_early, back_before_kill = dice.random() < 0.6, dice.random() < 0.4
        if away_early:
            time.sleep(dice.uniform(5, 18))
            broker.stop()
        wait_for(lambda: any(alarm["name"] != "system" for alarm in monitor.of("alarm")))
        if not away_early:
            time.sleep(dice.uniform(0, 0.01))
            broker.stop()
        if back_before_kill:
            broker.start()
        time.sleep(dice.choice([dice.uniform(0.01, 0.5), dice.uniform(0.5, 9)]))
    finally:
        monitor.kill()
    if not back_before_kill:
        broker.start()
    return monitor


def missing_history(folder: Path, monitor: Monitor) -> tuple[int, float]:
    """The alarms that the history lacks, and the seconds of anything else. It must open."""
    run_id = monitor.printed[0][1]["run_id"]
    with database.read(folder / "state") as file:
        file.check()
        (run,) = (each for each in file.runs() if each.run_id == run_id)
        saved = {event.seq for event in file.events(run)}
    lost = [(at, e) for at, e in monitor.printed if e["type"] in KEPT and e["seq"] not in saved]
    began_at = min(at - event["t"] for at, event in monitor.printed)
    since = min([began_at + run.duration_s, *(at for at, _ in lost)])
    return sum(event["type"] == "alarm" for _, event in lost), monitor.killed_at - since


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=50)
    rounds, dice = parser.parse_args().rounds, random.Random(0)
    with (
        tempfile.TemporaryDirectory() as name,
        Mosquitto(folder := Path(name), "persistence true") as broker,
        Subscriber(broker.port, "apnea_edge/crib/event", session="hub") as hub,
    ):
        Crib(size=(160, 120), fps=8).breathes(11).pauses(12).breathes(60).save(folder / "crib.mkv")
        (folder / "settings.toml").write_text(SETTINGS)
        raised, gaps = [], []
        for number in range(1, rounds + 1):
            monitor = play_round(folder, broker, dice)
            raised += monitor.of("alarm")
            gaps.append(missing_history(folder, monitor))
            print(f"round {number}: {len(raised)} alarm events, {gaps[-1][1]:.1f} s", flush=True)
        last = Monitor(folder, broker.url)  # to empty the outbox
        time.sleep(15)
        last.kill()
        set_aside = list(folder.glob("state/*damaged*"))

    heard = [event for event in hub.on("event") if event["type"] == "alarm"]
    first = {key(event): event for event in reversed(heard)}
    wanted = [key(event) for event in raised]
    lost = [event for event in raised if first.get(key(event), {}).get("time") != event["time"]]
    in_order = [each for each in dict.fromkeys(map(key, heard)) if each in wanted] == wanted
    unsaved, worst_s = sum(count for count, _ in gaps), max(seconds for _, seconds in gaps)
    print(f"{rounds} kills of the monitor, and {rounds} restarts of the broker")
    print(f"alarm events: {len(raised)} printed, {len(lost)} lost, in order: {in_order}")
    print(f"{sum('late' in e for e in first.values())} came late, {len(heard) - len(first)} twice")
    print(f"history: opened after every kill, {len(set_aside)} files set aside")
    print(f"it lacks {unsaved} alarm events, and at most {worst_s:.1f} s of the rest")
    if lost or unsaved or set_aside or not in_order or worst_s > MAX_MISSING_S:
        sys.exit(f"failed; not delivered: {lost}")
