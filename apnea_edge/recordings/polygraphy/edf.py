"""Reads EDF, EDF+ and BDF files a few records at a time, and mends the usual flaws of a header.

edfio does the decoding. It is given pieces because it would map an EDF file whole, and hold a BDF
file seven times over.
"""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from math import ceil, isfinite
from pathlib import Path

import edfio
import numpy as np

from ...errors import InputError
from .clock import Clock
from .table import Numbers, open_binary

log = logging.getLogger(__name__)

BDF_MARK = b"\xffBIOSEMI"
PIECE_BYTES, MAX_RECORD_BYTES = 2**21, 2**23
# Places in the header, and then in the 256 bytes that each signal adds to it.
HEADER_BYTES, RECORDS, RECORD_S, SIGNALS = (
    slice(*each) for each in ((184, 192), (236, 244), (244, 252), (252, 256))
)
LIMITS, SAMPLES = (104, 136), (216, 224)


def is_edf(path: Path) -> bool:
    with open_binary(path) as file:
        mark = file.read(8).replace(b"\0", b" ")
    return mark in (b"0       ", BDF_MARK) or path.suffix.lower() in (".edf", ".bdf")


class EdfFile:
    def __init__(self, path: Path) -> None:
        self.path, self._warned = path, set[str]()
        with self._reading():
            self._read_header()
            self._first = self._piece(range(1))
            self.labels = [label.strip() for label in self._first.labels]
            self.record_s = self._first.data_record_duration
            self.duration_s = self._records * self.record_s

    @property
    def clock(self) -> Clock | None:
        """A file made anonymous has no date, and as a rule begins at midnight or at no time."""
        time_s = 0.0
        with self._reading(), suppress(ValueError):
            start = self._first.starttime
            time_s = 3600 * start.hour + 60 * start.minute + start.second + start.microsecond / 1e6
            if self._first.startdate.isoformat() != "1985-01-01":
                return Clock(time_s, (self._first.startdate,))
        return Clock(time_s) if time_s else None

    def rate_hz(self, at: int) -> float:
        """Of a signal, which is refused if it cannot be decoded."""
        with self._reading():
            signal = self._first.signals[at]
            # edfio would quietly leave a signal with unreadable limits in the units of its ADC.
            if not all(map(isfinite, [*signal.physical_range, *signal.digital_range])):
                raise ValueError(f"{signal.label!r} has no limits")
            return signal.sampling_frequency

    def samples(self, at: int, start_s: float, stop_s: float) -> tuple[Numbers, Numbers]:
        """The times and values of a signal between two times."""
        hz = self.rate_hz(at)
        first = max(int(start_s / self.record_s), 0)
        records = range(first, min(ceil(stop_s / self.record_s), self._records))
        with self._reading():
            parts = [self._piece(each).signals[at].data for each in self._pieces(records)]
        values = np.concatenate([np.zeros(0), *parts])
        return (np.arange(len(values)) + round(first * self.record_s * hz)) / hz, values

    def is_continuous(self) -> bool:
        with self._reading():
            return self._first.num_signals == self._signals or all(
                self._piece(range(max(each.start - 1, 0), each.stop)).is_continuous
                for each in self._pieces(range(self._records))
            )

    def annotations(self) -> Iterator[edfio.EdfAnnotation]:
        """Those of the first record come again with each piece, as all onsets count from it."""
        for each in self._pieces(range(self._records)):
            with self._reading():
                notes = self._piece(range(each.start > 0), each).annotations
            yield from notes

    def _read_header(self) -> None:
        with open_binary(self.path) as file:
            header = bytearray(file.read(256).replace(b"\0", b" "))
            self._signals = count = _whole_number(header[SIGNALS], "signals")
            header += file.read(256 * max(count, 0)).replace(b"\0", b" ")
            size = file.seek(0, 2)
        if count < 1 or len(header) < 256 * (count + 1):
            raise ValueError("its header is cut off")
        limits, samples = (slice(256 + count * a, 256 + count * b) for a, b in (LIMITS, SAMPLES))
        for field in RECORD_S, limits:
            header[field] = header[field].replace(b",", b".")
        self._bdf = header.startswith(BDF_MARK)
        lengths = [header[at : at + 8] for at in range(samples.start, samples.stop, 8)]
        counts = [_whole_number(each, "samples") for each in lengths]
        self._record_bytes = (3 if self._bdf else 2) * sum(counts)
        if min(counts) < 0 or not self._record_bytes:
            raise ValueError("its records hold no samples")
        if self._record_bytes > MAX_RECORD_BYTES:
            raise InputError(f"{self.path} has records of over {MAX_RECORD_BYTES >> 20} MiB")
        self._data_at = max(_whole_number(header[HEADER_BYTES], "bytes"), len(header))
        header[HEADER_BYTES] = b"%-8d" % len(header)
        self._header, self._records = header, (size - self._data_at) // self._record_bytes
        if self._records < 1:
            raise ValueError("it holds no whole record")
        if (stated := _whole_number(header[RECORDS], "records")) not in (self._records, -1):
            log.warning("%s holds %d records, but states %d", self.path, self._records, stated)

    def _pieces(self, records: range) -> Iterator[range]:
        count = max(PIECE_BYTES // self._record_bytes, 1)
        return (records[at : at + count] for at in range(0, len(records), count))

    def _piece(self, *stretches: range) -> edfio.Edf | edfio.Bdf:
        """A file of those records alone."""
        data = self._header.copy()
        data[RECORDS] = b"%-8d" % sum(map(len, stretches))
        with open_binary(self.path) as file:
            for records in stretches:
                file.seek(self._data_at + records.start * self._record_bytes)
                data += file.read(len(records) * self._record_bytes)
        read = edfio.read_bdf if self._bdf else edfio.read_edf
        return read(bytes(data), header_encoding="latin-1")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                yield
            except InputError:
                raise
            except (ValueError, ArithmeticError, LookupError, OSError, UnboundLocalError) as error:
                reason = str(error)[:80]
                raise InputError(f"{self.path} is not EDF, or is damaged: {reason}") from None
        for message in {str(each.message) for each in caught} - self._warned:
            self._warned.add(message)
            log.warning("%s: %s", self.path, message)


def _whole_number(field: bytearray, what: str) -> int:
    try:
        return int(field)
    except ValueError:
        raise ValueError(f"its count of {what} is {field.decode('latin-1').strip()!r}") from None
