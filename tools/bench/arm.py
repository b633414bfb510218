"""aarch64 instructions a frame for the whole pipeline, Python included, counted under QEMU.

It runs the SD card's own Python and libraries, so `make image BASE=debian` comes first.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from itertools import islice
from pathlib import Path
from subprocess import PIPE

import numpy as np

from ._timing import FPS, sleep

HERE = Path(__file__).parent
PROJECT = HERE.parents[1]
CARD = PROJECT / "build/image/debian"
SEARCHING_S, SETTLING_S, STEADY_S = 4, 55, 60  # the last holds several reviews, and two looks
SIZES = (640, 360), (1280, 720), (1920, 1080)


def plugin(folder: Path) -> Path:
    about = subprocess.check_output(["qemu-aarch64", "-version"], text=True)
    version = 1 if int(re.findall(r"\d+\.", about)[0][:-1]) < 9 else 2
    built = folder / "count.so"
    flags = ["-O2", "-shared", "-fPIC", f"-DPLUGIN_VERSION={version}"]
    subprocess.run(["cc", *flags, HERE / "count_instructions.c", "-o", built], check=True)
    return built


def count(folder: Path, size: tuple[int, int]) -> tuple[float, float]:
    """Millions a frame, while searching and once breathing is found."""
    qemu = ["qemu-aarch64", "-cpu", "cortex-a53", "-L", CARD / "root", "-plugin", plugin(folder)]
    stretches = 1, SEARCHING_S, SETTLING_S, STEADY_S
    guest = [CARD / "root/usr/bin/python3", "-BP", HERE / "_arm_guest.py", *size, FPS, *stretches]
    paths = {"PYTHONPATH": f"{folder}:{CARD / 'dependencies'}", "OPENBLAS_NUM_THREADS": "1"}
    paths["PATH"] = str(Path(shutil.which("qemu-aarch64") or "").parent)
    command = [str(word) for word in (*qemu, *guest)]
    with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, env=paths) as run:
        assert run.stdin
        for pixels in islice(sleep(size, sum(stretches) + 2), sum(stretches) * FPS):
            run.stdin.write(pixels.tobytes())
        counts = run.communicate()[0].split()
    if run.returncode:
        sys.exit("the monitor failed under emulation")
    searching, _, steady = np.diff([int(each) for each in counts[-4:]]) / FPS / 1e6
    return searching / SEARCHING_S, steady / STEADY_S


def main() -> None:
    kernels = list(CARD.glob("monitor/apnea_edge/kernels/*.so"))
    if not kernels or not shutil.which("qemu-aarch64"):
        sys.exit("this needs qemu-user, and the output of `make image BASE=debian`")
    with tempfile.TemporaryDirectory() as name:
        package = shutil.copytree(PROJECT / "apnea_edge", Path(name, "apnea_edge"))
        shutil.copy(kernels[0], package / "kernels")
        for size in SIZES:
            searching, steady = count(Path(name), size)
            print(f"{size[1]}p: {steady:.1f} million a frame ({searching:.1f} while searching)")
