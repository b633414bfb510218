"""A sleeper who has apneas of each cause."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any, NamedTuple, Self

import numpy as np

from ..events import Cause
from ..signals import Floats
from .crib import Crib
from .script import WAVE_HZ

CHEST_VOLUME = 0.85  # for each unit of effort, as a share of the abdomen's
BEATS_A_BREATH = 3.7


class Apnea(NamedTuple):
    start: float
    end: float
    cause: Cause


class Patient(Crib):
    """For example: `Patient().rests(30).obstructed(15).rests(20).mixed(8, 10).rests(20)`.

    `chest` is the chest's part in healthy breathing: a negative one is opposed to the abdomen.
    `belts` are recorded breaths to use in turn, each a row for the chest and one for the abdomen.
    `heartbeat` is what still moves in a central apnea, as a share of a breath.
    """

    def __init__(
        self,
        seed: int = 0,
        *,
        chest: float = 1,
        belts: Sequence[Floats] = (),
        heartbeat: float = 0.02,
        **crib: Any,
    ) -> None:
        super().__init__(seed, **crib)
        self.apneas: list[Apnea] = []
        self._chest, self._heartbeat = chest, heartbeat
        self._breaths = cycle(belts) if belts else self._made_up()

    def rests(self, seconds: float, depth: float = 1) -> Self:
        """Healthy breathing. As in each step here, breaths are whole, so it may run over."""
        return self._append(self._some(seconds) * [[depth * self._chest], [depth]])

    def obstructed(self, seconds: float, effort: float = 0.7, opposed: float = 1) -> Self:
        """Efforts that grow against a closed airway.

        With `opposed` at 1 the chest loses all the volume that the abdomen gains. At 0 the
        blanket hides it, and only the abdomen is seen to move.
        """
        start = self.duration
        return self._struggles(seconds, effort, opposed)._note(start, "obstructive")

    def central(self, seconds: float) -> Self:
        start = self.duration
        return self._lies_still(seconds)._note(start, "central")

    def mixed(
        self, still_s: float, struggle_s: float, effort: float = 0.7, opposed: float = 1
    ) -> Self:
        start = self.duration
        self._lies_still(still_s)._struggles(struggle_s, effort, opposed)
        return self._note(start, "mixed")

    def _note(self, start: float, cause: Cause) -> Self:
        self.apneas.append(Apnea(start, self.duration, cause))
        return self

    def _struggles(self, seconds: float, effort: float, opposed: float) -> Self:
        abdomen = self._some(seconds)[1]
        abdomen *= effort * np.linspace(0.75, 1.25, len(abdomen))
        lag = round(self._random.uniform(0, 0.04) * 60 / self.rate_bpm * WAVE_HZ)
        chest = -opposed / CHEST_VOLUME * np.roll(abdomen, lag)
        return self._append(np.array([chest, abdomen]))

    def _lies_still(self, seconds: float) -> Self:
        self.stills.append((self.duration, self.duration + seconds))
        beats = np.arange(round(seconds * WAVE_HZ)) / WAVE_HZ * BEATS_A_BREATH * self.rate_bpm / 60
        return self._append(np.tile(self._heartbeat * np.sin(np.pi * beats) ** 2, (2, 1)))

    def _some(self, seconds: float) -> Floats:
        breaths = [next(self._breaths)]
        while sum(each.shape[1] for each in breaths) < seconds * WAVE_HZ:
            breaths.append(next(self._breaths))
        return np.hstack(breaths)

    def _made_up(self) -> Iterator[Floats]:
        while True:
            length, depth = np.exp(self._random.normal(0, [self.jitter, 1.5 * self.jitter]))
            share = np.linspace(0, 1, round(length * 60 / self.rate_bpm * WAVE_HZ))
            phase = np.interp(share, [0, self._random.uniform(0.36, 0.48), 0.92], [0, 0.5, 1])
            yield np.tile(depth * np.sin(np.pi * phase) ** 2, (2, 1))
