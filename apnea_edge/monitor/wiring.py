"""The one place where the parts of a live monitor are put together."""

from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from ..settings.schema import Settings
from .loop import Loop
from .parts import (
    alarm_memory,
    board,
    boot_faults,
    clips,
    control,
    history,
    hub,
    locator,
    outline,
    oximeter,
    panel,
    watchdog,
)
from .parts.camera import sources
from .parts.page import process as page
from .parts.servos import steering
from .pipeline import Pipeline
from .service import Service


class Part(Protocol):
    """Each module of `parts` is one."""

    def attach(self, service: Service) -> None:
        """Plug in, if the settings call for it."""


# `control` refuses a second monitor before anything is touched, and listeners precede faults.
# `alarm_memory` comes before `hub`, which must never tell that a remembered alarm is clear.
PARTS: tuple[Part, ...] = (
    control,
    oximeter,
    alarm_memory,
    panel,
    history,
    clips,
    hub,
    board,
    boot_faults,
    locator,
    outline,
    steering,
    sources,
    page,
    watchdog,
)


def build(
    settings: Settings,
    state_dir: Path,
    loop: Loop | None = None,
    parts: Sequence[Part] = PARTS,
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
