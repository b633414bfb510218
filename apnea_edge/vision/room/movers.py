"""Who is moving: the sleeper, a visitor, or something that always does?

Only the sleeper's movement is a sign of life.
"""

from collections.abc import Callable

import numpy as np

from ...settings.profiles import Profile
from ...signals import TICK_HZ, Floats, Mask, Sight
from .. import grid
from .activity import Activity
from .backdrop import Backdrop
from .flashes import Flashes
from .kicks import Kicks
from .swings import Swings
from .visitors import COVERED, VISIT_S, Visitors

LINGER_S = 0.45  # a tile stays disturbed this long
UPHEAVAL_SHARE = 0.45  # of the frame: the camera was moved or covered
HABIT_S = 8


class Movers:
    def __init__(
        self, activity: Activity, profile: Profile, kicks: Kicks, trusted: Callable[[], bool]
    ) -> None:
        """Only the movement of a chest that is `trusted` to be the sleeper's is credited."""
        shape, self._activity, self._trusted = activity.disturbed.shape, activity, trusted
        self.swept: Mask = np.zeros(shape, bool)  # where the sleeper may have been moved to
        self.visited = False  # and whether someone else may lie there
        self.moved_at: float | None = None
        self.misled = False  # what passed for movement is something that swings
        self._backdrop, self._visitors = Backdrop(activity.thumbnail), Visitors(shape, profile)
        self._kicks, self._swings, self._flashes = kicks, Swings(), Flashes()
        self._disturbed_at = np.full(shape, -np.inf)
        self._habit: Floats = np.zeros(shape, np.float32)
        self._stirring, self._sight = False, Sight.CHEST

    @property
    def foreign(self) -> Mask:
        return self._visitors.foreign

    @property
    def habitual(self) -> Mask:
        """Tiles that are disturbed much of the time while the chest is not."""
        return np.asarray(self._habit > 0.4)

    @property
    def restless(self) -> Mask:
        return grid.grown(self.habitual)

    @property
    def has_visitor(self) -> bool:
        """Something foreign is in view, other than what always moves."""
        return bool((self.foreign & ~self.restless).any())

    def unrest(self, since: float) -> Floats:
        """The share of the time that each tile stirs, if it has done so since then."""
        return np.asarray(self._habit * (self._disturbed_at > since))

    def settle(self) -> None:
        """The sleeper's place is known again."""
        self.swept[:] = self.visited = False

    def go_dark(self) -> None:
        """Anyone may come unseen."""
        self.visited = True

    def forget_sleeper(self) -> None:
        self.settle()
        self.moved_at = None

    def turn(self, rows: int, columns: int) -> None:
        """The camera was turned, and the room moved by so many tiles."""
        self._habit = np.roll(self._habit, (rows, columns), (0, 1))
        self._disturbed_at[:] = -np.inf
        self._visitors.forget()
        self._backdrop.forget()

    def judge(self, t: float, chest: Floats, alive: Callable[[], tuple[Mask, Mask]]) -> Sight:
        """`chest` weighs its tiles, or is all zero. CHEST means that nothing is in the way."""
        if kicked_at := self._kicks.ended_at(t):
            self._credit(kicked_at)
        self._habit *= 1 - 1 / (HABIT_S * TICK_HZ)
        self.misled, disturbed = False, self._activity.disturbed
        if self._backdrop.known and (self._stirring or disturbed.any()):
            self._sight = self._judge_stir(t, disturbed, chest)
            if self.foreign.any() and self._visitors.lives(t, *alive()):
                stirred_at = self._disturbed_at[self.foreign]  # or it would join the room
                self._disturbed_at[self.foreign] = np.maximum(stirred_at, t - VISIT_S / 2)
        else:
            self._backdrop.rest(t)
            self._sight = Sight.CHEST
        return self._sight

    def _credit(self, at: float) -> None:
        if self._trusted() and self._flashes.went_on(until=at):
            self.moved_at = max(at, self.moved_at or 0)

    def _judge_stir(self, t: float, disturbed: Mask, chest: Floats) -> Sight:
        self._disturbed_at[disturbed] = t
        age = t - self._disturbed_at
        recent, near = age < LINGER_S, grid.grown(chest > 0, 2)
        at_chest = disturbed & near
        if not self._activity.shadows.explain(at_chest):
            self._flashes.note(t, int(np.count_nonzero(at_chest)))
        moving = recent & ~self.habitual
        thumbnail, changed = self._backdrop.compare(busy=grid.grown(self.foreign) | recent)
        self._visitors.follow(moving, changed, age, chest)
        self._stirring = bool(recent.any() or self.foreign.any())
        own = grid.joined_to(moving & ~self.foreign, near)
        swinging = self._swings.is_swinging(t, thumbnail, own, chest)
        if swinging and self.moved_at is not None:
            self.moved_at, self.misled = None, True

        if (moving & changed).mean() > UPHEAVAL_SHARE or chest[self.foreign].sum() > COVERED:
            self.swept |= moving | self.foreign
            self.visited = True
            return Sight.HIDDEN
        if chest[own].sum() > COVERED * (1 if self._sight is Sight.CHEST else 0.3):
            if swinging or self._sight is Sight.HIDDEN:  # it takes a calm to end a doubt
                return Sight.HIDDEN
            self._credit(float(self._disturbed_at[own].max()))
            self.swept |= own
            return Sight.MOVING
        self._habit[age < 1.5] += 1 / (HABIT_S * TICK_HZ)
        self.swept |= self.foreign & ~recent
        self._kicks.note(t, grid.joined_to(disturbed, near), own)
        return Sight.CHEST
