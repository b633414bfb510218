"""The one place where the parts of a live monitor are put together."""

from pathlib import Path

from ..config import Settings
from . import hub, sources
from .loop import Loop
from .pipeline import Pipeline
from .service import Service

PARTS = (hub, sources)


def build(settings: Settings, state_dir: Path, loop: Loop | None = None) -> Service:
    service = Service(settings, state_dir, loop or Loop(), Pipeline(settings))
    try:
        for part in PARTS:
            part.attach(service)
    except BaseException:
        service.resources.close()
        raise
    return service
