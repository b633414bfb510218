"""Who is moving, and who is there: the sleeper, a visitor, or nobody?

Only the sleeper's movement is a sign of life. It starts on the chest. A visitor comes in from the
edge of the view, or hangs above the bed, and is nearer than what was there before.
"""

import cv2
import numpy as np

from ...settings.profiles import Profile
from ...signals import TICK_HZ, Floats, Mask, Sight
from .. import grid
from .chest import Chest
from .reach import REACHES
from .surface import Surface

LINGER_S = 0.8  # a tile stays disturbed this long
CHEST_SHARE = 0.25  # of the chest, disturbed or covered, before it cannot be measured
LEAPT_SHARE = 0.4  # of a tile's pixels
NEARER_MM = 25  # less is noise, or a fold in the blanket
VISIT_S = 60  # what a visitor leaves lying is then part of the bed
SETTLE_S = 1.5
BODY_MM = 40  # a chest stands at least so high


class Room:
    def __init__(self, surface: Surface, profile: Profile) -> None:
        self._surface, self._profile, self._reach = surface, profile, REACHES[profile.name]
        shape = surface.shape
        self.disturbed_at, self._leapt_at = np.full((2, *shape), -np.inf)
        self.foreign: Mask = np.zeros(shape, bool)  # a visitor, moving or still
        self.swept: Mask = np.zeros(shape, bool)  # where the sleeper may have been moved to
        self.border: Mask = grid.rim(shape)
        self.chest_mm: Floats = np.zeros(shape, np.float32)  # distances when the chest was found
        self.moved_at: float | None = None
        self._calm: Floats = np.zeros(shape, np.float32)  # distances without a visitor
        self._drift, self._jitter = np.zeros((2, *shape), np.float32)
        self._last_step: Floats = np.zeros(shape, np.float32)
        self._occupied: Floats | None = None  # distances with the sleeper
        self._empty: Floats | None = None  # and without
        self._visited_at: float | None = None
        self._sight = Sight.CHEST

    @property
    def empty(self) -> bool:
        return self._empty is not None

    def remember(self) -> None:
        """The sleeper is in view and breathing."""
        self._occupied, self._empty, self._visited_at = self._calm, None, None

    def settle(self) -> None:
        """A chest was found, so this is how the sleeper now lies."""
        self.chest_mm, self.swept[:] = self._surface.level, False

    def judge(self, t: float, chest: Chest | None) -> Sight:
        """CHEST means that nothing is in the way."""
        surface = self._surface
        self.disturbed_at[self._disturbed(chest)] = t
        self._leapt_at[surface.leapt > LEAPT_SHARE] = t
        moving = t - self.disturbed_at < LINGER_S
        self._find_visitor(t, moving, chest)
        keep = ~surface.visible | grid.grown(self.foreign)
        self._calm = np.where(keep, self._calm, surface.level)
        if chest is None:
            return Sight.CHEST
        own = grid.joined_to(moving & ~self.foreign, chest.tiles)
        covered = surface.level < self.chest_mm - self._reach.turning_mm
        if chest.share(self.foreign | ~surface.visible) > CHEST_SHARE or chest.share(covered) > 0.5:
            self._sight, self._visited_at = Sight.HIDDEN, t
            self.swept |= moving | self.foreign
        elif chest.share(own) > CHEST_SHARE * (0.4 if self._sight is not Sight.CHEST else 1):
            self.swept |= own
            if self._sight is not Sight.HIDDEN and not self.empty:  # else the visitor's wake
                self._sight = Sight.MOVING
                # A surface that leaps is something passing in front, such as a hanging toy.
                slid = own & chest.tiles & ~grid.grown(t - self._leapt_at < LINGER_S) & ~covered
                if chest.share(slid) > CHEST_SHARE / 2:
                    self.moved_at = float(self.disturbed_at[slid].max())
        else:
            self._sight = Sight.CHEST
        self._follow_absence(t, chest, moving)
        return self._sight

    def _disturbed(self, chest: Chest | None) -> Mask:
        """Tiles that went further than a sigh would take them, or turned to another surface."""
        step = self._surface.step
        limit = max(8, 4 * chest.deepest_mm) if chest else self._reach.deepest_mm
        limit = min(limit, 1.5 * self._reach.deepest_mm)
        self._jitter += 0.02 * (np.minimum(abs(step - self._last_step), limit) - self._jitter)
        self._drift, self._last_step = self._drift * (1 - 0.5 / TICK_HZ) + step, step
        disturbed = (abs(self._drift) > limit + 2 * self._jitter) | (
            self._surface.leapt > LEAPT_SHARE
        )
        self._drift[disturbed] = 0
        # Nothing of a body's size moves one tile alone.
        return np.asarray(disturbed & (grid.blurred(disturbed.astype(np.float32)) > 0.3))

    def _find_visitor(self, t: float, moving: Mask, chest: Chest | None) -> None:
        surface, known = self._surface, self._calm > 0
        if not known.any():
            self.disturbed_at[:] = -np.inf  # the first frame is no change
            return
        self.border = grid.rim(known.shape) | grid.grown(_outside(known))
        if not (moving.any() or self.foreign.any()):
            return
        nearer = (self._calm - surface.level) * (known & surface.visible)
        high = nearer > self._reach.thickest_mm
        if chest:  # a limb over the side of the bed hides the floor, but is not high
            high &= surface.level < grid.middle(self._calm[chest.tiles]) - 2 * BODY_MM
        lately = t - self.disturbed_at < VISIT_S
        stays = high | lately & ((nearer > NEARER_MM) | known & ~surface.visible)
        occupied = moving | grid.grown(self.foreign) & stays
        # An adult's own limbs reach the edge, and so may an infant's once it is on the move.
        own_limbs = self._sight is Sight.MOVING
        if chest and self._profile.may_fill_frame and not self.foreign.any():
            own_limbs |= chest.share(grid.grown(moving, 2)) > 0
        doorway = occupied & (high | self.border & (not own_limbs))
        self.foreign = grid.joined_to(occupied, doorway)

    def _follow_absence(self, t: float, chest: Chest, moving: Mask) -> None:
        """Only a visit can empty the bed, and any body that appears fills it."""
        if self._empty is not None:
            if not self.foreign.any() and self._risen(self._empty) > chest.tiles.sum() / 4:
                self._occupied = self._empty = None
        elif self._visited_at is not None and (self.foreign | moving).any():
            self._visited_at = t
        elif self._visited_at is not None and t - self._visited_at > SETTLE_S:
            self._visited_at, before = None, self._occupied
            if before is not None and self._risen(before) < chest.tiles.sum() / 4:
                sunk = self._surface.visible & (self._calm - before > BODY_MM)
                self._empty = self._calm if chest.share(sunk) > 0.7 else None

    def _risen(self, before: Floats) -> int:
        return int(np.count_nonzero((before - self._calm > NEARER_MM) & (self._calm > 0)))


def _outside(known: Mask) -> Mask:
    """Many sensors read nothing toward the corners, so the view ends before the frame does."""
    parts = np.asarray(cv2.connectedComponents((~known).view(np.uint8))[1], np.intp)
    return np.asarray(np.isin(parts, parts[grid.rim(known.shape)]) & ~known)
