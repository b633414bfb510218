"""Dates in any order, with the month as a number or in a western European language."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, timedelta

SPREADSHEET_EPOCH = date(1899, 12, 30)
MONTHS = (
    *("jan|gen|ene", "feb|fev", "mar|mrz|maa|mrt", "apr|avr|abr", "may|mai|mag|mei|maj"),
    *("jun|juin|giu", "jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott|out", "nov"),
    "dec|dez|dic|des",
)


def calendars(texts: list[str]) -> list[list[date]]:
    """Each way to read all the dates, of those that make the recording shortest.

    There is none if the texts are blank. ValueError holds the place of the first bad text.
    """
    if not any(re.search(r"\w", text) for text in texts):
        return []
    found: list[list[date]] = [[], [], []]
    for order, dates in zip(("ymd", "dmy", "mdy"), found, strict=True):
        with suppress(ValueError, OverflowError):
            dates.extend(_date(text, order) for text in texts)
    if not (whole := [dates for dates in found if len(dates) == len(texts)]):
        raise ValueError(max(map(len, found)))
    shortest = min(max(each) - min(each) for each in whole)
    return [each for each in whole if max(each) - min(each) == shortest]


def _date(text: str, order: str) -> date:
    if re.fullmatch(r"\s*\d{5}\s*", text):  # a spreadsheet's count of days
        return SPREADSHEET_EPOCH + timedelta(int(text))
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text.lower()))
    text = re.sub(r"\b(\d{4})(\d\d)(\d\d)\b", r"\1 \2 \3", text)
    parts = re.findall(rf"\d+|(?<![a-z])(?:{'|'.join(MONTHS)})", text)
    if len(parts) == 4 and parts[0] == "mar":  # a Tuesday, in the Romance languages
        del parts[0]
    fields = dict(zip(order, parts, strict=True))
    if len(fields["y"]) not in (2, 4) or not 1900 < (year := _year(fields["y"])) < 2200:
        raise ValueError(text)
    named = [at for at, names in enumerate(MONTHS, 1) if fields["m"] in names.split("|")]
    return date(year, named[0] if named else int(fields["m"]), int(fields["d"]))


def _year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else 1985 + (int(digits) - 85) % 100
