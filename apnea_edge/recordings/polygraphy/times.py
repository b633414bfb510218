"""The time column of a CSV file, as seconds that run evenly through a change of the clocks."""

import logging
import re
from array import array
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from ...errors import InputError
from .clock import DAY_S, BadTime, Clock, ClockColumn, is_clock_time, pass_midnights
from .dates import SPREADSHEET_EPOCH
from .table import Cells, Numbers, Table, words

log = logging.getLogger(__name__)

MAX_DAYS = 7
TIME = re.compile(
    r"(elapsed |clock |local )?(time|timestamp|time stamp|datetime|date time|elapsed|onset|start|t)"
    r"( .*)?|seconds|secs?|s|ms|milliseconds|(uhr)?zeit|heure|hora|tijd|時刻|時間|时间"
)
DATE = re.compile(r"(start )?(date|day|datum|fecha|日付|日期)( [ymd ]+)?")
UNITS_S = {
    "s|secs?|seconds": 1,
    "ms|msec|millis|milliseconds": 1e-3,
    "us|μs|microseconds": 1e-6,
    "min|mins|minutes": 60,
    "h|hrs?|hours": 3600,
}
UNIX_S = 5e8  # no recording is this long, so such a time counts from 1970
LONGEST_STEP_S, SHORTEST_STEP_S = 4, 2e-4  # of a signal: beyond them, its unit is not the second
HOUR_S = 3600
MOST_CLOCK_STEPS = 10  # more than this, and the rows are out of order


def time_columns(labels: Sequence[str]) -> list[int]:
    """That of the time, and that of the date if it stands apart."""
    names = [words(label) for label in labels]
    dates = [at for at, name in enumerate(names) if DATE.fullmatch(name)]
    times = [at for at, name in enumerate(names) if TIME.fullmatch(name) and at not in dates]
    return times[:1] + dates[:1]


def usual_step(t: Numbers) -> float:
    """Between rows whose times differ. It is negative if the newest come first."""
    steps = np.diff(t[:10_000])
    return float(np.median(steps[steps != 0])) if steps.any() else 0


class Times:
    """Takes the time's columns a block at a time. `unit_s` is that of numbers that state none."""

    def __init__(self, table: Table, columns: list[int], unit_s: float | None = None) -> None:
        self._table, self._column, self._unit_s = table, columns[0], unit_s
        self._numbers, self._clocks = array("d"), ClockColumn()
        self._by_clock: bool | None = None
        self._keeps_summer_time = False

    def add(self, times: Cells, dates: Cells | None = None) -> None:
        if self._by_clock is None:  # one bad row must not decide it
            some = [is_clock_time(str(cell)) for cell in times[:9]]
            self._by_clock = 2 * sum(some) >= len(some)
        if not self._by_clock:
            numbers = self._table.numbers(times, self._column, len(self._numbers))
            self._numbers.frombytes(numbers.tobytes())
            return
        cells = list(map(str, times))
        if dates is not None:
            # A spreadsheet may have given the dates a time of 00:00.
            bare = {each: re.sub(r"T?\d\d?:\d\d.*", "", str(each)) for each in set(dates)}
            dated = re.search(r"\d{4}[-/.]\d|\d[-/.]\d+[-/.]\d{4}", cells[0])
            if not dated:
                cells = [f"{bare[day]} {cell}" for day, cell in zip(dates, cells, strict=True)]
        try:
            self._clocks.add(cells)
        except BadTime as error:
            raise InputError(f"{self._table.place(error.row)}: {error}") from None

    def finish(self) -> tuple[Numbers, Clock | None]:
        """Seconds, in the order of the rows, and the clock at 0 s if the file tells it."""
        try:
            t, clock = self._clocks.finish() if self._by_clock else self._in_seconds()
        except BadTime as error:
            raise InputError(f"{self._table.place(error.row)}: {error}") from None
        self._keeps_summer_time |= bool(self._by_clock and not self._clocks.zoned)
        row = int(t.argmax() if t.max() > -t.min() else t.argmin())
        if abs(t[row]) > (MAX_DAYS + 1) * DAY_S:  # a day more may yet be bridged
            raise too_long(self._table.place(row))
        return t, clock if clock and (clock.dates or clock.time_s) else None

    def bridge(self, t: Numbers, clock: Clock | None) -> None:
        """Takes out, in place, the steps by which a clock was set while it recorded."""
        if not (clock or self._by_clock) or (step_s := usual_step(t)) <= 0:
            return
        steps, found = np.diff(t), []
        for row in np.flatnonzero((steps < 0) | (steps > HOUR_S - 1))[:1000].tolist():
            leap_s, near_s = steps[row] - step_s, min(step_s, 2)
            on_the_hour = -(t[row] + (clock.time_s if clock else 0)) % HOUR_S <= step_s + near_s
            summer = on_the_hour and abs(leap_s - HOUR_S) <= near_s
            # A 12-hour clock with no AM or PM, or a date that turns at another time than midnight.
            half_days = min(abs(abs(leap_s) - each) for each in (DAY_S / 2, DAY_S)) <= near_s
            if -2 * HOUR_S < leap_s < 0 or (self._keeps_summer_time and (summer or half_days)):
                found.append((row + 1, leap_s))
        if len(found) > MOST_CLOCK_STEPS:
            return
        for row, leap_s in found:
            t[row:] -= leap_s
            log.warning(
                "%s: the clock goes %s by %g s; it is taken to have been set, so the rows run on",
                self._table.place(row),
                "forward" if leap_s > 0 else "back",
                round(abs(leap_s), 3),
            )

    def _in_seconds(self) -> tuple[Numbers, Clock | None]:
        t = np.frombuffer(self._numbers)
        if not (known := (t > -1e20) & (t < 1e20)).all():
            row = int(known.argmin())
            where = self._table.place(row)
            raise InputError(f"{where}: it has no time") if np.isnan(t[row]) else too_long(where)
        first = float(t.min())
        for unit_s in 1, 1e-3, 1e-6, 1e-9:
            if UNIX_S < first * unit_s < 10 * UNIX_S and self._stated_unit_s() in (None, unit_s):
                t -= first
                t *= unit_s
                return t, Clock.at(datetime.fromtimestamp(first * unit_s))
        if stated_s := self._stated_unit_s() or self._unit_s:
            t *= stated_s
        elif (step := abs(usual_step(t))) > LONGEST_STEP_S:
            self._warn_of_guess("milliseconds")
            t -= first
            t /= 1000
        elif 0 < step < SHORTEST_STEP_S and 0 <= first < 100_000:
            self._warn_of_guess("a spreadsheet's days")
            day, time = divmod(float(t[0]), 1)
            t -= t[0]
            t *= DAY_S
            pass_midnights(t.round(3, out=t))
            self._keeps_summer_time = True
            dates = (SPREADSHEET_EPOCH + timedelta(day),) if 20_000 < day < 100_000 else ()
            return t, Clock(round(time * DAY_S, 3), dates)
        return t, None

    def _stated_unit_s(self) -> float | None:
        table, column = self._table, self._column
        name = words(" ".join([table.labels[column], *table.units[column : column + 1]]))
        if re.search(r"\bh+ m+ s+$", name):
            return None
        last = name.rpartition(" ")[2]
        return next((s for names, s in UNITS_S.items() if re.fullmatch(names, last)), None)

    def _warn_of_guess(self, unit: str) -> None:
        words = "%s: %r states no unit, and is read as %s; head it time_s or time_ms to be sure"
        log.warning(words, self._table.path, self._table.labels[self._column], unit)


def too_long(where: object) -> InputError:
    return InputError(f"{where}: it runs for more than {MAX_DAYS} days; are its times right?")
