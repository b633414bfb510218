"""Stays on the place where breathing was found, and finds it again when the sleeper moves."""

from collections import deque
from itertools import cycle

import numpy as np

from .._signals import TICK_HZ, Floats, Mask, Rhythm, Sample
from ..config import Profile
from . import grid
from .finder import Candidate, Finder
from .history import History
from .motion import TileMotion
from .tracker import Tracker

# Stretches to search in turn: their length in longest breaths, and the fewest cycles in them.
VIEWS = ((1.5, 2), (2.75, 5), (1.5, 2), (2.75, 2), (1.5, 2), (5, 3))
SEARCH_TICKS, REVIEW_TICKS = 4, 60
FIRST_CYCLES, AGAIN_CYCLES = 3.5, 2  # a known sleeper needs less proof
CLEARLY_BETTER = 0.3  # in doubt


class Lock:
    def __init__(self, motion: TileMotion, profile: Profile) -> None:
        self.finder = Finder(motion, profile)
        self.chest: Candidate | None = None
        self.breathing = False  # the chest has moved within its last cycle or two
        self._motion, self._profile = motion, profile
        self._history = History(motion.step.shape, profile)
        self._efforts: deque[float] = deque(maxlen=round(2 * profile.longest_breath_s * TICK_HZ))
        self._views, self._ticks = cycle(VIEWS), 0

    def interrupt(self) -> None:
        """What the tiles did until now says nothing of what they will do."""
        self._history.clear()
        self._efforts.clear()
        self.breathing = False
        if self.chest:
            self.chest.tracker.restart()

    def follow(
        self, t: float, step: Floats, swept: Mask, barred: Mask
    ) -> tuple[list[Sample], Rhythm | None]:
        """The chest's samples, and its rhythm if it was just found."""
        t -= self._history.lag_s
        smooth, self._ticks = self._history.add(step), self._ticks + 1
        samples = [self._sample(self.chest.tracker, t, smooth)] if self.chest else []
        if self._ticks % SEARCH_TICKS:
            return samples, None
        self.breathing = bool(samples) and self._still_breathes(samples[0].noise)
        if self.breathing and self._ticks % REVIEW_TICKS:
            return samples, None

        breaths, slowest = (2.75, 2) if self.breathing else next(self._views)
        steps = self._history.last(round(breaths * self._profile.longest_breath_s * TICK_HZ))
        if len(steps) < AGAIN_CYCLES * self._profile.shortest_breath_s * TICK_HZ + 10:
            return samples, None
        cycles = AGAIN_CYCLES if self.chest and not self.breathing else FIRST_CYCLES
        found = self._choose(self.finder.search(steps, slowest, cycles), swept, barred)
        if found is None or self._refitted(found, steps, swept):
            return samples, None
        self.chest, self.breathing = found, True
        swept[:] = False
        times = t - np.arange(len(steps))[::-1] / TICK_HZ
        past = [
            self._sample(found.tracker, float(at), step)
            for at, step in zip(times, steps, strict=True)
        ]
        return past, found.tracker.rhythm

    def _sample(self, tracker: Tracker, t: float, step: Floats) -> Sample:
        assert self.chest
        effort, noise = tracker.follow(step)
        self._efforts.append(effort)
        shaken = self._motion.unsteady_px * tracker.rhythm.depth / self.chest.pixels
        return Sample(t, effort, (noise**2 + shaken**2) ** 0.5)

    def _still_breathes(self, noise: float) -> bool:
        assert self.chest
        depth, period_s = self.chest.tracker.rhythm
        recent = list(self._efforts)[-round(1.5 * period_s * TICK_HZ) :]
        return max(recent) - min(recent) > max(0.45 * depth, 7 * noise)

    def _choose(self, found: list[Candidate], swept: Mask, barred: Mask) -> Candidate | None:
        """A chest that has stopped is never given up for something that moves elsewhere."""
        found = [each for each in found if each.tracker.weight[barred].sum() < 0.2]
        if not (found and self.chest):
            return next(iter(found), None)
        if self.breathing and found[0].doubt < self.chest.doubt - CLEARLY_BETTER:
            return found[0]
        reach = grid.grown(self.chest.tracker.source.tiles) | (swept & (not self.breathing))
        return next((each for each in found if each.tracker.weight[reach].sum() > 0.7), None)

    def _refitted(self, found: Candidate, steps: Floats, swept: Mask) -> bool:
        """Take up a fresh pattern of the same breathing, without a seam in its effort."""
        if not (self.chest and self.breathing):
            return False
        old, new = self.chest.tracker, found.tracker
        if new.weight[grid.grown(old.source.tiles)].sum() < 0.5:
            return False
        before, after = np.diff(old.source.wave(steps)), np.diff(new.source.wave(steps))
        scale = float(before @ after / (after @ after))
        if abs(scale) * after.std() < 0.7 * before.std():
            return False
        scale = float(np.sign(scale) * before.std() / after.std())
        source = new.source._replace(pattern=new.source.pattern / scale)
        tracker = Tracker(source, new.rhythm._replace(depth=new.rhythm.depth * abs(scale)), steps)
        for step in steps[-round(new.rhythm.period_s * TICK_HZ) :]:
            tracker.follow(step)
        tracker.effort = old.effort
        self.chest, swept[:] = found._replace(tracker=tracker), False
        return True
