"""Who is moving: the sleeper, a visitor, or something that always does?

Only the sleeper's movement is a sign of life. It starts on the chest, while a visitor comes in
from the edge of the frame and stays joined to it.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from .._signals import TICK_HZ, Floats, Mask, Sight
from ..config import Profile
from . import grid
from .kicks import Kicks

LINGER_S = 0.45  # a tile stays disturbed this long
CHEST_SHARE = 0.35  # of the chest, disturbed or covered, before it cannot be measured
UPHEAVAL_SHARE = 0.45  # of the frame: the camera was moved or covered
CHANGED = 0.2  # the sum of a tile's four changes in level, as logarithms
APPROACH_TICKS = 5
HABIT_S = 8
VISIT_S = 60  # what a visitor leaves lying is then part of the room
OWN_VISIT_S = 2  # the same, if it began on the chest: the sleeper may have rolled to the edge


class Scene:
    def __init__(
        self,
        shape: tuple[int, ...],
        profile: Profile,
        thumbnail: Callable[[], Floats],
        kicks: Kicks,
    ) -> None:
        self._profile, self._thumbnail = profile, thumbnail
        self.foreign: Mask = np.zeros(shape, bool)  # a visitor, moving or still
        self.swept: Mask = np.zeros(shape, bool)  # where the sleeper may have been moved to
        self.moved_at: float | None = None
        self._disturbed_at = np.full(shape, -np.inf)
        self._habit = np.zeros(shape, np.float32)
        self._calm: Floats | None = None  # the thumbnail without the visitor
        self._calm_at = 0.0
        self._foreign_before = deque([self.foreign], APPROACH_TICKS)
        self._stirring = False
        self._kicks, self._visit_s = kicks, VISIT_S
        self._sight = Sight.CHEST

    @property
    def habitual(self) -> Mask:
        """Tiles that are disturbed much of the time while the chest is not."""
        return np.asarray(self._habit > 0.4)

    def turn(self, rows: int, columns: int) -> None:
        """The camera was turned, and the room moved by so many tiles."""
        self._habit = np.roll(self._habit, (rows, columns), (0, 1))
        self.foreign[:], self._disturbed_at[:], self._calm = False, -np.inf, None

    def judge(self, t: float, disturbed: Mask, chest: Floats) -> Sight:
        """`chest` weighs its tiles, or is all zero. CHEST means that nothing is in the way."""
        if kicked_at := self._kicks.ended_at(t):
            self.moved_at = max(kicked_at, self.moved_at or 0)
        self._foreign_before.append(self.foreign)
        self._habit *= 1 - 1 / (HABIT_S * TICK_HZ)
        if self._calm is None or not (self._stirring or disturbed.any()):
            if self._calm is None or t - self._calm_at > 1:
                self._calm, self._calm_at = self._thumbnail(), t
            self._sight = Sight.CHEST
            return self._sight
        self._disturbed_at[disturbed] = t
        age = t - self._disturbed_at
        recent = age < LINGER_S
        moving = recent & ~self.habitual
        now = self._thumbnail()
        change = now - self._calm
        change = abs(change - grid.middle(change))
        changed = (
            change[:, 0, :, 0] + change[:, 0, :, 1] + change[:, 1, :, 0] + change[:, 1, :, 1]
            > CHANGED
        )
        self._find_visitor(
            moving | grid.grown(self.foreign) & changed & (age < self._visit_s), changed, chest
        )
        settled = ~(grid.grown(self.foreign) | recent)[:, None, :, None]
        self._calm = np.where(settled, now - grid.middle(now - self._calm), self._calm)
        self._stirring = bool(recent.any() or self.foreign.any())

        near = grid.grown(chest > 0, 2)
        own = grid.joined_to(moving & ~self.foreign, near)
        if (moving & changed).mean() > UPHEAVAL_SHARE or chest[self.foreign].sum() > CHEST_SHARE:
            if self._sight is Sight.CHEST and not self._was_approaching(chest):
                self._visit_s = OWN_VISIT_S
            self._sight = Sight.HIDDEN
            self.swept |= moving | self.foreign
        elif chest[own].sum() > CHEST_SHARE * (0.3 if self._sight is Sight.MOVING else 1):
            self._sight, self.moved_at = Sight.MOVING, float(self._disturbed_at[own].max())
            self.swept |= own
            self._visit_s = OWN_VISIT_S
        else:
            if self._visit_s < VISIT_S:  # the sleeper has settled, and is part of the room again
                self._visit_s, self._calm, self.foreign = VISIT_S, now, self.foreign & recent
            self._sight = Sight.CHEST
            self._habit[age < 1.5] += 1 / (HABIT_S * TICK_HZ)
            self.swept |= self.foreign & ~recent
            self._kicks.note(t, grid.joined_to(disturbed, near), own)
        return self._sight

    def _was_approaching(self, chest: Floats) -> bool:
        """Was what now covers the chest already at the edge a moment ago?"""
        covering = grid.joined_to(self.foreign, chest > 0)
        return bool((covering & self._foreign_before[0] & ~self.habitual).sum() >= 3)

    def _find_visitor(self, occupied: Mask, changed: Mask, chest: Floats) -> None:
        doorway = occupied & (changed | self.foreign) & grid.rim(occupied.shape)
        if self._profile.may_fill_frame:
            doorway &= ~grid.grown(chest > 0, 3)
        if self._sight is Sight.MOVING and doorway.sum() < 6:  # a limb may brush the edge
            doorway[:] = False
        self.foreign = grid.joined_to(occupied, doorway) if doorway.any() else doorway
