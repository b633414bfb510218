"""Raises `system` when the board is hot, short of power or short of disk."""

import threading
from functools import partial
from math import inf

import msgspec

from ...devices.board import HOT_C, LOW_DISK_MB, Board, BoardHealth
from ..service import Service

EVERY_S = 1.5  # the kernel holds an undervoltage for 2 s
HOLD_S = 60  # a fault clears once it has been gone this long, so that it cannot flutter
WORDS = {
    "heat": f"the processor is over {HOT_C} °C",
    "power": "the supply's voltage is too low",
    "disk": f"under {LOW_DISK_MB} MB is free",
}


def attach(service: Service) -> None:
    board, check, closed = Board(service.state_dir), HealthCheck(service), threading.Event()

    def keep_reading() -> None:
        while not closed.is_set():
            service.loop.post(partial(check.take, board.read()))
            closed.wait(EVERY_S)

    thread = threading.Thread(target=keep_reading, name="board", daemon=True)
    thread.start()
    service.resources.callback(thread.join, 1)
    service.resources.callback(closed.set)


class HealthCheck:
    name = "board"

    def __init__(self, service: Service) -> None:
        self._service, self._seen_at = service, dict.fromkeys(WORDS, -inf)
        self._report: dict[str, object] = {}

    def report(self) -> dict[str, object]:
        return self._report

    def take(self, reading: BoardHealth) -> None:
        self._report = msgspec.structs.asdict(reading)
        self._service.add_reporter(self)  # only now that there is something to tell
        now = self._service.loop.now()
        wrong = {
            "heat": (reading.temperature_c or 0) >= HOT_C,
            "power": reading.undervoltage_now,
            "disk": reading.disk_free_mb is not None and reading.disk_free_mb < LOW_DISK_MB,
        }
        for part, words in WORDS.items():
            if wrong[part]:
                self._seen_at[part] = now
            self._service.fault(part, words if now - self._seen_at[part] < HOLD_S else None)
