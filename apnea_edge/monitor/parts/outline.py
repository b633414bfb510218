"""Remembers the crib's outline that was drawn on the page, and takes it up at each start."""

import os
from pathlib import Path
from typing import Annotated, Literal

import msgspec

from ...events import Box
from ...settings.schema import SMALLEST_CRIB
from ..service import Service

FILE, MAX_BYTES = "crib.json", 4096

# From the servos' middle, a crib may lie far outside the frame.
Place = Annotated[float, msgspec.Meta(ge=-20, le=20)]
Side = Annotated[float, msgspec.Meta(ge=SMALLEST_CRIB, le=1)]


class Saved(msgspec.Struct):
    version: Literal[1]
    crib: tuple[Place, Place, Side, Side] | None
    setting: Box | None  # what `[camera] crib` was then, so that the later of the two can win


def attach(service: Service) -> None:
    try:
        with (service.state_dir / FILE).open("rb") as file:
            saved = msgspec.json.decode(file.read(MAX_BYTES), type=Saved)
    except (FileNotFoundError, NotADirectoryError):
        return
    except (OSError, ValueError):
        reason = f"{FILE} cannot be read; draw the crib's outline again"
        service.loop.post(lambda: service.fault("outline", reason))
        return
    if service.settings.camera.crib in (None, saved.setting):
        service.crib = saved.crib
        service.pipeline.redraw_crib(saved.crib)


def draw(service: Service, crib: Box | None) -> Saved:
    """Take up an outline in the picture as it is now, or None for the whole of it."""
    service.crib = crib
    if crib and service.mount:
        right, down = service.mount.shift
        service.crib = (crib[0] - right, crib[1] - down, *crib[2:])
    service.pipeline.redraw_crib(crib)
    service.fault("outline", None)
    return Saved(1, service.crib, service.settings.camera.crib)


def save(state_dir: Path, saved: Saved) -> None:
    """It waits for the disk, so it is not for the loop. Raises OSError."""
    draft = (state_dir / FILE).with_suffix(".new")
    with draft.open("wb", buffering=0) as file:
        file.write(msgspec.json.encode(saved))
        os.fsync(file.fileno())
    draft.replace(state_dir / FILE)
