"""Stays on the place where breathing was found, and finds it again when the sleeper moves."""

from collections import deque
from itertools import cycle
from typing import NamedTuple

import numpy as np

from .._signals import TICK_HZ, Floats, Mask, Rhythm, Sample
from ..config import Profile
from . import grid, refit
from .finder import Candidate, Finder
from .history import History
from .motion import TileMotion
from .rhythm import AGAIN_CYCLES, FIRST_CYCLES
from .scene import Scene

# Stretches to search in turn: their length in longest breaths, and the fewest cycles in them.
VIEWS = ((1.5, 2), (2.75, 5), (1.5, 2), (2.75, 2), (1.5, 2), (5, 3))
REVIEW = (3.5, 2)
SEARCH_TICKS, REVIEW_TICKS = 4, 80
SURE_SNR = 16  # a fainter source must go on breathing after it was picked
CODEC_SNR = 10  # a codec's jitter can reach this, so it takes more to replace a chest
TRIAL_CYCLES = 1.5
NEW_TEXTURE = 0.6  # as a logarithm
ADULT_PERIOD_S = 60 / 22  # or longer
LIKELY, CLEARLY_BETTER = 0.9, 0.3  # in doubt


class Trial(NamedTuple):
    candidate: Candidate
    cycles: float
    start: int  # in ticks
    end: int


class Lock:
    def __init__(self, motion: TileMotion, scene: Scene, profile: Profile) -> None:
        self.finder = Finder(motion, profile)
        self.chest: Candidate | None = None
        self.breathing = False  # the chest has moved within its last cycle or two
        self._motion, self._scene, self._profile = motion, scene, profile
        self._history = History(motion.step.shape, profile)
        self._efforts: deque[float] = deque(maxlen=round(2 * profile.longest_breath_s * TICK_HZ))
        self._views, self._ticks, self._reviewed = cycle(VIEWS), 0, 0
        self._trials: list[Trial] = []
        self._fitted_texture = np.zeros(motion.shape, np.float32)
        self._px_a_unit = 1.0  # of effort, when the chest was found
        self._moved = False  # since the chest's pattern was fitted
        self._new_pose = False  # the chest's place no longer looks as it did

    @property
    def lost(self) -> bool:
        """What lies in the chest's place after a visit may be the visitor."""
        return self.chest is None or (self._scene.visited and self._new_pose)

    def interrupt(self) -> None:
        """What the tiles did until now says nothing of what they will do."""
        self._history.clear()
        self.finder.camera.clear()
        self._efforts.clear()
        self.breathing, self._moved, self._trials = False, True, []
        if self.chest:
            self.chest.tracker.restart()

    def turn(self, rows: int, columns: int) -> None:
        """The camera was turned, and the chest moved by about so many tiles."""
        if self.chest:
            self.chest.tracker.move(rows, columns)
            self._motion.shake.own = self.chest.tracker.source.tiles
            self._fitted_texture = np.roll(self._fitted_texture, (rows, columns), (0, 1))
            self._scene.swept[:] = grid.grown(self._motion.shake.own, 2)

    def astir(self) -> Mask:
        """The tiles that have moved at all in the last two seconds, however little."""
        steps = self._history.last(2 * TICK_HZ)
        if not len(steps):
            return np.ones(self._motion.shape, bool)
        spread = np.cumsum(steps, axis=0).var(axis=0).sum(axis=0)
        return np.asarray(spread > 6 * grid.middle(spread) + 1)

    def follow(self, t: float, step: Floats) -> tuple[list[Sample], Rhythm | None]:
        """The chest's samples, and its rhythm if it was just found."""
        t -= self._history.lag_s
        self.finder.camera.add(self._motion.shake.step * step.any())
        smooth, self._ticks = self._history.add(step), self._ticks + 1
        if self._scene.foreign.any():  # a hand on the blanket moves with its owner's breathing
            smooth = smooth * ~grid.grown(self._scene.foreign)
        samples = [self._sample(self.chest, t, smooth)] if self.chest and not self.lost else []
        if self._ticks % SEARCH_TICKS:
            return samples, None
        if self.chest:
            self.breathing = bool(samples) and self._still_breathes(self.chest, samples[0])
            self._notice_new_pose(self.chest)
        found = self._passed_trial() or self._search()
        if found is None:
            return samples, None
        self.breathing = True
        self._px_a_unit = found.px_a_unit
        self._settle_on(found)
        steps = self._history.last(len(self._history))
        times = (t - np.arange(len(steps))[::-1] / TICK_HZ).tolist()
        past = [self._sample(found, *each) for each in zip(times, steps, strict=True)]
        return past, found.tracker.rhythm

    def _settle_on(self, chest: Candidate) -> None:
        self.chest, self._trials = chest, []
        self._moved = self._new_pose = self._scene.visited = False
        self._scene.swept[:] = False
        self.finder.template = self._scene.swept.copy()
        self._fitted_texture = self._motion.texture
        self._motion.shake.own = chest.tracker.source.tiles

    def _sample(self, chest: Candidate, t: float, step: Floats) -> Sample:
        effort, noise = chest.tracker.follow(step)
        self._efforts.append(effort)
        shaken = self._motion.unsteady_px / chest.px_a_unit
        return Sample(t - chest.tracker.lag_s, effort, (noise**2 + shaken**2) ** 0.5)

    def _still_breathes(self, chest: Candidate, latest: Sample) -> bool:
        depth, period_s = chest.tracker.rhythm
        recent = list(self._efforts)[-round(1.5 * period_s * TICK_HZ) :]
        return max(recent) - min(recent) > max(0.4 * depth, 5 * latest.noise)

    def _search(self) -> Candidate | None:
        settled = self.breathing and not self._moved
        if settled and self._ticks - self._reviewed < REVIEW_TICKS:
            return None
        self._reviewed = self._ticks
        breaths, slowest = REVIEW if settled else next(self._views)
        ticks = round(breaths * self._profile.longest_breath_s * TICK_HZ)
        steps = self._history.last(ticks)
        if len(steps) < AGAIN_CYCLES * self._profile.shortest_breath_s * TICK_HZ + 10:
            return None
        slowest = max(2, round(slowest * len(steps) / ticks))
        cycles = AGAIN_CYCLES if self.chest and self._moved else FIRST_CYCLES
        found = self._choose(self.finder.search(steps, slowest, cycles, self._where(settled)))
        if found is None or self._refitted(found, steps):
            return None
        if self.chest and not self._moved and found.snr < min(1.2 * self.chest.snr, CODEC_SNR):
            return None
        if found.snr >= SURE_SNR:
            return found
        wait = round(TRIAL_CYCLES * found.tracker.rhythm.period_s * TICK_HZ)
        self._trials.append(Trial(found, cycles, self._ticks - len(steps), self._ticks + wait))
        return None

    def _passed_trial(self) -> Candidate | None:
        due = [trial for trial in self._trials if trial.end <= self._ticks]
        self._trials = [trial for trial in self._trials if trial.end > self._ticks]
        for picked, cycles, start, _ in due:
            steps, period = self._history.last(self._ticks - start), picked.tracker.rhythm.period_s
            again = self.finder.judge(
                picked.tracker.source, steps, period * TICK_HZ, picked.drift_ticks, cycles + 1
            )
            if again and self._choose([again]):
                return again
        return None

    def _where(self, settled: bool) -> Mask:
        """A chest that has stopped is never given up for something that moves elsewhere."""
        if self.chest is None or settled:
            return ~self._scene.foreign
        return np.asarray(grid.grown(self.chest.tracker.source.tiles) | self._scene.swept)

    def _choose(self, found: list[Candidate]) -> Candidate | None:
        for new in found:
            weight = new.tracker.weight
            if weight[self._scene.foreign].sum() > 0.2 or weight[self._scene.habitual].sum() > 0.5:
                continue
            if self._succeeds(new, self.chest) if self.chest else self._may_be_first(new):
                return new
        return None

    def _may_be_first(self, new: Candidate) -> bool:
        """A quick curtain shows its rhythm before a slow chest can, so an unlikely source waits."""
        waited_s = len(self._history) / TICK_HZ
        return new.doubt < LIKELY or waited_s > 2.3 * self._profile.longest_breath_s

    def _succeeds(self, new: Candidate, old: Candidate) -> bool:
        """Is this the same sleeper? In a pause, faint things that were always there stand out."""
        within = new.tracker.weight[self._where(settled=False)].sum() > 0.7
        if new.doubt > old.doubt + CLEARLY_BETTER * (3 if self._moved else 1.5):
            return False
        slower = new.tracker.rhythm.period_s / old.tracker.rhythm.period_s
        like_an_adult = slower > 1.4 and new.tracker.rhythm.period_s > ADULT_PERIOD_S
        if self._scene.visited and like_an_adult and self._profile.name == "infant":
            return False
        if self._moved:
            return bool(within and new.snr > min(old.snr / 2, 14))
        if self.breathing and new.rank < old.rank - CLEARLY_BETTER:
            return True
        covers = old.tracker.share_near(new.tracker)
        more_of_it = covers > 0.7 and 0.7 < slower < 1.4 and new.pixels < 3 * old.pixels
        as_strong = new.snr > old.snr / 2 and new.pixels > 0.4 * old.pixels
        return bool(as_strong and (more_of_it or (within and covers > 0.4)))

    def _refitted(self, found: Candidate, steps: Floats) -> bool:
        """Is this the breathing that is followed already? If so, take up the better pattern."""
        old = self.chest
        if old is None or self.lost or not (scale := refit.scale_between(old, found, steps)):
            return False
        if self._moved or found.tracker.noise * abs(scale) < 1.3 * old.tracker.noise_now:
            self._settle_on(refit.continued(old, found, scale, steps, self._px_a_unit))
        return True

    def _notice_new_pose(self, chest: Candidate) -> None:
        """A roll can be too slow to disturb any tile, yet leave other cloth in each."""
        change = np.log((self._motion.texture + 30) / (self._fitted_texture + 30))
        changed = (abs(change - grid.middle(change)) > NEW_TEXTURE) & ~self._scene.habitual
        if chest.tracker.weight[changed].sum() > 0.3:
            self._scene.swept |= grid.grown(grid.joined_to(changed, chest.tracker.source.tiles))
            self._fitted_texture, self._new_pose = self._motion.texture, True
            self.interrupt()
