"""Where clips are kept, what they are called, and how many of them there may be."""

import re
import shutil
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from ...events import AlarmName
from .file import ENDING

FOLDER = "clips"
MAX_CLIPS, MAX_MB, MAX_DAYS = 20, 500, 14
SPARE_MB = 200  # of the disk, which the history needs more than a clip does
NAME = rf"\d{{8}}T\d{{6}}Z-[a-z0-9_]{{1,20}}\{ENDING}"
_TIME = "%Y%m%dT%H%M%S%z"


class Kept(NamedTuple):
    name: str
    alarm: str
    unix_time: float
    bytes: int


def path_for(state_dir: Path, alarm: AlarmName, when: datetime) -> Path:
    return state_dir / FOLDER / f"{when.astimezone(UTC):%Y%m%dT%H%M%SZ}-{alarm}{ENDING}"


def kept(state_dir: Path) -> list[Kept]:
    """Newest first. A file of any other name is somebody else's."""
    found = []
    for path in (state_dir / FOLDER).glob(f"*{ENDING}"):
        if re.fullmatch(NAME, path.name):
            with suppress(OSError, ValueError):
                stamp, alarm = path.stem.split("-")
                unix_time = datetime.strptime(stamp, _TIME).timestamp()
                found.append(Kept(path.name, alarm, unix_time, path.stat().st_size))
    return sorted(found, reverse=True)


def prune(state_dir: Path, now: float, coming_bytes: int = 0) -> None:
    """Keep to the limits, with room for one more clip if it is coming."""
    total = coming_bytes
    for count, clip in enumerate(kept(state_dir), 2 if coming_bytes else 1):
        total += clip.bytes
        if count > MAX_CLIPS or total > MAX_MB * 1e6 or now - clip.unix_time > MAX_DAYS * 86400:
            (state_dir / FOLDER / clip.name).unlink(missing_ok=True)
    (state_dir / FOLDER / "draft").unlink(missing_ok=True)  # left by a power cut


def make_room(state_dir: Path, now: float, coming_bytes: int) -> None:
    """Raises OSError if there is none."""
    (state_dir / FOLDER).mkdir(0o750, exist_ok=True)
    prune(state_dir, now, coming_bytes)
    if shutil.disk_usage(state_dir).free < coming_bytes + SPARE_MB * 1e6:
        raise OSError(f"it would leave under {SPARE_MB} MB free")
