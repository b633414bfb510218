"""What a night costs the card. A scripted chest goes through the real scoring and history."""

import argparse
import tempfile
import time
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path

import numpy as np

from apnea_edge.monitor.loop import Loop
from apnea_edge.monitor.parts import history
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.monitor.service import Service
from apnea_edge.settings.schema import Settings
from apnea_edge.signals import TICK_HZ, Observation, Pixels, Reading, Rhythm, Sample, Sight
from apnea_edge.sim.script import WAVE_HZ, Script
from apnea_edge.vision.front_end import FrontEnd

NOISE = 0.025  # of a breath
EVENING = datetime(2026, 3, 14, 20, 30)


def scripted_night(hours: float) -> Script:
    """Sleep in cycles, with brief pauses, periodic breathing, two feeds and one apnea."""
    script, random = Script(seed=1), np.random.default_rng(1)
    for turn in range(10_000):
        if script.duration > 3600 * hours:
            break
        script.rate_bpm = 40 + 5 * np.sin(script.duration / 500) + random.normal(0, 1.5)
        script.breathes(random.uniform(120, 300))
        if turn in (45, 105):
            script.is_lifted_out(1300).is_put_back()
        elif turn == 80:
            script.sighs().pauses(23)
        elif turn % 40 == 25:
            for _ in range(random.integers(8, 20)):
                script.pauses(random.uniform(4, 8)).breathes(random.uniform(8, 14))
        elif random.random() < 0.15:
            script.sighs().pauses(random.uniform(3, 10))
        elif random.random() < 0.2:
            script.kicks(random.uniform(2, 30))
    return script


class Chest(FrontEnd):
    """Stands in for the camera, so that a night takes a minute."""

    def __init__(self, script: Script) -> None:
        super().__init__()
        efforts = script.efforts()[1, :: WAVE_HZ // TICK_HZ]
        self._efforts = efforts + np.random.default_rng(2).normal(0, NOISE, len(efforts))
        self._sights = np.full(len(efforts), Sight.CHEST)
        for act in script.acts:
            start, end = round(act.start * TICK_HZ), round(act.end * TICK_HZ)
            self._sights[start:] = Sight.ABSENT if act.name == "lift" else Sight.CHEST
            self._sights[start:end] = Sight.MOVING

    def gather(self, pixels: Pixels) -> None: ...

    def restart(self) -> None: ...

    def observe(self, t: float) -> Observation:
        sight, effort = self._sights[self._tick], float(self._efforts[self._tick])
        samples = [Sample(t, effort, NOISE)] if sight is Sight.CHEST else []
        found = None if self._tick else Rhythm(1, 1.5)
        moved_at = t if sight is Sight.MOVING else None
        return Observation(t, sight, True, samples, found, moved_at=moved_at)

    def idle(self, t: float) -> list[Observation]:
        observations = []
        while self._tick <= t * TICK_HZ:
            observations.append(self.observe(self._tick / TICK_HZ))
            self._tick += 1
        return observations


def record(script: Script, seconds: int, state_dir: Path, oximeter: bool) -> None:
    now, settings = 0, Settings()
    pipeline, evening = Pipeline(settings), EVENING.timestamp()
    pipeline.front_end = Chest(script)
    service = Service(settings, state_dir, Loop(lambda: now), pipeline, lambda: evening + now)
    if oximeter:
        times = np.arange(seconds + 1)
        spo2 = 97.5 + np.sin(times / 900)
        for start, end in script.stills:
            spo2 -= 0.4 * (end - start) * np.exp(-(((times - end - 8) / 8) ** 2))
        pulse = 128 + 9 * np.sin(times / 500)
        readings = list(map(Reading, spo2.round().tolist(), pulse.round().tolist()))
        pipeline.add_oximeter(settings.oximeter, lambda t: readings[int(t)])
    history.attach(service)
    with service.resources:
        for now in range(0, seconds + 1, history.BATCH_S):
            service.emit(pipeline.idle(now))
            service.loop.turn()
            while service.report("history") != {"saved_to_s": now}:
                time.sleep(0.001)
        service.emit(pipeline.finish())


def bytes_written() -> int:
    """What the kernel has been asked to send to the disk, in whole pages."""
    lines = Path("/proc/self/io").read_text().splitlines()
    return int(dict(line.split(": ") for line in lines)["write_bytes"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=10)
    parser.add_argument("--oximeter", action="store_true")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="for `report --state-dir DIR`")
    options = parser.parse_args()
    with ExitStack() as stack:
        # Not in /tmp, which may be in memory.
        folder = options.keep or Path(stack.enter_context(tempfile.TemporaryDirectory(dir=".")))
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            parser.error(f"{folder} must be empty")
        before, script = bytes_written(), scripted_night(options.hours)
        record(script, round(3600 * options.hours), folder, options.oximeter)
        kept, written = sum(each.stat().st_size for each in folder.iterdir()), bytes_written()
    print(
        f"{options.hours:g} h: {kept / 1e6:.1f} MB kept, {(written - before) / 1e6:.0f} MB written"
    )
