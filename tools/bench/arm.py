"""aarch64 instructions for the whole monitor with each camera, counted under QEMU.

It runs the SD card's own Python and libraries, so `make image BASE=debian` comes first.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from subprocess import PIPE

import numpy as np

from apnea_edge.cli.common.broker import local_broker
from tools.evaluate._table import print_table

from ._arm_guest import STRETCH_S, stretches
from ._cameras import CAMERAS, KEPT, RAW_720P, Source

HERE = Path(__file__).parent
PROJECT = HERE.parents[1]
CARD = PROJECT / "build/image/debian"
COMPILER, QEMU = "aarch64-linux-gnu-gcc", "qemu-aarch64"
PI_3_MHZ, CYCLES = 1200, (2, 4)  # the cycles that an instruction takes are a guess


def plugin(folder: Path) -> Path:
    about = subprocess.check_output([QEMU, "-version"], text=True)
    version = 1 if int(re.findall(r"\d+\.", about)[0][:-1]) < 9 else 2
    built = folder / "count.so"
    flags = ["-O2", "-shared", "-fPIC", f"-DPLUGIN_VERSION={version}"]
    subprocess.run(["cc", *flags, HERE / "count_instructions.c", "-o", built], check=True)
    return built


def install(folder: Path) -> None:
    """This checkout, with its kernels built as `board/image/wheel.sh` builds them."""
    python = next(CARD.glob("headers/usr/include/python3*"))
    tag = python.name.removeprefix("python").replace(".", "")
    cross = {
        "CC": COMPILER,
        "LDSHARED": f"{COMPILER} -shared",
        "CFLAGS": f"-mcpu=cortex-a53 -DNDEBUG -I{python} -idirafter {python.parent}",
        "SETUPTOOLS_EXT_SUFFIX": f".cpython-{tag}-aarch64-linux-gnu.so",
    }
    build = ["setup.py", "-q", "build_ext", "-b", str(KEPT / "arm"), "-t", str(folder / "objects")]
    subprocess.run([sys.executable, *build], cwd=PROJECT, env=os.environ | cross, check=True)
    for package in ("apnea_edge", "tools"):
        shutil.copytree(PROJECT / package, folder / package)
    shutil.copytree(KEPT / "arm", folder, dirs_exist_ok=True)


def count(folder: Path, port: int, name: str, source: Source) -> tuple[float, float]:
    """Millions a second: in the first stretch, which has the search, and in the second half."""
    qemu = [shutil.which(QEMU), "-cpu", "cortex-a53", "-L", CARD / "root"]
    python = ["-plugin", plugin(folder), CARD / "root/usr/bin/python3", "-BP"]
    guest = ["-m", "tools.bench._arm_guest", name, folder / name, port]
    paths = f"{folder}:{CARD / 'dependencies'}:{CARD / 'monitor'}"  # the last for its version
    given = {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1", "GPIOZERO_PIN_FACTORY": "mock"}
    command = [str(word) for word in (*qemu, *python, *guest)]
    sent = source.sent()
    with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, env=given) as run:
        assert run.stdin
        with suppress(BrokenPipeError):  # it has had enough
            run.stdin.writelines(sent)
        counts = [int(each) for each in run.communicate()[0].split()]
    if run.returncode:
        sys.exit("the monitor failed under emulation")
    spent = np.diff(counts[-stretches(source) - 1 :]) / STRETCH_S / 1e6
    return spent[0], spent[len(spent) // 2 :].mean()


def row(folder: Path, port: int, name: str) -> list[str]:
    source = CAMERAS.get(name, RAW_720P)
    first, steady = count(folder, port, name, source)
    load = " to ".join(f"{100 * steady * cycles / PI_3_MHZ:.0f}" for cycles in CYCLES)
    return [str(source), f"{steady / source.fps:.2f}", f"{steady:.0f}", f"{first:.0f}", f"{load}%"]


def main() -> None:
    names = ["pipeline", *CAMERAS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    chosen = parser.parse_args().only
    if not (CARD / "root").exists() or not all(map(shutil.which, (QEMU, COMPILER))):
        print("aarch64 is not counted: that needs qemu-user, and `make image BASE=debian`.")
        return
    print("Millions of aarch64 instructions, and the estimated share of one Pi 3 core:")
    with tempfile.TemporaryDirectory() as folder, local_broker() as port:
        install(Path(folder))
        heads = ["Source", "A frame", "A second", f"A second, in the first {STRETCH_S} s", "Load"]
        print_table(heads, (row(Path(folder), port, name) for name in chosen))
