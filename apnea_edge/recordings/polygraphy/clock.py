"""Clock times as people and oximeters spell them, and how two recordings line up by them."""

import re
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from .dates import calendars

DAY_S = 86_400
LONGEST_CELL, MOST_DATES = 80, 1000
AFTERNOON = r"p\.? ?m\b\.?|nachm\b\.?|午後|下午|오후"
HALF = rf"(?<![a-z])(?:a\.? ?m\b\.?|vorm\b\.?|午前|上午|오전|{AFTERNOON})"
SECOND = r"(?P<second>\d\d?)(?:[.,:](?P<fraction>\d+))?"
SPELLINGS = [
    re.compile(
        rf"(?:(?P<before>{HALF})\s*)?{spelling}\s*(?P<after>{HALF})?\s*(?:(?:uhr|h)\b)?"
        r"(?:(?P<utc>Z|UTC|GMT)\b)?(?:(?P<sign>[-+])(?P<zone>\d\d?):?(?P<zone_minutes>\d\d)?\b)?",
        re.IGNORECASE | re.ASCII,
    )
    for spelling in (
        rf"T?(?<![\d:])(?P<hour>\d\d?):(?P<minute>\d\d?)(?::{SECOND})?(?![\d:])",
        rf"(?<!\d)(?P<hour>\d\d?) ?[h時时시] ?(?P<minute>\d\d?) ?(?:min|[m分분])?"
        rf" ?(?:{SECOND} ?[s秒초]?)?",
        rf"(?<![\d.])(?P<hour>\d\d?)\.(?P<minute>\d\d)\.{SECOND}(?=\D*$)",
        rf"(?<=\d{{8}})[T_ ](?P<hour>\d\d)(?P<minute>\d\d){SECOND}",
    )
]
_ZEROED = str.maketrans("123456789", "0" * 9)


class Clock(NamedTuple):
    """When a recording began, in local time."""

    time_s: float  # since midnight
    dates: tuple[date, ...] = ()  # none if it is not told, and two for such as 01/02/2020

    @classmethod
    def at(cls, moment: datetime) -> "Clock":
        local = moment.astimezone().replace(tzinfo=None) if moment.tzinfo else moment
        midnight = datetime.combine(local, time())
        return cls((local - midnight).total_seconds(), (local.date(),))

    def plus(self, seconds: float) -> "Clock":
        days, time_s = divmod(float(self.time_s + seconds), DAY_S)
        return Clock(time_s, tuple(each + timedelta(days) for each in self.dates))

    def since(self, other: "Clock") -> float:
        """In seconds. Of the ways to read the two, it takes the one that puts them nearest."""
        seconds = self.time_s - other.time_s
        days = [(mine - theirs).days for mine in self.dates for theirs in other.dates]
        return min((seconds + DAY_S * each for each in days or (-1, 0, 1)), key=abs)

    def __str__(self) -> str:
        moment = datetime.min + timedelta(seconds=self.time_s)
        return f"{self.dates[0] if self.dates else ''} {moment:%H:%M:%S}".strip()


class BadTime(InputError):
    def __init__(self, row: int, message: str) -> None:
        super().__init__(message)
        self.row = row


def is_clock_time(cell: str) -> bool:
    return ":" in cell or _spelling(unicodedata.normalize("NFKC", cell)) is not None


def read_clock(text: str) -> Clock:
    column = ClockColumn()
    column.add([text])
    return column.finish()[1]


def pass_midnights(seconds: NDArray[np.float64]) -> None:
    """Makes times of day run on, in place."""
    days = np.diff(seconds)
    days /= DAY_S
    np.cumsum(days.round(out=days), out=days)
    days *= DAY_S
    seconds[1:] -= days


class ClockColumn:
    """Takes cells a block at a time, and keeps only their numbers."""

    def __init__(self) -> None:
        self.zoned = False
        self._seconds, self._date_of_row = array("d"), array("H")
        self._dates: dict[str, int] = {}  # the place of each in the order of their coming

    def add(self, cells: Sequence[str]) -> None:
        """Cells that differ only in their digits are read together, which is many times quicker."""
        text = "\n".join(cell[:LONGEST_CELL].replace("\n", " ") for cell in cells)
        text = unicodedata.normalize("NFKC", text)
        plain, shapes = text.split("\n"), defaultdict(list)
        for row, shape in enumerate(text.translate(_ZEROED).split("\n")):
            shapes[shape].append(row)
        seconds, dates = np.full(len(cells), np.nan), [""] * len(cells)
        for shape, rows in shapes.items():
            if found := _spelling(shape):
                letters = np.array([plain[row] for row in rows]).view(np.uint32)
                seconds[rows] = _seconds(found, letters.reshape(len(rows), -1))
                self.zoned |= bool(found["utc"] or found["zone"])
                start, end = found.span()
                for row in rows:
                    dates[row] = f"{plain[row][:start]} {plain[row][end:]}"
        if (bad := np.flatnonzero(np.isnan(seconds))).size:
            row = int(bad[0])
            raise BadTime(len(self._seconds) + row, f"{cells[row][:40]!r} is no time of day")
        for row, each in enumerate(dates):
            if self._dates.setdefault(each, len(self._dates)) == MOST_DATES:
                raise BadTime(len(self._seconds) + row, f"over {MOST_DATES} dates by {each!r}")
        self._date_of_row.extend(map(self._dates.__getitem__, dates))
        self._seconds.frombytes(seconds.tobytes())

    def finish(self) -> tuple[NDArray[np.float64], Clock]:
        """Seconds since the first cell, and its clock."""
        seconds, texts = np.frombuffer(self._seconds), list(self._dates)
        try:
            readings = calendars(texts)
        except ValueError as error:
            row, text = self._date_of_row.index(error.args[0]), texts[error.args[0]].strip()
            raise BadTime(row, f"cannot read the date {text[:40]!r}") from None
        if readings and len(set(readings[0])) > 1:
            days_s = [DAY_S * (each - readings[0][0]).days for each in readings[0]]
            seconds += np.array(days_s)[np.frombuffer(self._date_of_row, np.uint16)]
        else:
            pass_midnights(seconds)
        clock = Clock(0, tuple(dict.fromkeys(each[0] for each in readings))).plus(seconds[0])
        if self.zoned and readings:
            midnight = datetime.combine(clock.dates[0], time(), UTC)
            clock = Clock.at(midnight + timedelta(seconds=clock.time_s))
        seconds -= seconds[0]
        return seconds, clock


def _spelling(cell: str) -> re.Match[str] | None:
    return next(filter(None, (spelling.search(cell) for spelling in SPELLINGS)), None)


def _seconds(found: re.Match[str], letters: NDArray[np.uint32]) -> NDArray[np.float64]:
    """Since midnight, of rows of letters that are all laid out as `found` is. NaN if no time."""

    def number(name: str) -> NDArray[np.float64]:
        digits = letters[:, slice(*found.span(name))] - float(ord("0"))
        value: NDArray[np.float64] = digits @ 10.0 ** np.arange(digits.shape[1])[::-1]
        return value

    hour, minute, second = map(number, ("hour", "minute", "second"))
    valid = (hour <= 24) & (minute < 60) & (second <= 60)
    if half := found["before"] or found["after"]:
        afternoon = bool(re.fullmatch(AFTERNOON, half, re.IGNORECASE))
        valid &= afternoon | (hour <= 12)
        hour = hour % 12 + 12 * afternoon
    zone_s = (3600 * number("zone") + 60 * number("zone_minutes")) * (-1) ** (found["sign"] == "-")
    second += number("fraction") / 10.0 ** len(found["fraction"] or "")
    return np.where(
        valid & (abs(zone_s) < DAY_S), 3600 * hour + 60 * minute + second - zone_s, np.nan
    )
