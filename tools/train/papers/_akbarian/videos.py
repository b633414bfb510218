"""A video with labelled apneas, and a cache for what is measured in it."""

import hashlib
import pickle
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple, TypeVar

from apnea_edge.events import Cause
from apnea_edge.settings.profiles import Profile
from apnea_edge.signals import Floats, Frame

Measured = TypeVar("Measured")


class Label(NamedTuple):
    start: float
    end: float
    cause: Cause
    marks: Floats | None = None  # x and y of the chest and of the abdomen, from -1 to 1
    tags: tuple[str, ...] = ()


class Video(NamedTuple):
    name: str
    profile: Profile
    labels: list[Label]
    frames: Callable[[], Iterable[Frame]]
    identity: str  # changes when the frames do

    def cached(self, measure: Callable[["Video"], Measured], folder: Path) -> Measured:
        key = hashlib.sha256(repr((self.profile, self.labels, self.identity)).encode()).hexdigest()
        path = folder / f"{self.name}-{key[:12]}.pickle"
        if not path.exists():
            print(f"watching {self.name}", file=sys.stderr)
            measured = pickle.dumps(measure(self))
            folder.mkdir(parents=True, exist_ok=True)
            path.with_suffix(".part").write_bytes(measured)
            path.with_suffix(".part").replace(path)
        found: Measured = pickle.loads(path.read_bytes())
        return found

    def check_length(self, seconds: float) -> None:
        if late := [label for label in self.labels if label.end > seconds]:
            sys.exit(
                f"{self.name}: the apnea at {late[0].start:g} s runs past the end of the video"
            )
