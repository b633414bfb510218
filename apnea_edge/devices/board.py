"""The computer that the monitor runs on: its heat, power, disk, clock and load.

Whatever this computer cannot tell is None.
"""

import ctypes
import os
import shutil
import sys
import time
from collections import deque
from contextlib import suppress
from pathlib import Path

from msgspec import Struct

SAGGED = "undervoltage"  # a file that names the last boot in which the supply sagged
HOT_C = 80  # a Pi 3 slows down from here
LOW_DISK_MB = 50
TIME_ERROR = 5  # from adjtimex(2): the clock is not synchronised


class BoardHealth(Struct, frozen=True):
    temperature_c: float | None
    undervoltage_now: bool | None
    undervoltage_since_boot: bool | None
    disk_free_mb: int | None
    clock_synced: bool | None
    cpu_percent: float | None  # this process's, of one core, over the last few readings
    memory_mb: float | None


class Board:
    """A reading may block on the disk or the firmware: keep it off the loop."""

    def __init__(self, state_dir: Path, root: Path = Path("/")) -> None:
        self._state_dir, self._root = state_dir, root
        self._times = deque([(time.monotonic(), time.process_time())], maxlen=10)
        self._boot = _text(root / "proc/sys/kernel/random/boot_id")
        self._sagged = bool(self._boot) and _text(state_dir / SAGGED) == self._boot
        sensors = root.glob("sys/class/hwmon/*/name")
        self._voltage = next((each.parent for each in sensors if _text(each) == "rpi_volt"), None)

    def read(self) -> BoardHealth:
        return BoardHealth(
            self._temperature_c(),
            *self._undervoltage(),
            self._disk_free_mb(),
            clock_synced(),
            self._cpu_percent(),
            self._memory_mb(),
        )

    def _temperature_c(self) -> float | None:
        millidegrees = _text(self._root / "sys/class/thermal/thermal_zone0/temp")
        return round(int(millidegrees) / 1000, 1) if millidegrees.isdecimal() else None

    def _undervoltage(self) -> tuple[bool | None, bool | None]:
        """Now, and since boot. The kernel wipes the firmware's memory of it every 2 s."""
        if self._voltage is None:
            return None, None
        now = _text(self._voltage / "in0_lcrit_alarm") == "1"
        if now and not self._sagged:
            self._sagged = True
            with suppress(OSError):
                (self._state_dir / SAGGED).unlink(missing_ok=True)  # it may be another user's
                (self._state_dir / SAGGED).write_text(self._boot)
        return now, self._sagged

    def _disk_free_mb(self) -> int | None:
        for folder in (self._state_dir, *self._state_dir.absolute().parents):
            with suppress(OSError):
                return shutil.disk_usage(folder).free // 10**6
        return None

    def _cpu_percent(self) -> float | None:
        self._times.append((time.monotonic(), time.process_time()))
        (wall, cpu), (wall_now, cpu_now) = self._times[0], self._times[-1]
        return (
            round(100 * (cpu_now - cpu) / (wall_now - wall), 1) if wall_now > wall + 0.5 else None
        )

    def _memory_mb(self) -> float | None:
        pages = _text(self._root / "proc/self/statm").split()[1:2]
        return round(int(pages[0]) * os.sysconf("SC_PAGE_SIZE") / 10**6, 1) if pages else None


def clock_synced() -> bool | None:
    """Asks the kernel, so it holds for any time daemon."""
    if sys.platform != "linux":
        return None
    state: int = ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(512))  # zeroes only read
    return None if state < 0 else state != TIME_ERROR


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""
