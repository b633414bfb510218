"""The front end for an ordinary camera: grey frames in, one observation a tick out."""

import numpy as np

from .._signals import Floats, Observation, Pixels, Sight
from ..config import Profile
from ..events import Box, Movement
from ..kernels import TILE
from . import grid
from .absence import Absence
from .activity import Activity
from .clarity import Clarity
from .front_end import FrontEnd
from .kicks import Kicks
from .lock import Lock
from .motion import TileMotion
from .movements import Movements
from .scene import Scene
from .torso import Torso

SLOW_TICKS = 5  # for what need not be looked at on every tick
BODY_REACH = 0.9  # beyond the chest, in its own widths


class VideoFrontEnd(FrontEnd):
    def __init__(self, shape: tuple[int, ...], profile: Profile) -> None:
        super().__init__()
        self.motion, self._profile = TileMotion(shape, profile), profile
        self._activity, self._clarity = Activity(self.motion), Clarity()
        self._no_chest: Floats = np.zeros(self.motion.shape, np.float32)
        self._least_px = max(1.6, 0.005 * max(self.motion.picture.shape))  # that is movement
        self._usable, self._steering = True, False
        self.restart()

    def restart(self) -> None:
        kicks = Kicks(self.motion.shape, lambda: self.lock.astir())
        self._scene = Scene(self.motion.shape, self._profile, self._activity.thumbnail, kicks)
        self.lock: Lock = Lock(self.motion, self._scene, self._profile)
        self.torso = Torso(self.motion)
        self._absence = Absence(self.motion)
        self._movements = Movements(self._activity)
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

    def steering(self, moving: bool, shift: tuple[float, float] = (0, 0)) -> None:
        """While the camera is turned on purpose, nothing in the picture is breath or movement.

        A turn ends with its `shift` of the scene, right and down, in fractions of the frame. The
        chest goes along, or whatever sways in its old place would be taken for it.
        """
        if self._steering and not moving:
            rows, columns = np.rint(np.multiply(shift[::-1], self.motion.picture.shape) / TILE)
            self._scene.turn(int(rows), int(columns))
            self.lock.turn(int(rows), int(columns))
            self._absence, self._movements = Absence(self.motion), Movements(self._activity)
        self._steering = moving

    def gather(self, pixels: Pixels) -> None:
        self.motion.kernel.add(pixels)

    def coast(self, t: float) -> Observation:
        observation = self._measure(t, np.zeros_like(self.motion.step))
        observation.fresh = False
        return observation

    def observe(self, t: float) -> Observation:
        self.motion.measure()
        if self._tick % SLOW_TICKS == 0 or not self._usable:
            self._usable = self._clarity.is_usable(self.motion.picture)
        self._sight = self._look(t)
        if self._sight is not Sight.CHEST:
            self.motion.unsettle()
            self.lock.interrupt()
        observation = self._measure(t, self.motion.step)
        if observation.found:
            self._movements.new_units()
        observation.movement, observation.misled = self._name_movement(t), self._scene.misled
        return observation

    def _name_movement(self, t: float) -> Movement | None:
        if self._sight not in (Sight.CHEST, Sight.MOVING) or self._absence.empty:
            self._movements.forget()
            return None
        chest, scene = self.lock.chest.tracker if self.lock.chest else None, self._scene
        if self._tick % SLOW_TICKS == 0 or self._activity.disturbed.any():
            body = ~grid.grown(scene.foreign | scene.habitual)
            if chest:
                reach = round(BODY_REACH * np.count_nonzero(chest.source.tiles) ** 0.5)
                body &= grid.grown(chest.source.tiles, reach) | scene.swept
            self._movements.watch(body)
            if chest and scene.swept.any():
                self.lock.finder.template = self._movements.template() & scene.swept
        return self._movements.step(t, chest, self._sight is Sight.MOVING)

    def _look(self, t: float) -> Sight:
        chest, scene = self.lock.chest, self._scene
        limit_px = max(self._least_px, 2.5 * chest.pixels) if chest else self.lock.finder.deepest_px
        self._activity.measure(limit_px)
        if self._steering or not self._usable:
            self.motion.forget()
            return Sight.HIDDEN if self._usable else Sight.NOTHING
        weight = chest.tracker.weight if chest else self._no_chest
        sight = scene.judge(t, self._activity.disturbed, weight)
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
            if self.lock.chest:
                observation.torso = self.torso.follow(step, self.lock.chest.tracker.source)
            if self.lock.lost:
                observation.sight = Sight.SEARCHING
        if self._absence.empty and self._usable:
            observation.sight = Sight.ABSENT
        return observation
