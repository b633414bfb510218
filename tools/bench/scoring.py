"""The CPU time and peak memory of `score`, on a real night repeated to 8 and 80 hours."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import edfio
import numpy as np

from tools.recordings import recordings


def main() -> None:
    with TemporaryDirectory() as folder:
        for hours in 8, 80:
            path = Path(folder, f"{hours}.edf")
            # In a process of its own, since a child's peak memory starts from its parent's.
            subprocess.run([sys.executable, "-m", __name__, path, str(hours)], check=True)
            command = [sys.executable, "-m", "apnea_edge", "score", str(path), "--profile=adult"]
            with subprocess.Popen([*command, "--json"], stdout=subprocess.DEVNULL) as scoring:
                _, status, used = os.wait4(scoring.pid, 0)
            if status:
                sys.exit("score failed")
            print(
                f"{hours} hours: {used.ru_utime + used.ru_stime:.1f} s, {used.ru_maxrss >> 10} MB"
            )


def write_night(path: Path, hours: int) -> None:
    night = edfio.read_edf(recordings("nights", "night5.edf"))
    signals = [
        edfio.EdfSignal(
            np.resize(each.data, round(3600 * hours * each.sampling_frequency)),
            each.sampling_frequency,
            label=each.label,
            physical_range=each.physical_range,
        )
        for each in map(night.get_signal, ("Effort RIP", "SpO2"))
    ]
    edfio.Edf(signals).write(path)


if __name__ == "__main__":
    write_night(Path(sys.argv[1]), int(sys.argv[2]))
