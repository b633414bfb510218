"""Events that the broker does not have yet. They wait in memory, with a copy on disk."""

import sqlite3
import threading
import time
from collections.abc import Collection
from contextlib import suppress
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

import msgspec

from ...events import Alarm, Event, Movement

FILE, VERSION = "outbox.sqlite", 1
LIMIT = 10_000  # a week has 3,024 severity windows
SAVE_EVERY_S = 2.0  # most events are delivered sooner, and never touch the SD card
LATE_S = 5.0

# With a log, an event outlives a kill as soon as it is written, before the card has caught up.
SCHEMA = f"""
PRAGMA journal_mode = WAL;
CREATE TABLE IF NOT EXISTS waiting (key TEXT NOT NULL UNIQUE, event BLOB NOT NULL);
PRAGMA user_version = {VERSION};
"""


class _Entry(NamedTuple):
    event: Event
    added_at: float
    worth: int


def _worth(event: Event) -> int:
    if isinstance(event, Alarm):
        return 1 if event.priority == "low" else 2
    return 0 if isinstance(event, Movement) else 1


class Outbox:
    """Safe from any thread. Only opening and closing wait for the disk."""

    def __init__(self, state_dir: Path, limit: int = LIMIT) -> None:
        self.problem: str | None = None  # why there is no copy on disk just now
        self.set_aside: Path | None = None  # a file that could not be read
        self.discarded = 0
        self._path, self._limit = state_dir / FILE, limit
        self._entries: dict[str, _Entry] = {}
        self._lock, self._hurry, self._closing = threading.Lock(), threading.Event(), False
        self._db: sqlite3.Connection | None = None
        self._changed = False
        self._load()
        self._saved = set() if self.set_aside else set(self._entries)
        self._thread = threading.Thread(target=self._keep_saving, name="outbox", daemon=True)
        self._thread.start()

    def __len__(self) -> int:
        return len(self._entries)

    def add(self, event: Event) -> None:
        """When it is full, the oldest movement gives way first, and alarms last."""
        with self._lock:
            self._enter(event, time.monotonic())
            while len(self._entries) > self._limit:
                del self._entries[min(self._entries, key=lambda key: self._entries[key].worth)]
                self.discarded += 1
            self._changed = True
        if isinstance(event, Alarm):
            self._hurry.set()

    def oldest(self, most: int, but: Collection[str] = ()) -> dict[str, Event]:
        """By key, in order. Those that have waited are marked `late`."""
        with self._lock:
            entries = list(islice(self._entries.items(), most))
        due = time.monotonic() - LATE_S
        return {
            key: msgspec.structs.replace(event, late=True) if added_at < due else event
            for key, (event, added_at, _) in entries
            if key not in but
        }

    def remove(self, key: str) -> None:
        with self._lock:
            self._entries.pop(key, None)
            self._changed = True

    def close(self) -> None:
        self._closing = True
        self._hurry.set()
        self._thread.join(5)

    def _enter(self, event: Event, added_at: float) -> None:
        self._entries[f"{event.run_id}/{event.seq}"] = _Entry(event, added_at, _worth(event))

    def _load(self) -> None:
        try:
            for (payload,) in self._open().execute("SELECT event FROM waiting ORDER BY rowid"):
                self._enter(msgspec.json.decode(payload, type=Event), float("-inf"))
        except (OSError, sqlite3.Error, ValueError, TypeError) as error:
            self._failed(error)

    def _keep_saving(self) -> None:
        last = False
        while not last:
            self._hurry.wait(SAVE_EVERY_S)
            self._hurry.clear()
            last = self._closing
            try:
                if self._changed or self.problem:
                    self._save()
                self.problem = None
            except (OSError, sqlite3.Error) as error:
                self._failed(error)
        self._shut()

    def _save(self) -> None:
        with self._lock:
            entries, self._changed = self._entries.copy(), False
        if entries.keys() == self._saved and not self.problem:
            return
        gone = [(key,) for key in self._saved - entries.keys()]
        new = [
            (k, msgspec.json.encode(e.event)) for k, e in entries.items() if k not in self._saved
        ]
        with self._open() as db:
            db.executemany("DELETE FROM waiting WHERE key = ?", gone)
            db.executemany("INSERT OR IGNORE INTO waiting VALUES (?, ?)", new)
            if self.problem:  # only a write proves that the disk works again
                db.execute(f"PRAGMA user_version = {VERSION}")
        self._saved = set(entries)

    def _open(self) -> sqlite3.Connection:
        if self._db is None:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._db = sqlite3.connect(self._path, timeout=1, check_same_thread=False)
            (version,) = self._db.execute("PRAGMA user_version").fetchone()
            if version == 0:
                self._db.executescript(SCHEMA)
            elif version != VERSION:
                raise sqlite3.DatabaseError(f"version {version}")
        return self._db

    def _shut(self) -> None:
        if self._db:
            self._db.close()
        self._db = None

    def _failed(self, error: Exception) -> None:
        self._shut()
        why = error.strerror if isinstance(error, OSError) else error
        self.problem = f"{FILE} cannot be written ({why}): check the disk"
        # Not when the disk is at fault, and only once: a dying card must not fill up with these.
        if isinstance(error, OSError | sqlite3.OperationalError) or self.set_aside:
            return
        names = (self._path.with_stem(f"outbox-damaged-{number}") for number in count(1))
        with suppress(OSError):
            self.set_aside = self._path.rename(next(name for name in names if not name.exists()))
            self._saved, self._changed, self.problem = set(), True, None
            Path(f"{self._path}-wal").rename(f"{self.set_aside}-wal")
