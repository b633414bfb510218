"""What the names of files say about their order and their times."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

# Such as 20200131T233005, 2020Y01M31D23H/30M05S and 2020-01-31/23/camera/30.05.
_DATED = re.compile(
    r"(?<!\d)(20\d\d)\D?(\d\d)\D?(\d\d)\D{0,4}(\d\d)(?:\D?/(?:[^/]+/)?|\D?)(\d\d)(?:\D?(\d\d))?[^/]*$"
)
_UNIX = re.compile(r"(?<!\d)([12]\d{9})(\d{3})?(?!\d)")


class Moment(NamedTuple):
    s: float
    within_s: float  # it may have been rounded by this much


def natural(name: str) -> str:
    """A key that sorts 9 before 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(24), name.casefold()) + name


def named_time(path: Path) -> Moment | None:
    """Only the difference between two of these means anything, as the zone is not known."""
    for depth in range(1, 5):  # the date may be in the names of its folders
        if found := _DATED.search("/".join(path.absolute().with_suffix("").parts[-depth:])):
            year, month, day, hour, minute, second = (int(each or 0) for each in found.groups())
            with suppress(ValueError):
                moment = datetime(year, month, day, hour, minute, second, tzinfo=UTC)
                return Moment(moment.timestamp(), 2 if found[6] else 61)
    return Moment(int(found[1]), 2) if (found := _UNIX.search(path.stem)) else None
