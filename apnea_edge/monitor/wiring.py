"""The one place where the parts of a live monitor are put together."""

from collections.abc import Sequence
from pathlib import Path
from types import ModuleType

from ..config import Settings
from . import (
    board,
    boot_faults,
    control,
    history,
    hub,
    locating,
    memory,
    oximeter,
    panel,
    sources,
    steering,
    supervision,
)
from .loop import Loop
from .pipeline import Pipeline
from .service import Service

# `control` refuses a second monitor before anything is touched, and listeners precede faults.
# `memory` comes before `hub`, which must never tell that a remembered alarm is clear.
PARTS = (
    control,
    oximeter,
    memory,
    panel,
    history,
    hub,
    board,
    boot_faults,
    locating,
    steering,
    sources,
    supervision,
)


def build(
    settings: Settings,
    state_dir: Path,
    loop: Loop | None = None,
    parts: Sequence[ModuleType] = PARTS,
) -> Service:
    service = Service(settings, state_dir, loop or Loop(), Pipeline(settings))
    try:
        for part in parts:
            part.attach(service)
    except BaseException:
        service.resources.close()
        raise
    service.loop.start_over()
    return service
