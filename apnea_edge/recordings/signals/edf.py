"""Opens EDF and EDF+ files."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import edfio

from ...errors import InputError
from .clock import Clock
from .table import open_binary

log = logging.getLogger(__name__)


def is_edf(path: Path) -> bool:
    with open_binary(path) as file:
        return file.read(8) == b"0       " or path.suffix.lower() == ".edf"


@contextmanager
def open_edf(path: Path) -> Iterator[edfio.Edf]:
    """Signals load lazily, so a damaged file can fail anywhere inside the block."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            yield edfio.read_edf(path)
        except InputError:
            raise
        except (ValueError, ArithmeticError, LookupError, OSError, UnboundLocalError) as error:
            raise InputError(f"{path} is not EDF, or is damaged: {str(error)[:80]}") from None
    for message in dict.fromkeys(str(each.message) for each in caught):
        log.warning("%s: %s", path, message)


def clock_of(edf: edfio.Edf) -> Clock | None:
    """A file made anonymous has no date, and as a rule begins at midnight."""
    start = edf.starttime
    time_s = 3600 * start.hour + 60 * start.minute + start.second + start.microsecond / 1e6
    try:
        if edf.startdate.isoformat() != "1985-01-01":
            return Clock(time_s, (edf.startdate,))
    except ValueError:
        pass
    return Clock(time_s) if time_s else None
