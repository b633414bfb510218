"""Stays with the likeliest sleeper, and finds it again when it has moved.

A chest that has stopped is never given up for something that moves elsewhere.
"""

from itertools import cycle

import numpy as np

from ...settings.profiles import Profile
from ...signals import TICK_HZ, Floats, Mask, Rhythm, Sample, Trend
from .. import grid
from ..motion.tiles import TileMotion
from .buffer import LONGEST_BREATHS, StepBuffer
from .choice import Choice, is_plain, is_sure
from .finder import Candidate, Clues, Finder
from .flutter import Flutter
from .probation import Probation
from .record import Record
from .rivals import Rivals, elsewhere
from .runner_up import RunnerUp
from .stopping import StopTest
from .tracker import Tracker

VIEWS = (1.5, 3, 1.5, LONGEST_BREATHS)  # the stretches searched in turn, in longest breaths
SEARCH_TICKS, REVIEW_TICKS = 5, 100
CALM_TICKS = 200  # between reviews, while the pattern holds and nothing else moves
EAGER_TICKS, IDLE_TICKS = 600, 20  # after that, a calm crib can be searched at leisure
TRIAL_TICKS = 100  # a pattern that is given longer will foretell something by chance
RECENT_S = 6  # a chest that has been still for longer has nothing more to teach


class Follower:
    def __init__(
        self, motion: TileMotion, profile: Profile, crib: Mask, rivals: Rivals | None = None
    ) -> None:
        self.rivals, self.crib = rivals or Rivals(motion.shape), crib
        self.clues, self._flutter = Clues.none(motion.shape), Flutter(motion.shape)
        self.chest: Tracker | None = None
        self.runner_up, self.breathing = RunnerUp(profile), False
        self.moved_to: Mask | None = None  # where the sleeper may be, if its place has changed
        self._motion, self._profile = motion, profile
        self._buffer = StepBuffer(motion.step.shape, profile)
        self._record = Record(motion.shape)
        self._test, self._visited = StopTest(), self.clues.foreign
        self._choice: Choice | None = None
        self._probation: Probation | None = None
        self._views = cycle(VIEWS)
        self._ticks = self._reviewed = self._tried_at = 0  # since the past was last forgotten
        self._review_ticks = REVIEW_TICKS
        self._px_a_unit = self._found_at = 0.0

    @property
    def trend(self) -> Trend:
        return self._test.trend

    @property
    def past_s(self) -> float:
        """Since the past was last forgotten."""
        return self._ticks / TICK_HZ

    @property
    def is_trusted(self) -> bool:
        return bool(self._choice and self._choice.is_trusted) and not self.runner_up.has_stopped

    def see_body(self, body: Floats) -> None:
        self.clues = self.clues._replace(body=body)

    def see_template(self, template: Mask) -> None:
        self.clues = self.clues._replace(template=template)

    def see_movers(self, foreign: Mask, unrest: Floats) -> None:
        self.clues = self.clues._replace(foreign=foreign, unrest=unrest)

    def outline(self, crib: Mask) -> None:
        self.crib = crib

    def displace(self, tiles: Mask) -> None:
        """The sleeper has moved, and may now be on any of these tiles."""
        if self.moved_to is None:
            self.forget_past()
        self.moved_to = tiles

    def forget_past(self, unseen: bool = False) -> None:
        """What the tiles did until now says nothing of what they will do."""
        self._buffer.clear(filter_too=unseen)
        self._flutter.clear()
        self._record.clear()
        self._probation, self._ticks, self._reviewed = None, 0, 0

    def interrupt(self) -> None:
        """The chest cannot be measured at this tick."""
        self.forget_past(unseen=True)
        self._test.doubt()
        self.breathing = False
        if self.chest:
            self.chest.restart()

    def turn(self, rows: int, columns: int) -> None:
        """The camera was turned, and the room moved by about so many tiles."""
        self.rivals.turn(rows, columns)
        self.runner_up.forget()
        self.see_body(np.roll(self.clues.body, (rows, columns), (0, 1)))
        if self.chest:
            self.chest.move(rows, columns)
            self.moved_to = self.chest.patch.tiles
            self._motion.shake.exempt(self.moved_to)

    def astir(self) -> Mask:
        """The tiles that have moved at all in the last two seconds, however little."""
        steps = self._buffer.last(2 * TICK_HZ)
        if not len(steps):
            return np.ones(self._motion.shape, bool)
        spread = np.cumsum(steps, axis=0).var(axis=0).sum(axis=0)
        return np.asarray(spread > 6 * grid.middle(spread) + 1)

    def follow(self, t: float, step: Floats, lost: bool) -> tuple[list[Sample], Rhythm | None]:
        """The chest's samples, and its rhythm if it was just found. A `lost` one gives none."""
        t, keyframe = t - self._buffer.lag_s, self._motion.redrawn
        smooth, self._ticks = self._buffer.add(step, keyframe), self._ticks + 1
        if step.any():  # a tick between frames, or a keyframe, tells nothing
            self._flutter.add(step, self._motion.residual)
        if self.clues.foreign.any():  # a hand on the blanket moves with its owner's breathing
            visited = grid.grown(self.clues.foreign)
            smooth *= ~visited
            self._buffer.wipe(visited & ~self._visited)  # it moved them before it was known
        self._visited = self.clues.foreign
        samples = [self._sample(self.chest, t, smooth)] if self.chest and not lost else []
        was_breathing, self.breathing = self.breathing, bool(samples) and not self.trend.stopped
        settled = self.breathing and self.moved_to is None
        unsteady_px = self._motion.unsteady_px
        self.runner_up.follow(t, smooth, unsteady_px)
        if (settled and not was_breathing) or self._ticks > self._tried_at + TRIAL_TICKS:
            self._probation = None
        elif self._probation and not self._probation.follow(t, smooth, unsteady_px).stopped:
            return self._take(t, self._probation.found)
        if self._ticks % SEARCH_TICKS:
            return samples, None

        found, quiet_s = None, t - max(self.trend.breathed_at, self._found_at)
        if self.chest and self._choice and quiet_s < RECENT_S and self._is_due(self._choice):
            found = self._review(t, self.chest, self._choice)
        elif not settled and (self._ticks < EAGER_TICKS or self._ticks % IDLE_TICKS == 0):
            found = self._search(t, quiet_s, lost)
        if found and (settled or is_sure(found)):
            return self._take(t, found)
        if found:
            self._try_out(found)
        return samples, None

    def _sample(self, chest: Tracker, t: float, step: Floats) -> Sample:
        effort, noise = chest.follow(step)
        shaken = self._motion.unsteady_px / self._px_a_unit
        self._test.add(t, chest.energy(shaken))
        return Sample(t - chest.lag_s, effort, (noise**2 + shaken**2) ** 0.5)

    def _search(self, t: float, quiet_s: float, lost: bool) -> Candidate | None:
        allowed, ticks = self.crib, self._ticks_of(next(self._views))
        if self.chest:
            near = grid.grown(self.chest.patch.tiles)
            allowed = allowed & (near if self.moved_to is None else near | self.moved_to)
        if self.chest and self.moved_to is None:  # only what came after the last breath is news
            ticks = round(min(ticks, quiet_s * TICK_HZ))
        if ticks < 3 * self._profile.shortest_breath_s * TICK_HZ:
            return None
        found = self._finder(t).search(self._buffer.stretch(ticks), self.crib, seeds=allowed)
        self.rivals.miss(allowed, found)
        return next((each for each in found if self._may_be_the_sleeper(each, allowed, lost)), None)

    def _may_be_the_sleeper(self, found: Candidate, allowed: Mask, lost: bool) -> bool:
        odds = found.odds - self.rivals.doubt(found.patch)
        if self.rivals.is_known(found.patch):
            return False
        if self._choice is None:
            return odds > 0 and (is_plain(found) or self._ticks > self._buffer.most)
        there = found.patch.weight[allowed].sum() > 0.7
        return there and self._choice.comes_back_as(found, odds, self.moved_to is not None, lost)

    def _is_due(self, choice: Choice) -> bool:
        """A young pattern is soon bettered, and an old one is not given up for a younger."""
        every = 2 * SEARCH_TICKS if self._is_in_doubt(choice) else self._review_ticks
        waited = self._ticks - self._reviewed >= min(self._ticks / 3, every)
        enough = len(self._buffer) >= min(len(choice.taken.wave), self._buffer.most // 2)
        return self.moved_to is None and waited and enough

    def _is_in_doubt(self, choice: Choice) -> bool:
        """Such a chest may show better in its last few breaths."""
        return not self.breathing or (choice.is_doubtful and self._ticks < EAGER_TICKS)

    def _review(self, t: float, chest: Tracker, choice: Choice) -> Candidate | None:
        """Learn the pattern again, and look at what else moves. Return a fuller rhythm."""
        passed_s = min(self._ticks - self._reviewed, REVIEW_TICKS) / TICK_HZ
        self._reviewed, finder, fits = self._ticks, self._finder(t), []
        doubt = self._is_in_doubt(choice)
        views = VIEWS if doubt else [LONGEST_BREATHS]
        seeds = self.crib if doubt else self.crib & ~grid.grown(chest.patch.tiles)
        for ticks in sorted({self._ticks_of(view) for view in views}):
            stretch = self._buffer.stretch(ticks)
            again, found = finder.review(stretch, self.crib, chest.patch, seeds)
            fits += [again, *found] if again else found
        if self.breathing:
            choice.fade(passed_s)
        if best := choice.best_fit(fits):
            if self.breathing and choice.has_gaps_filled_by(best):
                self._choice = Choice(best)
                return best
            if choice.is_renewed_by(best):
                self._refit(chest, best)
        if not self.breathing:
            return None
        rivals = self.rivals.note(chest.patch, stretch.steps, found, self.clues.body)
        others = elsewhere(chest.patch, rivals, self.clues.body)
        self.runner_up.consider(others, (self._choice or choice).usual_odds, self._past_of)
        self._review_ticks = REVIEW_TICKS if rivals or self._choice is choice else CALM_TICKS
        if self._choice is choice:  # not renewed: it may be a poor part of what moves with it
            rivals = found
        self._try_out(next(filter((self._choice or choice).yields_to, rivals), None))
        return None

    def _try_out(self, found: Candidate | None) -> None:
        before, profile, self._tried_at = self._probation, self._profile, self._ticks
        self._probation = Probation(found, self._past_of(found), profile, before) if found else None

    def _take(self, t: float, found: Candidate) -> tuple[list[Sample], Rhythm]:
        """A new chest brings the samples of its past."""
        chest = Tracker(found.patch, found.cycles.rhythm, self._past_of(found), self._profile)
        self._settle_on(found, chest, 1)
        self.runner_up.see_stir(found.patch.tiles)  # it may be the chest now
        self._test, self._found_at, self._probation = StopTest(never_still=True), t, None
        steps = self._buffer.last(len(self._buffer))
        times = (t - np.arange(len(steps))[::-1] / TICK_HZ).tolist()
        return [self._sample(chest, *each) for each in zip(times, steps, strict=True)], chest.rhythm

    def _refit(self, old: Tracker, new: Candidate) -> None:
        """Take up a fresh pattern of the same motion, without a seam in the effort."""
        there, back = old.patch.reads(new.patch), new.patch.reads(old.patch)
        scale = float(np.sign(there) * (there / back) ** 0.5)  # old effort over new
        # Errors in a chain of scales add up, so each refit leans back toward pixels.
        scale /= abs(scale) ** 0.1
        patch, past = new.patch._replace(pattern=new.patch.pattern / scale), self._past_of(new)
        depth, period_s = new.cycles.rhythm
        chest = Tracker(patch, Rhythm(depth * abs(scale), period_s), past, self._profile)
        chest.warm_up(past)
        chest.go_on_from(old.effort)
        self._settle_on(new, chest, 1 / abs(scale))

    def _settle_on(self, found: Candidate, chest: Tracker, px_a_unit: float) -> None:
        self._choice = Choice(found, self._choice if self.moved_to is None else None)
        self.chest, self._px_a_unit = chest, px_a_unit
        self.moved_to, self._reviewed = None, self._ticks
        self._motion.shake.exempt(chest.patch.tiles)

    def _finder(self, t: float) -> Finder:
        self._record.begin_look(t)
        return Finder(self._motion, self._profile, self.clues, self._flutter.maps(), self._record)

    def _past_of(self, found: Candidate) -> Floats:
        return self._buffer.last(len(found.wave))

    def _ticks_of(self, view: float) -> int:
        return min(round(view * self._profile.longest_breath_s * TICK_HZ), len(self._buffer))
