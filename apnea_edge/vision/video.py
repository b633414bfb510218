"""The front end for an ordinary camera: grey frames in, one observation a tick out."""

import numpy as np

from .._signals import Floats, Observation, Pixels, Sight
from ..config import Profile
from ..events import Box
from ..kernels import TILE
from . import grid
from .absence import Absence
from .activity import Activity
from .clarity import Clarity
from .front_end import FrontEnd
from .lock import Lock
from .motion import TileMotion
from .scene import Scene

CLARITY_TICKS = 5


class VideoFrontEnd(FrontEnd):
    def __init__(self, shape: tuple[int, ...], profile: Profile) -> None:
        super().__init__()
        self.motion, self._profile = TileMotion(shape, profile), profile
        self._activity, self._clarity = Activity(self.motion), Clarity()
        self._no_chest: Floats = np.zeros(self.motion.shape, np.float32)
        self._usable, self._steering = True, False
        self.restart()

    def restart(self) -> None:
        self._scene = Scene(self.motion.shape, self._profile, self._activity.thumbnail)
        self.lock = Lock(self.motion, self._scene, self._profile)
        self._absence = Absence(self.motion)
        self._sight = Sight.SEARCHING

    @property
    def chest(self) -> Box | None:
        if not self.lock.chest:
            return None
        tiles = np.argwhere(self.lock.chest.tracker.source.tiles)
        size = np.array(self.motion.picture.shape)
        margin = (size - TILE * np.array(self.motion.shape)) // 2
        top, left = (margin + TILE * tiles.min(axis=0)) / size
        height, width = TILE * (np.ptp(tiles, axis=0) + 1) / size
        return float(left), float(top), float(width), float(height)

    def suggest(self, box: Box | None) -> None:
        """Prefer what moves in this box. Breathing is found without it."""
        x, y = (grid.places(self.motion.shape) + 1) / 2
        left, top, width, height = box or (2, 2, 0, 0)
        self.lock.finder.hint = (left <= x) & (x <= left + width) & (top <= y) & (y <= top + height)

    def steering(self, moving: bool) -> None:
        """While the camera is turned on purpose, nothing in the picture is breath or movement."""
        self._steering = moving

    def gather(self, pixels: Pixels) -> None:
        self.motion.kernel.add(pixels)

    def coast(self, t: float) -> Observation:
        observation = self._measure(t, np.zeros_like(self.motion.step))
        observation.fresh = False
        return observation

    def observe(self, t: float) -> Observation:
        self.motion.measure()
        if self._tick % CLARITY_TICKS == 0 or not self._usable:
            self._usable = self._clarity.is_usable(self.motion.picture)
        self._sight = self._look(t)
        if self._sight is not Sight.CHEST:
            self.motion.unsettle()
            self.lock.interrupt()
        return self._measure(t, self.motion.step)

    def _look(self, t: float) -> Sight:
        chest, scene = self.lock.chest, self._scene
        limit_px = max(0.6 * self.lock.finder.deepest_px, 1.5 * chest.pixels if chest else 0)
        disturbed = self._activity.measure(limit_px)
        if self._steering or not self._usable or self._activity.light_jumped:
            self.motion.forget()
            scene.swept |= self._steering
            return Sight.HIDDEN if self._usable else Sight.NOTHING
        weight = chest.tracker.weight if chest else self._no_chest
        sight = scene.judge(t, disturbed, weight)
        if chest and sight is Sight.CHEST and self.lock.breathing and not scene.foreign.any():
            self._absence.remember()
        elif chest:
            visitor = sight is Sight.HIDDEN or (self._absence.empty and bool(scene.foreign.any()))
            self._absence.update(t, visitor, chest.tracker.source.tiles)
        if self._sight is not Sight.CHEST and sight is Sight.CHEST:
            self.motion.forget()
        return sight

    def _measure(self, t: float, step: Floats) -> Observation:
        observation = Observation(t, self._sight, self._usable, moved_at=self._scene.moved_at)
        if self._sight is Sight.CHEST:
            observation.samples, observation.found = self.lock.follow(t, step)
            if not self.lock.chest:
                observation.sight = Sight.SEARCHING
        if self._absence.empty and self._usable:
            observation.sight = Sight.ABSENT
        return observation
