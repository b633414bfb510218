"""Reads a CSV file however it was saved: any delimiter, encoding, title rows or decimal mark."""

import codecs
import csv
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError

MAX_BYTES = 2**30
HEADER_WITHIN = 50  # rows
MISSING = re.compile(r"-*|[–—?.]|nan|#?n/?a|null|none", re.IGNORECASE)
COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)")  # but not a spreadsheet's #DIV/0!
UNIT = re.compile(r"[\[(]?(s|secs?|seconds|ms|hh?:mm:ss)[\])]?", re.IGNORECASE)
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")  # 1,234 could be either kind of comma
TYPOGRAPHY = str.maketrans("−", "-", " \t\xa0\u202f\u2009'\u2019%")


def open_binary(path: Path) -> BinaryIO:
    try:
        if not path.is_file() and path.exists():
            raise InputError(f"{path} is not a file")
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is larger than {MAX_BYTES >> 30} GiB")
        return path.open("rb")
    except OSError as error:
        raise InputError(f"cannot read {path}: {(error.strerror or '').lower()}") from None


def words(label: str) -> str:
    """A label in lower case without its punctuation: "SpO₂ (%)" is "spo2"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", label).lower().replace("₂", "2")
    return " ".join(re.findall(r"[^\W_]+", spaced))


class Table:
    """The header is the first row that `is_header` accepts. `wanted` says what that takes."""

    def __init__(self, path: Path, is_header: Callable[[list[str]], bool], wanted: str) -> None:
        self.path = path
        with self._open() as file:
            head = file.read(1 << 16).splitlines()[:HEADER_WITHIN]
        for self._skipped, line in enumerate(head, 1):
            for self._delimiter in sorted(",;\t|", key=line.count, reverse=True):
                self.labels = next(self._split([line]), [])
                self.labels = [label.strip("#\ufeff \t\xa0") for label in self.labels]
                if is_header(self.labels):
                    return
        first = next((line for line in head if line.strip()), None)
        if first is None:
            raise InputError(f"{path} is empty")
        raise InputError(f"{path} needs a header row with {wanted}, but begins {first[:60]!r}")

    def plain_numbers(self) -> NDArray[np.float64] | None:
        """All columns at once and quickly, if the file holds nothing but plain numbers."""
        with self._open() as file, suppress(ValueError, UserWarning), warnings.catch_warnings():
            warnings.simplefilter("error")
            lines = (line.replace(",", ".") for line in file) if self._delimiter == ";" else file
            rows = np.loadtxt(
                lines, delimiter=self._delimiter, skiprows=self._skipped, comments=None, ndmin=2
            )
            return rows.T if rows.shape[1] == len(self.labels) else None
        return None

    def cells(self, columns: Sequence[int]) -> list[list[str]]:
        """Those columns, the time's first, without blank rows, comments, units or headers."""
        kept: list[list[str]] = [[] for _ in columns]
        width, needed, label = len(self.labels), max(columns) + 1, self.labels[columns[0]]
        with self._open() as file:
            rows = self._split(islice(file, self._skipped, None))
            for line, row in enumerate(rows, self._skipped + 1):
                if not "".join(row).strip("\x1a\0 \t\xa0") or COMMENT.match(row[0]):
                    continue
                if len(row) < needed or (len(row) > width and "".join(row[width:]).strip()):
                    raise InputError(
                        f"{self.path}, line {line}: {len(row)} values under {width} headings"
                    )
                time = row[columns[0]].strip("\ufeff ")
                if time != label and (kept[0] or not UNIT.fullmatch(time)):
                    for column, cells in zip(columns, kept, strict=True):
                        cells.append(row[column].strip())
        if not kept[0]:
            raise InputError(f"{self.path} has a header but no rows")
        return kept

    def numbers(self, cells: list[str], column: int) -> NDArray[np.float64]:
        """NaN where a value is missing."""
        with suppress(ValueError):
            return np.array(cells, float)
        text = "\n".join(cells).translate(TYPOGRAPHY)
        cells = text.split("\n")
        if "," in text:
            decimal = any(c.rfind(",") > c.rfind(".") and not GROUPED.fullmatch(c) for c in cells)
            if decimal or ("." not in text and all("," in cell for cell in cells if cell)):
                cells = [c.replace(".", "").replace(",", ".") if "," in c else c for c in cells]
            else:
                cells = text.replace(",", "").split("\n")
        return np.array([self._number(cell, column) for cell in cells])

    def _number(self, cell: str, column: int) -> float:
        try:
            return float(cell)
        except ValueError:
            if MISSING.fullmatch(cell):
                return np.nan
            label = self.labels[column]
            raise InputError(f"{self.path}: {cell[:40]!r} under {label!r} is no number") from None

    def _split(self, lines: Iterable[str]) -> Iterator[list[str]]:
        try:
            yield from csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True)
        except csv.Error as error:
            raise InputError(f"{self.path} is not CSV: {error}") from None

    def _open(self) -> io.TextIOWrapper:
        file = open_binary(self.path)
        head = file.read(4096)
        file.seek(0)
        if head.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
            file.close()
            raise InputError(f"{self.path} is a workbook or an archive: save it as CSV")
        # All that is read is ASCII, so a legacy code page does no harm.
        return io.TextIOWrapper(file, _encoding(head), errors="replace")


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8-sig"
