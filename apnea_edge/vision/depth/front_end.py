"""The front end for a depth camera: millimetres in, one observation a tick out."""

from collections import deque
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from ...events import Box
from ...settings.profiles import Profile
from ...settings.schema import DepthSettings
from ...signals import TICK_HZ, Floats, Observation, Pixels, Sight
from .. import grid
from ..cycles import AGAIN_CYCLES, FIRST_CYCLES
from ..front_end import FrontEnd
from .chest import Chest
from .ellipses import DualEllipse, dual_ellipse
from .projection import lens
from .reach import REACHES
from .room import Room
from .search import Candidate, Stretch, search
from .surface import Surface

# Stretches to search in turn: their length in longest breaths, and the fewest cycles in them.
VIEWS = ((1.5, 2), (2.75, 5), (1.5, 2), (2.75, 2), (5, 3))
SEARCH_TICKS, REVIEW_TICKS = 5, 100
PATIENCE_S = 30  # a chest that stops in plain view is not looked for again until the alarm is out
CLEARLY_BETTER = 0.5  # in doubt
FAINTEST = 0.25  # of its depth: a chest that has not moved away cannot be found again with less


@dataclass(slots=True)
class DepthObservation(Observation):
    radii: Floats | None = None  # millimetres: a and b of the chest's ellipse, then the abdomen's


class DepthFrontEnd(FrontEnd):
    def __init__(
        self, shape: tuple[int, ...], profile: Profile, settings: DepthSettings | None = None
    ) -> None:
        super().__init__()
        self._profile, self._settings = profile, settings or DepthSettings()
        self._surface, self._views = Surface(shape), cycle(VIEWS)
        self._past: deque[tuple[Floats, float]] = deque(maxlen=self._ticks_in(5))
        self.restart()

    def restart(self) -> None:
        self._room, self._sight = Room(self._surface, self._profile), Sight.SEARCHING
        self._chest: Chest | None = None
        self._doubt = self._distance_mm = self._breathed_at = 0.0
        self._ellipses: DualEllipse | None = None
        self._past.clear()

    @property
    def chest(self) -> Box | None:
        if not self._chest:
            return None
        tiles = np.argwhere(self._chest.core)
        share = self._surface.tile * self._surface.stride / np.array(self._surface.frame_shape)
        (top, left), (height, width) = tiles.min(axis=0) * share, (np.ptp(tiles, 0) + 1) * share
        return float(left), float(top), float(width), float(height)

    def gather(self, pixels: Pixels) -> None:
        self._surface.add(pixels)

    def stall(self) -> None:
        self._past.clear()
        if self._chest:
            self._chest.restart()

    def coast(self, t: float) -> Observation:
        seen = self._measure(t, np.zeros_like(self._surface.step), 0)
        seen.fresh = False
        return seen

    def observe(self, t: float) -> Observation:
        surface, chest, room = self._surface, self._chest, self._room
        surface.measure(grid.grown(chest.tiles) if chest else np.zeros(surface.shape, bool))
        self._sight = room.judge(t, chest) if surface.usable else Sight.NOTHING
        if self._sight is not Sight.CHEST:
            self.stall()  # a movement splits the signal, too
        elif chest and chest.breathing and not room.foreign[chest.tiles].any():
            self._breathed_at = t
            room.remember()
        calm = t - room.disturbed_at > 0.5
        return self._measure(t, surface.step * calm, surface.common)

    def _measure(self, t: float, step: Floats, common: float) -> Observation:
        usable = self._sight is not Sight.NOTHING
        seen = DepthObservation(t, self._sight, usable, moved_at=self._room.moved_at)
        if self._sight is Sight.CHEST:
            self._past.append((step, common))
            seen.samples = [self._chest.follow(t, step, common)] if self._chest else []
            if self._tick % SEARCH_TICKS == 0 and (found := self._search(t)):
                self._take(found, seen)
            if not self._chest:
                seen.sight = Sight.SEARCHING
            elif self._ellipses and not self._room.swept[self._chest.tiles].any():
                seen.radii = self._ellipses.follow(self._surface.filled, common)
                seen.torso = self._ellipses.efforts(seen.radii)
        if self._room.empty and usable:
            seen.sight = Sight.ABSENT
        return seen

    def _ticks_in(self, longest_breaths: float) -> int:
        return round(longest_breaths * self._profile.longest_breath_s * TICK_HZ)

    def _latest(self, ticks: int) -> list[tuple[Floats, float]]:
        return list(self._past)[-ticks:]

    def _search(self, t: float) -> Candidate | None:
        chest, room, surface = self._chest, self._room, self._surface
        in_place = chest is not None and not room.swept[chest.tiles].any()
        settled = in_place and self._breathed_at > t - 1
        waiting = self._tick % REVIEW_TICKS if settled else t - self._breathed_at < PATIENCE_S
        if in_place and waiting:
            return None
        breaths, slowest = (2.75, 2) if settled else next(self._views)
        ticks = min(self._ticks_in(breaths), len(self._past))
        if ticks < AGAIN_CYCLES * self._profile.shortest_breath_s * TICK_HZ + 10:
            return None
        steps, common = zip(*self._latest(ticks), strict=True)
        calm = surface.visible & ~grid.grown(room.disturbed_at > t - ticks / TICK_HZ)
        angle = surface.tile * surface.stride / lens(surface.frame_shape, self._settings)[0]
        past = np.array(steps), np.array(common, np.float32)
        stretch = Stretch(t, *past, calm, surface.level, angle, room.border)
        cycles = AGAIN_CYCLES if chest and not in_place else FIRST_CYCLES
        return next(
            filter(self._may_be_sleeper, search(stretch, self._profile, slowest, cycles)), None
        )

    def _may_be_sleeper(self, found: Candidate) -> bool:
        """A chest that has stopped is never given up for something that moves elsewhere."""
        old, new, room = self._chest, found.chest, self._room
        if new.share(room.foreign) > 0.1:
            return False
        if old is None or (old.breathing and found.doubt < self._doubt - CLEARLY_BETTER):
            return True
        if self._distance(new) < self._distance_mm - REACHES[self._profile.name].turning_mm:
            return False
        if not room.swept[old.tiles].any() and new.rhythm.depth < FAINTEST * old.rhythm.depth:
            return False
        return new.share(grid.grown(old.tiles) | room.swept) > 0.6

    def _take(self, found: Candidate, seen: Observation) -> None:
        old, new, room = self._chest, found.chest, self._room
        stayed = old is not None and not room.swept[old.tiles].any()
        stayed = stayed and old is not None and new.share(grid.grown(old.tiles)) > 0.6
        self._breathed_at = seen.t
        if old and stayed and old.breathing:
            if new.rhythm.depth / new.noise < old.rhythm.depth / old.noise / 2:
                return
            new.go_on_from(old.effort)  # both are in millimetres
        else:
            # The breaths before those that proved the rhythm count too.
            calm_ticks = (seen.t - room.disturbed_at[new.tiles].max()) * TICK_HZ
            past = self._latest(round(min(calm_ticks, self._ticks_in(3))))
            seen.samples, seen.found = new.replay(seen.t, past), new.rhythm
        if not (stayed and self._ellipses):
            self._ellipses = dual_ellipse(new.core, self._surface, self._settings)
        self._chest, self._doubt, self._distance_mm = new, found.doubt, self._distance(new)
        room.settle()

    def _distance(self, chest: Chest) -> float:
        return grid.middle(self._surface.level[chest.tiles])
