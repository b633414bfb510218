"""The history file: events and the breathing waveform in SQLite. `docs/diagnostics.md` has it all.

Rows are timed by their run's monotonic clock, and the wall clock is noted only once for each run.
So a clock that leaps moves a whole run, and can neither shuffle it nor make it expire.
"""

import sqlite3
import struct
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path
from typing import NamedTuple

import msgspec
from msgspec import UNSET
from msgspec.structs import replace

from ...errors import InputError
from ...events import Alarm, Event
from ..traces import Trace

FILE = "history.sqlite"
FORMAT = 1
SCHEMA = f"""
BEGIN;
CREATE TABLE runs (
    run INTEGER PRIMARY KEY, run_id TEXT NOT NULL UNIQUE, device_id TEXT NOT NULL,
    profile TEXT NOT NULL, began REAL NOT NULL, duration_s REAL NOT NULL
);
CREATE TABLE events (
    run INTEGER, t REAL, seq INTEGER, type TEXT NOT NULL, event TEXT NOT NULL,
    PRIMARY KEY (run, t, seq)
) WITHOUT ROWID;
CREATE INDEX alarms ON events (run, t, seq, event) WHERE type = 'alarm';
CREATE TABLE waveform (
    run INTEGER, t REAL, samples BLOB NOT NULL, PRIMARY KEY (run, t)
) WITHOUT ROWID;
PRAGMA user_version = {FORMAT};
COMMIT;
"""
_decode_event = msgspec.json.Decoder(Event).decode


class Run(NamedTuple):
    """From one start of the monitor to its stop."""

    run_id: str
    device_id: str
    profile: str
    began: float  # Unix time at t = 0, by the latest reading of the wall clock
    duration_s: float


class Damaged(InputError):
    """The file is not a whole history."""


class History:
    """An open history. Use `read` or `write` to get one."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def runs(self) -> list[Run]:
        """Oldest first, whatever their clocks say."""
        return [Run(*row[1:]) for row in self._database.execute("SELECT * FROM runs ORDER BY run")]

    def events(self, run: Run, since: float = -1e9, until: float = 1e12) -> Iterator[Event]:
        """In the order of `t`, with their `run_id` and `seq`."""
        for seq, text in self._select("seq, event FROM events", run, since, until):
            yield replace(_decode_event(text), run_id=run.run_id, seq=seq)

    def alarms_raised(self, run: Run, at: float) -> list[Alarm]:
        """Those that stood just before this time, however long ago they were raised."""
        rows = self._database.execute(
            "SELECT event FROM events INDEXED BY alarms JOIN runs USING (run)"
            " WHERE type = 'alarm' AND run_id = ? AND t < ? ORDER BY t, seq",
            (run.run_id, at),
        )
        alarms = (msgspec.json.decode(text, type=Alarm) for (text,) in rows)
        return [each for each in {alarm.name: alarm for alarm in alarms}.values() if each.active]

    def traces(self, run: Run, since: float = -1e9, until: float = 1e12) -> Iterator[Trace]:
        for t, samples in self._select("t, samples FROM waveform", run, since, until):
            yield Trace(t, struct.unpack(f"<{len(samples) // 2}e", samples))

    def add(self, run: Run, events: Iterable[Event], traces: Iterable[Trace]) -> None:
        """All or nothing."""
        with self._database as database:
            database.execute(
                "INSERT INTO runs VALUES (NULL, ?, ?, ?, ?, ?) ON CONFLICT (run_id) DO UPDATE"
                " SET began = excluded.began, duration_s = excluded.duration_s",
                run,
            )
            [(number,)] = database.execute("SELECT run FROM runs WHERE run_id = ?", [run.run_id])
            database.executemany(
                "INSERT OR REPLACE INTO events VALUES (?, ?, ?, ?, ?)",
                ((number, each.t, each.seq, each.type, _encode_event(each)) for each in events),
            )
            database.executemany(
                "INSERT OR REPLACE INTO waveform VALUES (?, ?, ?)",
                ((number, t, struct.pack(f"<{len(values)}e", *values)) for t, values in traces),
            )

    def keep_only(self, seconds: float) -> None:
        """Drop all but this much of the latest monitoring."""
        with self._database as database:
            newest_first = database.execute("SELECT run, duration_s FROM runs ORDER BY run DESC")
            for run, duration_s in newest_first.fetchall():
                if duration_s > seconds:
                    cut = (run, duration_s - seconds if seconds else float("inf"))
                    database.execute("DELETE FROM events WHERE run = ? AND t < ?", cut)
                    database.execute("DELETE FROM waveform WHERE run = ? AND t < ?", cut)
                if not seconds:
                    database.execute("DELETE FROM runs WHERE run = ?", [run])
                seconds = max(seconds - duration_s, 0)

    def check(self) -> None:
        """Read every page."""
        if self._database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise Damaged("some of its pages are spoilt")

    def _select(self, what: str, run: Run, since: float, until: float) -> sqlite3.Cursor:
        return self._database.execute(
            f"SELECT {what} WHERE run = (SELECT run FROM runs WHERE run_id = ?)"
            " AND t BETWEEN ? AND ? ORDER BY t",
            (run.run_id, since, until),
        )


@contextmanager
def read(state_dir: Path) -> Iterator[History]:
    """Works beside a running monitor, and without leave to write."""
    path = state_dir.absolute() / FILE
    try:
        path.open("rb").close()
        # A reader must not make a log of its own, which the service could not then write to.
        mode = "mode=ro" if Path(f"{path}-wal").exists() else "immutable=1"
        with _connected(f"{path.as_uri()}?{mode}") as database:
            if _format(database, path) == 0:
                raise FileNotFoundError
            database.execute("PRAGMA cache_size = -128")  # KiB; a night is read once, in order
            yield History(database)
    except FileNotFoundError:
        raise InputError(f"{state_dir} holds no history; is --state-dir right?") from None
    except Damaged as error:
        raise Damaged(f"{path} is damaged: {error}") from None
    except (OSError, sqlite3.Error) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', error)}") from None


@contextmanager
def write(state_dir: Path) -> Iterator[History]:
    path = state_dir.absolute() / FILE
    if not path.exists():
        path.touch(0o640)
    with _connected(path.as_uri()) as database:
        new = _format(database, path) == 0
        database.execute("PRAGMA page_size = 1024")  # a batch is small, and rewrites whole pages
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("PRAGMA synchronous = FULL")
        if new:
            database.executescript(SCHEMA)
        yield History(database)


def set_aside(state_dir: Path) -> Path:
    """Rename a damaged history, with its log, so that a new one can begin."""
    names = (state_dir / f"history-damaged-{number}.sqlite" for number in count(1))
    aside = next(name for name in names if not name.exists())
    for suffix in ("-shm", "-wal", ""):
        if (part := state_dir / f"{FILE}{suffix}").exists():
            part.rename(f"{aside}{suffix}")
    return aside


@contextmanager
def _connected(uri: str) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(uri, uri=True)) as database:
            yield database
    except (msgspec.DecodeError, struct.error, UnicodeError):
        raise Damaged("a row cannot be read") from None
    except sqlite3.DatabaseError as error:
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
            raise Damaged(str(error)) from None
        raise


def _format(database: sqlite3.Connection, path: Path) -> int:
    number: int = database.execute("PRAGMA user_version").fetchone()[0]
    if number > FORMAT:
        raise InputError(f"{path.name} has format {number}, from a newer version of apnea-edge")
    return number


def _encode_event(event: Event) -> str:
    return msgspec.json.encode(replace(event, time=UNSET, run_id=UNSET, seq=UNSET)).decode()
