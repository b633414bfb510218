"""What the sleeper does, and when: the truth that a detector is judged against."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

WAVE_HZ = 50
ActName = Literal[
    "kick", "roll", "lift", "put_back", "pick_up", "lay_down", "move", "cover", "uncover"
]


class Act(NamedTuple):
    name: ActName
    start: float
    end: float

    def progress(self, t: float) -> float:
        return min(max((t - self.start) / (self.end - self.start), 0), 1)

    def carries(self, t: float) -> bool:
        """Whether a parent holds the infant, who changes hands halfway through."""
        if self.name == "pick_up":
            return self.progress(t) > 0.5 and t <= self.end
        return self.name == "lay_down" and t >= self.start and self.progress(t) <= 0.5


class Cycle(NamedTuple):
    start: float
    peak: float
    end: float


class Script:
    """Each step follows the one before. Efforts run from 0 (breathed out) to about 1."""

    def __init__(self, seed: int = 0, rate_bpm: float = 40, jitter: float = 0.06) -> None:
        self.rate_bpm, self.jitter = rate_bpm, jitter
        self.cycles: list[Cycle] = []
        self.stills: list[tuple[float, float]] = []  # the scripted pauses
        self.acts: list[Act] = []
        self._parts: list[NDArray[np.float32]] = []
        self._samples = 0
        self._recorded: Iterator[tuple[float, NDArray[Any]]] | None = None
        self._random = np.random.default_rng([seed, 1])

    @property
    def duration(self) -> float:
        return self._samples / WAVE_HZ

    def efforts(self) -> NDArray[np.float32]:
        """A row for the chest and one for the abdomen, at WAVE_HZ."""
        return np.hstack(self._parts)

    def last_breath_before(self, t: float) -> float:
        return max(each.peak for each in self.cycles if each.peak < t)

    def breathes(
        self, seconds: float, rate_bpm: float | None = None, depth: float = 1, chest: float = 1
    ) -> Self:
        """Whole breaths that fill the time. A negative `chest` opposes it to the abdomen."""
        if self._recorded:
            periods = seconds * (rate_bpm or self.rate_bpm) / 60
            return self._replays(self._recorded, seconds, periods, [[depth * chest], [depth]])
        count = max(1, round(seconds * (rate_bpm or self.rate_bpm) / 60))
        lengths = np.exp(self._random.normal(0, self.jitter, count))
        ends = np.round(np.cumsum(lengths) / lengths.sum() * seconds * WAVE_HZ).astype(int)
        for samples in np.diff(ends, prepend=0):
            self._breath(samples, depth * np.exp(self._random.normal(0, 1.5 * self.jitter)), chest)
        return self

    def breathes_like(self, breaths: Sequence[NDArray[Any]]) -> Self:
        """From here on, `breathes` plays these recorded breaths in turn, at the script's rate.

        Each runs from trough to trough, with a row for the chest and one for the abdomen.
        """
        usual = float(np.median([breath.shape[1] for breath in breaths]))
        self._recorded = cycle([(breath.shape[1] / usual, breath) for breath in breaths])
        return self

    def breathes_slowly(self, seconds: float, every_s: float) -> Self:
        """One ordinary breath in each `every_s`, and stillness between them."""
        breath_s = 60 / self.rate_bpm
        for _ in range(round(seconds / every_s)):
            self.breathes(breath_s)._rests(every_s - breath_s)
        return self

    def pauses(self, seconds: float) -> Self:
        self.stills.append((self.duration, self.duration + seconds))
        return self._rests(seconds)

    def sighs(self, depth: float = 3) -> Self:
        self._breath(round(1.6 * 60 / self.rate_bpm * WAVE_HZ), depth, chest=1)
        return self

    def follows(
        self,
        chest: ArrayLike,
        abdomen: ArrayLike | None = None,
        hz: float = WAVE_HZ,
        peaks: Sequence[float] = (),
    ) -> Self:
        """Play recorded efforts. `peaks` are the times of their breaths, if known."""
        belts = np.array([chest, chest if abdomen is None else abdomen], float)
        recorded = np.arange(belts.shape[1]) / hz
        times = np.arange(0, recorded[-1], 1 / WAVE_HZ)
        at = self.duration + np.asarray(peaks, float)
        bounds = (at[:-1] + at[1:]) / 2
        self.cycles += map(Cycle, bounds[:-1], at[1:-1], bounds[1:])
        return self._append(np.array([np.interp(times, recorded, belt) for belt in belts]))

    def kicks(self, seconds: float = 2, breathing: bool = True) -> Self:
        return self._during("kick", seconds, breathing)

    def rolls_over(self, seconds: float = 3) -> Self:
        return self._act("roll", seconds)._rests(seconds)

    def is_lifted_out(self, seconds: float) -> Self:
        """An adult takes 6 s to lift the infant out, and the crib then stays empty."""
        return self._act("lift", 6).breathes(6)._rests(seconds)

    def is_put_back(self) -> Self:
        return self._act("put_back", 6)._rests(6)

    def is_picked_up(self, away_s: float, seconds: float = 9) -> Self:
        """A parent hides most of the picture and takes the infant, who is gone for `away_s`."""
        return self._act("pick_up", seconds).breathes(seconds)._rests(away_s)

    def is_laid_down(self, seconds: float = 9, breathing: bool = True) -> Self:
        """A parent brings the infant back, to a new place and angle."""
        return self._during("lay_down", seconds, breathing)

    def is_moved(self) -> Self:
        """At once to a new place and angle: for use while nothing can be seen."""
        return self._act("move", 0)

    def is_covered(self, seconds: float = 4, breathing: bool = True) -> Self:
        """A hand draws a plain cover, near the mattress's shade, over the whole infant."""
        return self._during("cover", seconds, breathing)

    def is_uncovered(self, seconds: float = 3, breathing: bool = True) -> Self:
        return self._during("uncover", seconds, breathing)

    def _during(self, name: ActName, seconds: float, breathing: bool) -> Self:
        self._act(name, seconds)
        return self.breathes(seconds) if breathing else self._rests(seconds)

    def _replays(
        self,
        recorded: Iterator[tuple[float, NDArray[Any]]],
        seconds: float,
        periods: float,
        gains: ArrayLike,
    ) -> Self:
        chosen = [next(recorded)]
        while sum(length for length, _ in chosen) < periods - 0.5:
            chosen.append(next(recorded))
        lengths = np.cumsum([length for length, _ in chosen])
        ends = np.round(lengths / lengths[-1] * seconds * WAVE_HZ).astype(int)
        for samples, (_, breath) in zip(np.diff(ends, prepend=0), chosen, strict=True):
            at, known = np.linspace(0, 1, samples), np.linspace(0, 1, breath.shape[1])
            wave = np.array([np.interp(at, known, belt) for belt in breath]) * np.asarray(gains)
            wave += (self._held() - wave[:, :1]) * (1 - at)  # no step where two breaths join
            start, peak = self.duration, int(wave[1].argmax())
            self.cycles.append(Cycle(start, start + peak / WAVE_HZ, start + samples / WAVE_HZ))
            self._append(wave)
        return self

    def _act(self, name: ActName, seconds: float) -> Self:
        self.acts.append(Act(name, self.duration, self.duration + seconds))
        return self

    def _breath(self, samples: int, depth: float, chest: float) -> None:
        peak, rest = self._random.uniform(0.36, 0.48), self._random.uniform(0.85, 1)
        phase = np.interp(np.arange(samples) / samples, [0, peak, rest], [0, np.pi, 2 * np.pi])
        wave = depth * (1 - np.cos(phase)) / 2
        start, seconds = self.duration, samples / WAVE_HZ
        self.cycles.append(Cycle(start, start + peak * seconds, start + seconds))
        self._append(np.array([chest * wave, wave]))

    def _held(self) -> NDArray[Any]:
        return self._parts[-1][:, -1:] if self._parts else np.zeros((2, 1))

    def _rests(self, seconds: float) -> Self:
        return self._append(np.repeat(self._held(), max(1, round(seconds * WAVE_HZ)), axis=1))

    def _append(self, part: NDArray[Any]) -> Self:
        self._parts.append(part.astype(np.float32))
        self._samples += part.shape[1]
        return self
