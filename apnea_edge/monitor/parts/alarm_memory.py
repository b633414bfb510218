"""Keeps the alarms' memory in a file, saved off the loop, so that a restart forgets nothing."""

import os
import threading
import time
from contextlib import suppress
from pathlib import Path

import msgspec

from ...alarms.machine import STALE_S
from ...alarms.memory import Memory
from ..service import Service

FILE, DRAFT = "alarms.json", "alarms.new"
BOOT_ID = Path("/proc/sys/kernel/random/boot_id")
MAX_BYTES = 4096
REFRESH_S = 20  # while an alarm stands, so that a restart can tell how long it was away
NOTICE_S = 600  # how long `system` tells of a damaged file
CLOSE_S = 2


class Saved(msgspec.Struct):
    memory: Memory
    boot: str
    uptime_s: float
    unix_time: float


def attach(service: Service) -> None:
    memory_file = MemoryFile(service)
    service.add_alarm_keeper(memory_file)
    service.resources.callback(memory_file.close)


class MemoryFile:
    def __init__(self, service: Service) -> None:
        self._service, self._alarms, self._boot = service, service.pipeline.alarms, _boot()
        self._waiting: Saved | None = None
        self._due, self._closing, self._problem = threading.Event(), False, ""
        self._noted, self._noted_at = self._outline(), 0.0
        self._restore()
        self._thread = threading.Thread(target=self._work, name="memory", daemon=True)
        self._thread.start()

    def note_alarms(self) -> None:
        now, outline = self._service.loop.now(), self._outline()
        stands = self._alarms.annunciator.active.keys() - {"system"}
        if outline != self._noted or (
            (stands or self._problem) and now > self._noted_at + REFRESH_S
        ):
            self._noted, self._noted_at = outline, now
            self._waiting = Saved(self._alarms.memory(), self._boot, time.monotonic(), time.time())
            self._due.set()

    def close(self) -> None:
        self._closing = True
        self._due.set()
        self._thread.join(CLOSE_S)

    def _outline(self) -> object:
        annunciator = self._alarms.annunciator
        return (
            self._alarms.mode,
            annunciator.active.keys() - {"system"},
            dict(annunciator.silent_until),
        )

    def _restore(self) -> None:
        service = self._service
        # A draft that is whole is the newer: a kill can come before it has taken its place.
        paths = [service.state_dir / name for name in (DRAFT, FILE)]
        if saved := next(filter(None, map(_read, paths)), None):
            events = service.pipeline.restore(saved.memory, self._age_s(saved))
            service.loop.post(lambda: service.emit(events))  # by then every output listens
        elif os.path.lexists(paths[-1]):
            notice = f"{FILE} was damaged, so any standby or alarm from before is forgotten"
            service.loop.post(lambda: service.fault("restart", notice))
            service.loop.post(lambda: service.loop.at(NOTICE_S, self._end_notice))
        else:
            return
        self._noted = None  # so that the file is written afresh

    def _end_notice(self, _now: float) -> None:
        self._service.fault("restart", None)

    def _age_s(self, saved: Saved) -> float:
        """At least. A Pi has no clock that runs while it is off, so a power cut counts as long."""
        if self._boot and saved.boot == self._boot:
            return max(time.monotonic() - saved.uptime_s, 0)
        return max(time.time() - saved.unix_time, STALE_S)

    def _work(self) -> None:
        written, last = None, False
        while not last:
            self._due.wait()
            self._due.clear()
            last, saved = self._closing, self._waiting
            if saved is not None and saved is not written:
                written = saved
                self._say(_write(self._service.state_dir, saved))

    def _say(self, problem: str) -> None:
        if problem != self._problem:
            self._problem = problem
            self._service.loop.post(lambda: self._service.fault("memory", problem or None))


def _boot() -> str:
    with suppress(OSError):
        return BOOT_ID.read_text().strip()
    return ""


def _read(path: Path) -> Saved | None:
    with suppress(OSError, ValueError, msgspec.DecodeError), path.open("rb") as file:
        return msgspec.json.decode(file.read(MAX_BYTES), type=Saved)
    return None


def _write(folder: Path, saved: Saved) -> str:
    """What went wrong, if anything."""
    try:
        with (folder / DRAFT).open("wb", buffering=0) as file:
            file.write(msgspec.json.encode(saved))
            os.fsync(file.fileno())
        (folder / DRAFT).replace(folder / FILE)
    except OSError as error:
        with suppress(OSError):  # an old standby must not come back in place of what is true now
            (folder / FILE).unlink()
        return f"a restart would forget the alarms: {FILE} cannot be saved ({error.strerror})"
    return ""
