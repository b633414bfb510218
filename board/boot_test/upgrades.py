"""Upgrade files for the guest."""

import shutil
import subprocess
from pathlib import Path

from ..card import Card

SPARE = 3  # the partition of system b
SENT_BYTES = 256 << 10
NEVER_READY = "9.9.9 debian never-ready"


def lay_in_spare(upgrade: Path, card: Card) -> Path:
    """QEMU's network would take hours over a whole upgrade. So this puts all but its start
    in partition b, and gives back the start, as an upgrade for the guest to install."""
    system = subprocess.check_output(["zstd", "-dc", upgrade])
    card.overwrite(SPARE, bytes(SENT_BYTES) + system[SENT_BYTES:])
    start = card.path.with_name("start.upgrade")
    start.write_bytes(subprocess.check_output(["zstd"], input=system[:SENT_BYTES]))
    return start


def never_ready(upgrade: Path, folder: Path) -> Path:
    """The same system, with a monitor that hangs as it starts."""
    system, root, bad = folder / "bad.squashfs", folder / "bad", folder / "never-ready.upgrade"
    subprocess.run(["zstd", "-dqf", upgrade, "-o", system], check=True)
    subprocess.run(["unsquashfs", "-quiet", "-no-progress", "-d", root, system], check=True)
    (root / "opt/apnea-edge/bin/apnea-edge").write_text("#!/bin/sh\nexec sleep infinity\n")
    (root / "usr/lib/apnea-edge/version.txt").write_text(f"{NEVER_READY}\n")
    quickly = ["-noappend", "-quiet", "-no-progress", "-comp", "lz4"]
    subprocess.run(["mksquashfs", root, system, *quickly], check=True)
    subprocess.run(["zstd", "-q", "--fast", "--rm", system, "-o", bad], check=True)
    shutil.rmtree(root)
    return bad
