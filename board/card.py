"""A built image, unpacked into a file that stands for an SD card."""

import os
import subprocess
from pathlib import Path

CARD_BYTES = 4 << 30  # QEMU wants a power of two
PARTITION_STARTS = 454  # where the MBR gives the first, in sectors; each next one is 16 bytes on


class Card:
    def __init__(self, image: Path, path: Path) -> None:
        self.path = path
        subprocess.run(["zstd", "-dqf", "--sparse", image, "-o", path], check=True)
        os.truncate(path, CARD_BYTES)
        self._boot = ["-i", f"{path}@@{self.offset(1)}"]

    def offset(self, partition: int) -> int:
        with self.path.open("rb") as card:
            card.seek(PARTITION_STARTS + 16 * (partition - 1))
            return 512 * int.from_bytes(card.read(4), "little")

    def overwrite(self, partition: int, content: bytes) -> None:
        with self.path.open("r+b") as card:
            card.seek(self.offset(partition))
            card.write(content)

    def read(self, name: str) -> bytes:
        """A file of the boot partition."""
        return subprocess.check_output(["mcopy", *self._boot, f"::{name}", "-"])

    def write(self, name: str, content: bytes) -> None:
        subprocess.run(["mcopy", "-o", *self._boot, "-", f"::{name}"], input=content, check=True)

    def copy_boot_partition(self, folder: Path) -> None:
        folder.mkdir()
        subprocess.run(["mcopy", "-s", *self._boot, "::*", folder], check=True)
