"""The vector paths give the plain path's bits, on odd sizes and extreme values."""

import shutil
import subprocess
from pathlib import Path

import pytest

from apnea_edge.kernels import vector_path

HERE = Path(__file__).parent
CSRC = HERE.parents[1] / "csrc"
UBSAN = ["-fsanitize=undefined", "-fno-sanitize-recover=all"]


def parity(folder, compiler, *flags, runner=()):
    if not all(shutil.which(tool) for tool in (compiler, *runner[:1])):
        pytest.skip(f"needs {compiler} {' '.join(runner[:1])}")
    program, sources = folder / "parity", [HERE / "parity.c", *sorted(CSRC.glob("*.c"))]
    strict = ["-std=gnu11", "-Wall", "-Wextra", "-Werror", f"-I{CSRC}"]
    subprocess.run([compiler, *strict, *flags, *sources, "-o", program], check=True)
    done = subprocess.run([*runner, program], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.split()


def neon(folder, *flags):
    runner = ("qemu-aarch64", "-cpu", "cortex-a53")
    return parity(
        folder, "aarch64-linux-gnu-gcc", "-mcpu=cortex-a53", "-static", *flags, runner=runner
    )


def test_this_machine_under_asan_and_ubsan(tmp_path):
    path, _ = parity(tmp_path, "cc", "-O1", "-fsanitize=address", *UBSAN)
    assert path == vector_path()


def test_neon_gives_the_same_bits_as_this_machine(tmp_path):
    assert neon(tmp_path, "-O3") == ["neon", parity(tmp_path, "cc", "-O1")[1]]


def test_neon_under_ubsan(tmp_path):
    assert neon(tmp_path, "-O1", *UBSAN, "-fsanitize-undefined-trap-on-error")[0] == "neon"
