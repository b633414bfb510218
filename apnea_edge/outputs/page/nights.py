"""Cuts the history into nights and the days between them, by the monitor's own clock."""

from datetime import datetime, time, timedelta
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError
from ..history import database
from ..history.recall import recall
from ..report import as_html

MORNING, EVENING = time(10), time(18)
NAME = r"(?:night|day)-\d{4}-\d\d-\d\d"


class Spell(NamedTuple):
    name: str
    start: datetime
    end: datetime

    @classmethod
    def around(cls, moment: datetime) -> "Spell":
        if MORNING <= moment.time() < EVENING:
            start, end = (datetime.combine(moment, each) for each in (MORNING, EVENING))
            return cls(f"day-{start:%Y-%m-%d}", start, end)
        start = datetime.combine(moment - timedelta(days=moment.time() < MORNING), EVENING)
        end = datetime.combine(start + timedelta(days=1), MORNING)
        return cls(f"night-{start:%Y-%m-%d}", start, end)

    @property
    def title(self) -> str:
        day = f"{self.start:%a} {self.start.day} {self.start:%b %Y}"
        return f"Night of {day}" if self.name.startswith("night") else f"Daytime, {day}"


def spells(state_dir: Path) -> list[Spell]:
    """Those in which the monitor ran, newest first. A run's start may have been pruned."""
    if not (state_dir / database.FILE).exists():
        return []
    found = set()
    with database.read(state_dir) as file:
        for run in file.runs():
            if (first := next(file.events(run), None)) is None:
                continue
            moment = datetime.fromtimestamp(run.began + max(first.t, 0))
            while moment.timestamp() < run.began + run.duration_s:
                found.add(spell := Spell.around(moment))
                moment = spell.end
    return sorted(found, key=lambda each: each.start, reverse=True)


def report(state_dir: Path, name: str) -> bytes:
    spell = next((each for each in spells(state_dir) if each.name == name), None)
    if spell is None:
        raise InputError("nothing was recorded then")
    start, end = spell.start.timestamp(), spell.end.timestamp()
    with database.read(state_dir) as file:
        night = recall(file, end - start, end)
    return as_html(night)
