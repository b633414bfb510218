"""Cortex-A53 cycles for each kernel's hot loop, by llvm-mca. It knows nothing of memory."""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

SOURCE = Path(__file__).parents[2] / "csrc/rows_vector.c"
# Pixels out for each turn of the loop, before it is unrolled. The tile kernels are no one loop.
PIXELS = {"plim": 16, "credit": 16} | dict.fromkeys(
    (
        "bin",
        "fold",
        "scale",
        "smooth",
        "blend",
        "blur_down",
        "blur_across",
        "gradient",
        "suppress",
        "link",
    ),
    8,
)


def loops(body: str) -> Iterator[list[str]]:
    """The instructions from each label to a jump back to it."""
    lines = body.splitlines()
    for end, line in enumerate(lines):
        jump = re.match(r"\t(?:b\w*|cbn?z)\t.*(\.L\d+)$", line)
        if jump and f"{jump[1]}:" in lines[:end]:
            inside = lines[lines.index(f"{jump[1]}:") : end + 1]
            yield [each for each in inside if not each.startswith("\t.")]


def main() -> None:
    mca = next(filter(shutil.which, ("llvm-mca", *(f"llvm-mca-{n}" for n in range(14, 24)))), None)
    if not mca or not shutil.which("aarch64-linux-gnu-gcc"):
        sys.exit("this needs llvm and gcc-aarch64-linux-gnu")
    compiler = ["aarch64-linux-gnu-gcc", "-O3", "-mcpu=cortex-a53", "-S", "-o-", str(SOURCE)]
    assembly = subprocess.check_output(compiler, text=True)
    for name, pixels in PIXELS.items():
        body = assembly.split(f"\n{name}:\n")[1].split(".cfi_endproc")[0]
        closed = [
            loop for loop in loops(body) if not any(re.match(r"\t(ret|bl?r?)\b", i) for i in loop)
        ]
        hot = max(closed, key=lambda loop: sum("\tv" in line for line in loop))
        model = [mca, "-mtriple=aarch64", "-mcpu=cortex-a53", "-iterations=100"]
        report = subprocess.check_output(model, input="\n".join(hot), text=True)
        cycles = int(re.findall(r"Total Cycles: +(\d+)", report)[0]) / 100
        print(f"{name:<12}{len(hot):>5} instructions{cycles / pixels:>7.2f} cycles a pixel")
