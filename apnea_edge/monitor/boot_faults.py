"""Raises `system` for what went wrong before the monitor began, such as a broken settings file.

Whatever starts the monitor names a folder in APNEA_EDGE_FAULTS, with one text file a fault.
"""

import os
from contextlib import suppress
from pathlib import Path

from .service import Service

MAX_REASON = 500


def attach(service: Service) -> None:
    if folder := os.environ.get("APNEA_EDGE_FAULTS"):
        reasons = {path.name: _reason(path) for path in sorted(Path(folder).glob("[!.]*"))}

        def tell() -> None:
            for part, reason in reasons.items():
                service.fault(part, reason)

        service.loop.post(tell)  # by then every output listens


def _reason(path: Path) -> str:
    with suppress(OSError), path.open(errors="replace") as file:
        return " ".join(file.read(MAX_REASON).split())
    return "the reason cannot be read"
