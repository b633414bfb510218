"""What has come in from the edge of the frame, for as long as it stays joined to it.

The sleeper may touch the edge too. Its movement begins all round the chest at once, while a
visitor is first seen on the way there.
"""

from collections import deque
from enum import Enum, auto

import numpy as np

from ...settings.profiles import Profile
from ...signals import Floats, Mask
from .. import grid

COVERED = 0.35  # the share of the chest from which it cannot be measured
VISIT_S = 60  # what a visitor leaves lying is then part of the room
SETTLE_S = 2  # the same, for what may be the sleeper
LIFELESS_S = 3  # and for what does not move at all
ALIVE = 0.05  # the share of a visitor that moves, at the least
LEFT_BEHIND = 0.35  # of the most that it covered
APPROACH_TICKS = 5
MIN_TILES = 3
LIMB_TILES = 8  # a foot at the edge may seem apart from the body that moves it
BRUSH = 0.15  # of the frame's longer side: a limb may cross so much of the edge


class Who(Enum):
    UNSURE = auto()
    SLEEPER = auto()
    VISITOR = auto()


class Visitors:
    def __init__(self, shape: tuple[int, ...], profile: Profile) -> None:
        self.foreign: Mask = np.zeros(shape, bool)  # a visitor, moving or still
        self._profile = profile
        self._alive_at = self._seen_at = self._largest = 0.0
        self._on_the_way = self.foreign  # the part that has not reached the chest
        self._before = deque([self.foreign], APPROACH_TICKS)
        self._who, self._began = Who.UNSURE, False  # of the stir at the chest

    def forget(self) -> None:
        self.foreign = self._on_the_way = np.zeros_like(self.foreign)
        self._who, self._began = Who.UNSURE, False

    def follow(self, moving: Mask, changed: Mask, age: Floats, chest: Floats) -> None:
        """`age` is the time since each tile was disturbed, and `chest` weighs its tiles."""
        visit_s = SETTLE_S if self._began and self._who is not Who.VISITOR else VISIT_S
        lying = grid.grown(self.foreign) & changed & ((age < visit_s) | self._on_the_way)
        occupied = moving | lying & (age < VISIT_S)
        at_chest = grid.joined_to(occupied, grid.grown(chest > 0))
        doorway = occupied & (changed | self.foreign) & grid.rim(occupied.shape)
        if self._profile.may_fill_frame:
            doorway &= ~grid.grown(chest > 0, 3)
        self._tell_who(at_chest, chest, inside=not (doorway & at_chest).any())
        if self._who is Who.SLEEPER and (doorway & at_chest).sum() < BRUSH * max(chest.shape):
            doorway &= ~at_chest
        self.foreign = grid.joined_to(occupied, doorway) if doorway.any() else doorway
        self._on_the_way = self.foreign & ~at_chest
        self._before.append(self.foreign & moving & changed)

    def lives(self, t: float, alive: Mask, alive_but_sleeper: Mask) -> bool:
        """Nobody holds perfectly still. What does was left behind, or is a change of light.

        Once most of a visitor has gone, what is left may be an infant who was laid near the edge.
        """
        share = float(self.foreign.mean())
        if t - self._seen_at > 1:  # another visit
            self._largest, self._alive_at = 0, t
        self._largest, self._seen_at = max(self._largest, share), t
        # Shadows and bedding that it changed stay foreign, so what still moves tells too.
        gone = min(share, 2 * (alive & self.foreign).mean()) < LEFT_BEHIND * self._largest
        moving = np.count_nonzero((alive_but_sleeper if gone else alive) & self.foreign)
        if moving >= max(MIN_TILES, ALIVE * self.foreign.sum()):
            self._alive_at = t
        elif t - self._alive_at > LIFELESS_S:
            self.forget()
        return self._alive_at == t

    def _tell_who(self, at_chest: Mask, chest: Floats, inside: bool) -> None:
        if not at_chest.any():
            self._who, self._began = Who.UNSURE, False
            return
        arrived = (at_chest & self._on_the_way & self._before[-1]).sum()
        if arrived >= (LIMB_TILES if self._who is Who.SLEEPER else MIN_TILES):
            self._who = Who.VISITOR
        if self._began:
            return
        covered = self._began = chest[at_chest].sum() > COVERED
        if covered and (at_chest & self._before[0]).sum() >= MIN_TILES:
            self._who = Who.VISITOR
        if covered and self._who is Who.VISITOR:
            return
        if (covered and inside) or grid.surrounds(at_chest, chest):
            self._who, self._began = Who.SLEEPER, True
