"""Reads a CSV file however it was saved: any delimiter, encoding, title rows or decimal mark."""

import codecs
import csv
import io
import logging
import re
import unicodedata
import warnings
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError

log = logging.getLogger(__name__)

MAX_BYTES = 2**30
MAX_ROWS = 8_000_000  # a week at 10 Hz, or a night at 256 Hz
MAX_LINE = 2**16  # characters
BLOCK_CHARACTERS = 2**19  # only this much of a file is held as text
HEADER_WITHIN = 50  # rows
MISSING = re.compile(r"-*|[–—?.]|nan|#?n/?a|null|none", re.IGNORECASE)
COMMENT = re.compile(r"```|#(?![A-Z/0]+[!?]|N/A)")  # but not a spreadsheet's #DIV/0!
# Of a time, such as "sec", "[ms]" or "hh:mm:ss"; and of what else may stand in a row of units.
TIME_UNIT = re.compile(r"[\[(]\D*[\])]|m?sec\w*|milli\w+|min\w*|[-ymdhsf:/. ]+(am/pm)?|utc", re.I)
OTHER_UNIT = re.compile(r"[\[(]\D*[\])]|%|bpm|1?/min|[muµ]?V|[mc]m|a\.?u\.?", re.I)
FOOTER = re.compile(r"(total|sum|summary|average|avg|mean|min|max|minimum|maximum|end)\b", re.I)
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")  # 1,234 could be either kind of comma
POINTED = re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(?!\d)")  # and 1.234 either kind of point
TYPOGRAPHY = str.maketrans("−\uff0e\uff0c", "-.,", " \t\xa0\u202f\u2009'\u2019%")
PADDING = "\x1a\0\ufeff\u200b \t\xa0"

Numbers = NDArray[np.float64]
Cells = list[str] | Numbers  # of one column in one block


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
    label = unicodedata.normalize("NFKC", label)
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", label).lower()
    return " ".join(re.findall(r"[^\W_]+", spaced))


class Table:
    """The header is the first row that `is_header` accepts. `wanted` says what that takes."""

    def __init__(
        self,
        path: Path,
        is_header: Callable[[list[str]], bool],
        wanted: str,
        max_rows: int = MAX_ROWS,
    ) -> None:
        self.path, self._max_rows = path, max_rows
        self.units: list[str] = []  # from a row under the header, once that has been read
        self._lines: list[Sequence[int]] = []  # of the rows of each block so far
        self._decimal_commas: dict[int, bool] = {}  # by column, once one has shown a comma
        self._thousands_points: dict[int, bool] = {}  # the same, once a point has been settled
        with self._open() as file:
            head = file.read(MAX_LINE).split("\n")[:HEADER_WITHIN]
        for self._skipped, line in enumerate(head, 1):
            for self._delimiter in sorted(",;\t|", key=line.count, reverse=True):
                self.labels = next(self._split([line]), (0, []))[1]
                self.labels = [label.strip("#" + PADDING) for label in self.labels]
                if is_header(self.labels):
                    return
        first = next((line for line in head if line.strip()), None)
        if first is None:
            raise InputError(f"{path} is empty")
        raise InputError(f"{path} needs a header row with {wanted}, but begins {first[:60]!r}")

    def place(self, row: int) -> str:
        """The file and line of a row that has been read, to begin a message with."""
        for lines in self._lines:
            if row < len(lines):
                return f"{self.path}, line {lines[row]}"
            row -= len(lines)
        return str(self.path)

    def blocks(self, columns: Sequence[int], as_text: bool = False) -> Iterator[list[Cells]]:
        """Those columns, the time's first, without blank rows, comments, units or headers."""
        self._lines, count = [], 0
        for first, lines in self._whole_lines():
            if not as_text and (numbers := self._plain_numbers(lines)) is not None:
                places: Sequence[int] = range(first, first + len(lines))
                block: list[Cells] = [numbers[at] for at in columns]
            else:
                places, rows = self._rows(first, lines, columns)
                block = [[row[at].strip(PADDING) for row in rows] for at in columns]
            if (count := count + len(places)) > self._max_rows:
                raise InputError(f"{self.path} has more than {self._max_rows:,} rows")
            if places:
                self._lines.append(places)
                yield block
        if not count:
            raise InputError(f"{self.path} has a header but no rows")

    def cells(self, columns: Sequence[int]) -> list[list[str]]:
        """The same all at once and as text, for a small file."""
        blocks = list(self.blocks(columns, as_text=True))
        return [[cell for part in parts for cell in part] for parts in zip(*blocks, strict=True)]

    def numbers(self, cells: Cells, column: int, first_row: int = 0) -> Numbers:
        """NaN where a value is missing."""
        if isinstance(cells, list) and self._has_thousands_points(cells, column):
            cells = [cell.replace(".", "") for cell in cells]
        with suppress(ValueError):
            return np.asarray(cells, float)
        unit = words(self.labels[column]).partition(" ")[2]  # which each cell may repeat
        plain = [c.translate(TYPOGRAPHY).removesuffix("bpm").removesuffix(unit) for c in cells]
        if any("," in cell for cell in plain):
            if self._has_decimal_commas(plain, column):
                plain = [c.replace(".", "").replace(",", ".") if "," in c else c for c in plain]
            else:
                plain = [cell.replace(",", "") for cell in plain]
        numbers = np.full(len(plain), np.nan)
        for at, cell in enumerate(plain):
            try:
                numbers[at] = float(cell)
            except ValueError:
                if not MISSING.fullmatch(cell):
                    where, label = self.place(first_row + at), self.labels[column]
                    value = cells[at][:40]
                    raise InputError(f"{where}: {value!r} under {label!r} is no number") from None
        return numbers

    def _has_thousands_points(self, cells: list[str], column: int) -> bool:
        """As in 990 and then 1.020. Any other kind of point in the column makes all decimal."""
        if self._delimiter == "," or self._thousands_points.get(column) is False:
            return False
        pointed = [cell for cell in cells if "." in cell]
        if not all(map(POINTED.match, pointed)):
            self._thousands_points[column] = False
        elif pointed and column not in self._thousands_points:
            # A whole 100 is no sign, as it may be an SpO2 among others such as 97.125.
            if not any(re.fullmatch(r"[-+]?[2-9]\d\d(,\d+)?", cell) for cell in cells):
                return False
            self._thousands_points[column] = True
            text = "%s: the points under %r are taken to mark thousands, as in %s"
            log.warning(text, self.path, self.labels[column], pointed[0])
        return self._thousands_points.get(column, False)

    def _has_decimal_commas(self, cells: list[str], column: int) -> bool:
        sure = any(c.rfind(",") > c.rfind(".") and not GROUPED.fullmatch(c) for c in cells)
        likely = all("," in cell and "." not in cell for cell in cells if cell)
        decimal = self._decimal_commas.setdefault(column, sure or likely)
        if sure and not decimal:
            label = self.labels[column]
            raise InputError(f"{self.path}: commas under {label!r} mark thousands and decimals too")
        return decimal

    def _whole_lines(self) -> Iterator[tuple[int, list[str]]]:
        """The lines under the header a block at a time, each with the number of its first."""
        first, size, block = self._skipped + 1, 0, list[str]()
        with self._open() as file:
            last = before = ""
            for line in islice(iter(partial(file.readline, MAX_LINE), ""), self._skipped, None):
                if len(line) == MAX_LINE:
                    raise InputError(f"{self.path}, line {first + len(block)}: it is far too long")
                if size > BLOCK_CHARACTERS:
                    # A quoted cell may hold a line break, and must not be parted there.
                    if size > 2 * BLOCK_CHARACTERS or "".join(block).count('"') % 2 == 0:
                        yield first, block
                        first, size, block = first + len(block), 0, []
                    else:
                        size += BLOCK_CHARACTERS // 50
                block.append(line)
                size, before, last = size + len(line), last, line
        if self._is_cut_off(last, before):
            log.warning("%s: its last row is cut off, and is left out", self.path)
            block.pop()
        yield first, block

    def _is_cut_off(self, last: str, before: str) -> bool:
        if last.endswith("\n") or not last.strip(PADDING) or not before.strip():
            return False
        cells, whole = (
            line.strip(PADDING + "\n").split(self._delimiter) for line in (last, before)
        )
        shortened = cells[-1] != whole[-1] and whole[-1].startswith(cells[-1])
        return len(cells) < len(whole) or (shortened and whole[-1].strip().isdigit())

    def _plain_numbers(self, lines: list[str]) -> Numbers | None:
        """All columns at once and quickly, if the lines hold nothing but plain numbers."""
        if self._delimiter != "," and POINTED.search("".join(lines)):
            return None
        with suppress(ValueError, UserWarning), warnings.catch_warnings():
            warnings.simplefilter("error")
            rows = np.loadtxt(lines, delimiter=self._delimiter, comments=None, ndmin=2)
            return rows.T if rows.shape == (len(lines), len(self.labels)) else None
        return None

    def _rows(
        self, first: int, lines: list[str], columns: Sequence[int]
    ) -> tuple[Sequence[int], list[list[str]]]:
        """Those that hold data, and their lines."""
        width, needed, label = len(self.labels), max(columns) + 1, self.labels[columns[0]]
        places, rows = array("I"), list[list[str]]()
        for count, row in self._split(lines):
            line = first + count - 1
            time = row[columns[0]].strip(PADDING) if len(row) >= needed else ""
            if not time[:1].isdigit() or (row[0][:1] == "#"):
                if time == label or not "".join(row).strip(PADDING) or COMMENT.match(row[0]):
                    continue
                if not rows and not self._lines and _is_units(row, time):
                    self.units = row
                    continue
                if FOOTER.match(row[0].strip(PADDING)):
                    log.warning("%s, line %d: %r is left out", self.path, line, row[0][:40])
                    continue
            if len(row) < needed or (len(row) > width and "".join(row[width:]).strip(PADDING)):
                where = f"{self.path}, line {line}"
                raise InputError(f"{where}: {len(row)} values under {width} headings")
            places.append(line)
            rows.append(row)
        unbroken = places and places[-1] - places[0] == len(places) - 1
        return range(places[0], places[-1] + 1) if unbroken else places, rows

    def _split(self, lines: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
        """Each row, after how many lines have been read."""
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True)
        try:
            for row in reader:
                yield reader.line_num, row
        except csv.Error as error:
            raise InputError(f"{self.path} is not CSV: {error}") from None

    def _open(self) -> io.TextIOWrapper:
        file = open_binary(self.path)
        head = file.read(4096)
        file.seek(0)
        if head.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
            file.close()
            raise InputError(f"{self.path} is a workbook or an archive: save it as CSV")
        return io.TextIOWrapper(file, _encoding(head), errors="replace")


def _is_units(row: list[str], time: str) -> bool:
    if time:
        return bool(TIME_UNIT.fullmatch(time))
    return any(OTHER_UNIT.fullmatch(cell.strip()) for cell in row) or not "".join(row).strip("- ")


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head.rstrip(b"\0").count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if "\ufffd" not in head.decode(errors="replace")[:-1]:
        return "utf-8-sig"
    # An old code page matters only for the words in a time: those for hour, and for morning.
    for name, marks in ("cp932", "時|午[前後]"), ("gbk", "[上下]午"), ("cp949", "오[전후]"):
        if re.search(marks, head.decode(name, "replace")):
            return name
    return "utf-8-sig" if head.startswith(codecs.BOM_UTF8) else "cp1252"
