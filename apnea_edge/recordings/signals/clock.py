"""Clock times as people and oximeters spell them, and how two recordings line up by them."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

DAY_S = 86_400
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
TIME_OF_DAY = re.compile(
    r"T?(?<![\d:])(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\b\.?)?"
    r"\s*(?:(Z|UTC|GMT)\b|([-+]\d\d):?(\d\d)?\b)?",
    re.IGNORECASE,
)


class Clock(NamedTuple):
    """When a recording began, in local time."""

    time_s: float  # since midnight
    dates: tuple[date, ...] = ()  # none if it is not told, and two for such as 01/02/2020

    @classmethod
    def at(cls, moment: datetime) -> "Clock":
        local = moment.astimezone().replace(tzinfo=None) if moment.tzinfo else moment
        midnight = datetime.combine(local, time())
        return cls((local - midnight).total_seconds(), (local.date(),))

    def since(self, other: "Clock") -> float:
        """In seconds. Of the ways to read the two, it takes the one that puts them nearest."""
        seconds = self.time_s - other.time_s
        days = [(mine - theirs).days for mine in self.dates for theirs in other.dates]
        return min((seconds + DAY_S * each for each in days or (-1, 0, 1)), key=abs)

    def __str__(self) -> str:
        moment = datetime.min + timedelta(seconds=self.time_s)
        return f"{self.dates[0] if self.dates else ''} {moment:%H:%M:%S}".strip()


def read_clock(cells: list[str]) -> tuple[NDArray[np.float64], Clock]:
    """Seconds since the first cell, and its clock. ValueError names a cell that cannot be read."""
    seconds, date_texts, zoned = np.zeros(len(cells)), [], False
    for at, cell in enumerate(cells):
        found = TIME_OF_DAY.search(cell)
        if not found or int(found[1]) > 24 or int(found[2]) > 59:
            raise ValueError(f"{cell[:40]!r} is no time of day")
        hour, minute, second, half, utc, zone_hours, zone_minutes = found.groups()
        hours = int(hour) % 12 + 12 * (half in "pP") if half else int(hour)
        seconds[at] = 3600 * hours + 60 * int(minute) + float((second or "0").replace(",", "."))
        if zone_hours:
            seconds[at] -= 3600 * int(zone_hours) + 60 * int(zone_hours[0] + (zone_minutes or "0"))
        zoned |= bool(utc or zone_hours)
        date_texts.append(f"{cell[: found.start()]} {cell[found.end() :]}")
    distinct = {text: at for at, text in enumerate(dict.fromkeys(date_texts))}
    calendars = _calendars(list(distinct))
    if calendars:
        days = np.array([(each - calendars[0][0]).days for each in calendars[0]])
        seconds += DAY_S * days[[distinct[text] for text in date_texts]]
    if len(distinct) == 1:  # midnight passes unannounced
        seconds[1:] -= DAY_S * np.cumsum(np.round(np.diff(seconds) / DAY_S))
    clock = Clock(seconds[0], tuple(dict.fromkeys(calendar[0] for calendar in calendars)))
    if zoned and calendars:
        midnight = datetime.combine(clock.dates[0], time(), UTC)
        clock = Clock.at(midnight + timedelta(seconds=clock.time_s))
    return seconds - seconds[0], clock._replace(time_s=clock.time_s % DAY_S)


def _calendars(texts: list[str]) -> list[list[date]]:
    """Each way to read all the dates, of those that make the recording shortest."""
    if not any(re.search(r"\w", text) for text in texts):
        return []
    calendars = []
    for order in "ymd", "dmy", "mdy":
        with suppress(ValueError, OverflowError):
            calendars.append([_date(text, order) for text in texts])
    if not calendars:
        raise ValueError(f"cannot read the dates, {texts[0].strip()!r} to {texts[-1].strip()!r}")
    shortest = min(max(each) - min(each) for each in calendars)
    return [each for each in calendars if max(each) - min(each) == shortest]


def _date(text: str, order: str) -> date:
    if re.fullmatch(r"\s*\d{5}\s*", text):  # a spreadsheet's count of days
        return date(1899, 12, 30) + timedelta(int(text))
    text = re.sub(r"\b(\d{4})(\d\d)(\d\d)\b", r"\1 \2 \3", text.lower())
    parts = re.findall(rf"\d+|\b(?:{'|'.join(MONTHS)})", text)
    fields = dict(zip(order, parts, strict=True))
    if len(fields["y"]) not in (2, 4):
        raise ValueError(text)
    year = int(fields["y"]) if len(fields["y"]) == 4 else 1985 + (int(fields["y"]) - 85) % 100
    month = MONTHS.index(fields["m"]) + 1 if fields["m"] in MONTHS else int(fields["m"])
    return date(year, month, int(fields["d"]))
