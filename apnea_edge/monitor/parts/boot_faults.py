"""Raises `system` for what went wrong before the monitor began, such as a broken settings file.

Whatever starts the monitor names a folder in APNEA_EDGE_FAULTS, with one text file a fault.
"""

import os
from contextlib import suppress
from pathlib import Path

from ...devices import systemd
from ..service import Service

MAX_REASON = 500


def attach(service: Service) -> None:
    reasons = {}
    if folder := os.environ.get("APNEA_EDGE_FAULTS"):
        reasons = {path.name: _reason(path) for path in sorted(Path(folder).glob("[!.]*"))}
    source = service.settings.camera.source.strip()
    if source.startswith("sim:"):
        reasons["source"] = "this crib is simulated, and no real one is watched"
    elif systemd.supervised() and os.path.isfile(source):
        reasons["source"] = "a recording is playing, and no real crib is watched"

    def tell() -> None:
        for part, reason in reasons.items():
            service.fault(part, reason)

    service.loop.post(tell)  # by then every output listens


def _reason(path: Path) -> str:
    with suppress(OSError), path.open(errors="replace") as file:
        return " ".join(file.read(MAX_REASON).split())
    return "the reason cannot be read"
