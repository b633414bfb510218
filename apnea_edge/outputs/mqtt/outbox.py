"""Events that the broker does not have yet. They wait in memory, with a copy on disk."""

import sqlite3
import threading
import time
from collections import OrderedDict
from collections.abc import Collection
from contextlib import suppress
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

import msgspec

from ...events import Alarm, Arming, Event, Movement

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
        self._keys_by_worth = [OrderedDict[str, None]() for _ in range(3)]
        self._lock, self._hurry, self._closing = threading.Lock(), threading.Event(), False
        self._db: sqlite3.Connection | None = None
        # How the copy on disk differs, so that saving costs no more when the outbox is full.
        self._unsaved: dict[str, Event] = {}
        self._gone: set[str] = set()
        self._load()
        self._thread = threading.Thread(target=self._keep_saving, name="outbox", daemon=True)
        self._thread.start()

    def __len__(self) -> int:
        return len(self._entries)

    def add(self, event: Event) -> None:
        """When it is full, the oldest movement gives way first, and alarms last."""
        with self._lock:
            self._unsaved[self._enter(event, time.monotonic())] = event
            while len(self._entries) > self._limit:
                cheapest = next(keys for keys in self._keys_by_worth if keys)
                self._drop(next(iter(cheapest)))
                self.discarded += 1
        if isinstance(event, Alarm | Arming):
            self._hurry.set()

    def oldest(self, most: int, but: Collection[str] = ()) -> dict[str, Event]:
        """By key, in order. Those that have waited are marked `late`."""
        with self._lock:
            entries = list(islice(self._entries.items(), most))
        due = time.monotonic() - LATE_S
        return {
            key: msgspec.structs.replace(event, late=True) if added_at < due else event
            for key, (event, added_at) in entries
            if key not in but
        }

    def remove(self, key: str) -> None:
        with self._lock:
            self._drop(key)

    def close(self) -> None:
        self._closing = True
        self._hurry.set()
        self._thread.join(5)

    def _enter(self, event: Event, added_at: float) -> str:
        key = f"{event.run_id}/{event.seq}"
        self._entries[key] = _Entry(event, added_at)
        self._keys_by_worth[_worth(event)][key] = None
        return key

    def _drop(self, key: str) -> None:
        if entry := self._entries.pop(key, None):
            del self._keys_by_worth[_worth(entry.event)][key]
            if self._unsaved.pop(key, None) is None:
                self._gone.add(key)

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
                if self._unsaved or self._gone or self.problem:
                    self._save()
                self.problem = None
            except (OSError, sqlite3.Error) as error:
                self._failed(error)
        self._shut()

    def _save(self) -> None:
        with self._lock:
            new, gone = self._unsaved.copy(), self._gone.copy()
        rows = [(key, msgspec.json.encode(event)) for key, event in new.items()]
        with self._open() as db:
            db.executemany("DELETE FROM waiting WHERE key = ?", [(key,) for key in gone])
            db.executemany("INSERT OR IGNORE INTO waiting VALUES (?, ?)", rows)
            if self.problem:  # only a write proves that the disk works again
                db.execute(f"PRAGMA user_version = {VERSION}")
        with self._lock:
            self._gone -= gone
            for key in new:
                if self._unsaved.pop(key, None) is None:  # delivered while it was being written
                    self._gone.add(key)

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
            with self._lock:
                self._unsaved = {key: entry.event for key, entry in self._entries.items()}
            self.problem = None
            Path(f"{self._path}-wal").rename(f"{self.set_aside}-wal")
