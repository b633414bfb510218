"""A clip's file: a ZIP of JPEG pictures, with `clip.json` to say what they are.

The page's process reads it, so this imports nothing large.
"""

import os
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

import msgspec
from msgspec import Meta, Struct

from ...errors import InputError
from ...events import Alarm, Box, Command, StateName
from ...settings.profiles import ProfileName
from ...settings.schema import AlarmSettings

ENDING, INDEX = ".clip", "clip.json"
MAX_MEMBER_BYTES, MAX_SHOTS, MAX_S = 4 * 2**20, 4000, 600

Seconds = Annotated[float, Meta(ge=0, le=MAX_S)]
Side = Annotated[int, Meta(ge=0, le=2048)]
Region = tuple[Side, Side, Side, Side]  # left, top, width and height, in pixels of the frame


class Shot(Struct, frozen=True):
    """The frames of one tick, as one."""

    t: Seconds
    keyframe: bool
    size: tuple[Side, Side]  # the frame's own width and height, whatever its picture is shrunk to
    crib: Box | None
    detail: Region | None  # if the detector worked on only a part, which has a finer picture


class Mark(Struct, frozen=True):
    """What the monitor made of a moment. It is for the viewer: a replay judges afresh."""

    t: Seconds
    state: StateName
    chest: Box | None


class Clip(Struct, frozen=True):
    """Times count from its start."""

    format: Literal[1]
    alarm: Alarm
    duration_s: Seconds
    profile: ProfileName
    alarms: AlarmSettings
    pan_tilt: bool
    commands: list[tuple[Seconds, Command]]
    shots: Annotated[list[Shot], Meta(min_length=1, max_length=MAX_SHOTS)]
    marks: list[Mark]
    waveform: list[tuple[float, float]]


class Jpegs(NamedTuple):
    whole: bytes
    detail: bytes = b""


def write(path: Path, clip: Clip, pictures: Sequence[Jpegs]) -> None:
    """Whole, or not at all."""
    draft = path.with_name("draft")
    try:
        with draft.open("wb") as file:
            with zipfile.ZipFile(file, "w") as archive:
                # Undated, since zip refuses a clock that says 1970.
                archive.writestr(zipfile.ZipInfo(INDEX), msgspec.json.encode(clip))
                for number, jpegs in enumerate(pictures):
                    for kind, data in jpegs._asdict().items():
                        if data:
                            archive.writestr(zipfile.ZipInfo(_member(kind, number)), data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


class ClipFile:
    """Reads the index at once, so that a bad file is refused before anything else starts."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._refusing():
            self._archive = zipfile.ZipFile(path)
            self.clip = msgspec.json.decode(self._read(INDEX), type=Clip)

    def pictures(self, number: int) -> Jpegs:
        with self._refusing():
            detail = (
                self._read(_member("detail", number)) if self.clip.shots[number].detail else b""
            )
            return Jpegs(self._read(_member("whole", number)), detail)

    def _read(self, name: str) -> bytes:
        with self._archive.open(name) as member:
            data = member.read(MAX_MEMBER_BYTES + 1)
        if len(data) > MAX_MEMBER_BYTES:
            raise ValueError(f"{name} is over {MAX_MEMBER_BYTES // 2**20} MiB")
        return data

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"{self.path}: {(error.strerror or 'cannot be read').lower()}"
            ) from None
        except Exception as error:  # zipfile has many ways to say that a file is spoilt
            raise InputError(f"{self.path}: not a whole clip of this version ({error})") from None


def _member(kind: str, number: int) -> str:
    return f"{kind}/{number:04}.jpg"
