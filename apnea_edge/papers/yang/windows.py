"""The variances of the ellipse radii in windows of 10 s, and a graph classifier's verdicts."""

import sys
from collections import deque
from collections.abc import Callable, Container, Iterable, Sequence
from pathlib import Path
from typing import Annotated, Literal

import msgspec
import numpy as np
from msgspec import Meta, Struct

from ...errors import InputError
from ...events import Event, Summary, Window
from ...settings.profiles import ProfileName
from ...signals import TICK_HZ, Floats, Observation
from ...vision.depth.front_end import DepthObservation
from .classifier import WINDOW_S, GraphClassifier

MAX_WINDOWS, MAX_BYTES = 1000, 2**20
TICKS = WINDOW_S * TICK_HZ

Variance = Annotated[float, Meta(ge=0, le=1e6)]


class Example(Struct, frozen=True, forbid_unknown_fields=True):
    variances: tuple[Variance, Variance, Variance, Variance]  # mm²: a and b of chest, abdomen
    abnormal: bool


class Model(Struct, frozen=True, forbid_unknown_fields=True):
    """A classifier's file. A graph classifier is its labelled windows, and two numbers."""

    version: Literal[1]
    profile: ProfileName
    sigma: Annotated[float, Meta(ge=0.01, le=100)]
    gamma: Annotated[float, Meta(ge=0, le=100)]
    windows: Annotated[list[Example], Meta(min_length=2, max_length=MAX_WINDOWS)]


def arrays(windows: Sequence[Example]) -> tuple[Floats, Floats]:
    """Variances, and labels with +1 for normal."""
    labels = [-1.0 if each.abnormal else 1.0 for each in windows]
    return np.array([each.variances for each in windows]), np.array(labels)


def load(path: Path, profile: ProfileName) -> GraphClassifier:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        if len(data) > MAX_BYTES:
            raise InputError(f"{path}: a classifier's file is at most 1 MiB")
        model = msgspec.json.decode(data, type=Model)
    except OSError as error:
        raise InputError(f"{path}: {str(error.strerror).lower()}") from None
    except (msgspec.DecodeError, UnicodeError) as error:
        raise InputError(f"{path}: not a classifier of version 1: {error}") from None
    if model.profile != profile:
        raise InputError(f"{path}: it was trained with --profile {model.profile}")
    return GraphClassifier(*arrays(model.windows), model.sigma, model.gamma)


class Windows:
    """A stage that hands on each window that begins at one of these ticks and was seen whole."""

    def __init__(
        self, starts: Container[int], take: Callable[[float, Floats], Iterable[Event]]
    ) -> None:
        self._starts, self._take = starts, take
        self._radii: deque[Floats] = deque(maxlen=TICKS)

    def observe(self, seen: Observation, events: Sequence[Event]) -> Iterable[Event]:
        if not isinstance(seen, DepthObservation) or seen.radii is None:
            self._radii.clear()
            return ()
        self._radii.append(seen.radii)
        start = round(seen.t * TICK_HZ) + 1 - TICKS
        if len(self._radii) < TICKS or start not in self._starts:
            return ()
        return self._take(start / TICK_HZ, np.var(self._radii, axis=0))

    def finish(self, summary: Summary) -> tuple[Iterable[Event], Summary]:
        return (), summary


def classifying(classifier: GraphClassifier) -> Windows:
    def verdict(t: float, variances: Floats) -> list[Event]:
        score = float(classifier.scores(variances[None])[0])
        return [Window(t, WINDOW_S, abnormal=score <= 0, confidence=round(abs(score), 3))]

    return Windows(range(0, sys.maxsize, TICKS), verdict)
