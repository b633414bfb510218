"""Where things are, and how they are written so that a power cut leaves the old or the new."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from apnea_edge.errors import InputError
from apnea_edge.settings import toml_file

FILE = "apnea-edge.toml"
REASON_FILE = "apnea-edge-error.txt"


@dataclass(frozen=True)
class Places:
    folder: Path = Path("/etc/apnea-edge")  # on the card, a link to the boot partition
    run: Path = Path("/run/apnea-edge")
    kept: Path = Path("/var/lib/apnea-edge-setup")
    serial_number: Path = Path("/proc/device-tree/serial-number")
    user: str = "apnea-edge"

    def fault(self, name: str, reason: str | None) -> None:
        """The monitor raises `system` for each of these as it starts."""
        path = self.run / "faults" / name
        if reason is None:
            path.unlink(missing_ok=True)
        else:
            print(f"{name}: {reason}", file=sys.stderr)
            write(path, reason, 0o644)

    def keep(self, name: str, text: str) -> None:
        """A full or broken disk loses only the keeping."""
        try:
            if read(self.kept / name) != text:
                write(self.kept / name, text)
        except OSError as error:
            print(f"cannot keep {name}: {error.strerror}", file=sys.stderr)

    def in_words(self, error: Exception) -> str:
        """A parent knows the file by its name, not by where Linux mounts it."""
        return str(error).replace(f"{self.folder}/", "")


def read(path: Path) -> str:
    try:
        return path.read_bytes().decode(errors="replace")
    except OSError:
        return ""


def read_settings(path: Path) -> toml_file.Table:
    """An empty file is a save that failed. It must not pass for a wish to drop every setting."""
    if table := toml_file.read(path):
        return table
    raise InputError(f"{path}: the file is empty")


def write(path: Path, content: str | bytes, mode: int = 0o600, owner: str | None = None) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.new")
    with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
        file.write(content.encode() if isinstance(content, str) else content)
        if mode != 0o600:  # the unit's umask would narrow it; FAT refuses any chmod
            os.fchmod(file.fileno(), mode)
        file.flush()
        os.fsync(file.fileno())
    if owner:
        shutil.chown(draft, owner)
    draft.replace(path)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


@contextmanager
def writable(folder: Path) -> Iterator[None]:
    """FAT has no journal, so the boot partition is read-only except for such moments."""
    if not (folder.resolve().is_mount() and os.statvfs(folder).f_flag & os.ST_RDONLY):
        yield
        return
    subprocess.run(["mount", "-o", "remount,rw", folder], check=False)
    try:
        yield
    finally:
        subprocess.run(["mount", "-o", "remount,ro", folder], check=False)
