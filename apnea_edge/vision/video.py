"""The front end for an ordinary camera: grey frames in, one observation a tick out."""

import numpy as np

from ..events import Box, Movement
from ..kernels import TILE
from ..settings.profiles import Profile
from ..signals import Floats, Mask, Observation, Obstacle, Pixels, Sight
from . import grid
from .chest.follower import Follower
from .chest.torso import Torso
from .crop import Crop
from .front_end import FrontEnd
from .motion.clarity import Clarity
from .motion.tiles import TileMotion
from .obstacles import FAR_TILES, SEEN, obstacle
from .room.absence import Absence
from .room.activity import Activity
from .room.changes import Changes
from .room.kicks import Kicks
from .room.movements import Movements
from .room.movers import Movers

SLOW_TICKS = 5  # for what need not be looked at on every tick
DISPLACED = 0.3  # the share of the chest that looks different once the sleeper has moved
STIRRED = 0.1  # the share of the chest whose movement would spoil a search
LOOMS = 0.25  # of the picture: so large a visitor stirs all the rest
ALIVE_PX = 0.02  # even a resting arm moves this much
BODY_REACH = 0.9  # beyond the chest, in its own widths


class VideoFrontEnd(FrontEnd):
    def __init__(
        self, shape: tuple[int, ...], profile: Profile, crib: Box | None = None, turns: bool = False
    ) -> None:
        """A camera that `turns` is worked on whole, since the crib may come to lie anywhere."""
        super().__init__()
        self._crop = Crop(shape, None if turns else crib)
        self.motion, self._profile = TileMotion(self._crop.shape, profile), profile
        self._crib = self._crop.inside(crib, self.motion.shape)
        self._activity, self._clarity = Activity(self.motion), Clarity()
        self._no_chest: Floats = np.zeros(self.motion.shape, np.float32)
        self._least_px = max(1.6, 0.005 * max(self.motion.picture.shape))  # that is movement
        share = 0.04 if profile.may_fill_frame else 0.012
        self._deepest_px = max(3, share * max(self.motion.picture.shape))  # of any breath
        self._usable, self._steering, self._body_seen = True, False, False
        self._body: Floats = np.full(self.motion.shape, 0.5, np.float32)  # even odds, until seen
        self._kicks = Kicks(self.motion.shape, lambda: self.follower.astir())
        self._movers = Movers(
            self._activity, profile, self._kicks, lambda: self.follower.is_trusted
        )
        self.follower: Follower = Follower(self.motion, profile, self._crib)
        self.restart()

    def restart(self) -> None:
        """Visitors and twins are not forgotten, or one could be taken for the sleeper."""
        self._movers.forget_sleeper()
        self.follower = Follower(self.motion, self._profile, self._crib, self.follower.rivals)
        self.follower.see_body(self._body)
        self._changes, self._lost = Changes(self._activity.thumbnail), False
        self.torso = Torso(self.motion)
        self._absence = Absence(self.motion)
        self._movements = Movements(self._activity)
        self._sight = Sight.SEARCHING

    @property
    def chest(self) -> Box | None:
        chest = self.follower.chest
        return self._crop.box_of(chest.patch.tiles) if chest else None

    @property
    def obstacle(self) -> Obstacle:
        level = grid.middle(self.motion.picture[::4, ::4]) / 16
        return obstacle(level, self.motion.held, self.follower.clues.body * self._crib)

    def suggest(self, body: Floats) -> None:
        """Take the locator's map of where a sleeper's body is. None outside the crib counts."""
        self._body = self._crop.sampled(body, self.motion.shape) * grid.grown(self._crib, 2)
        self.follower.see_body(self._body)
        self._body_seen = bool(np.count_nonzero(self._body > SEEN) >= FAR_TILES / 2)

    def outline(self, crib: Box | None) -> None:
        """The crib lies elsewhere in the frame, as the camera was turned."""
        self._crib = self._crop.inside(crib, self.motion.shape)
        self.follower.outline(self._crib)

    def steering(self, moving: bool, shift: tuple[float, float] = (0, 0)) -> None:
        """While the camera is turned on purpose, nothing in the picture is breath or movement.

        A turn ends with its `shift` of the scene, right and down, in fractions of the frame. The
        chest goes along, or whatever sways in its old place would be taken for it.
        """
        if self._steering and not moving:
            rows, columns = np.rint(np.multiply(shift[::-1], self.motion.picture.shape) / TILE)
            self._movers.turn(int(rows), int(columns))
            self.follower.turn(int(rows), int(columns))
            self._absence, self._movements = Absence(self.motion), Movements(self._activity)
            self._body = self.follower.clues.body
        self._steering = moving

    def gather(self, pixels: Pixels) -> None:
        self.motion.add(self._crop.cut(pixels))

    def stall(self) -> None:
        self.follower.interrupt()

    def coast(self, t: float) -> Observation:
        self.motion.coast()
        observation = self._measure(t, np.zeros_like(self.motion.step))
        observation.fresh = False
        return observation

    def observe(self, t: float) -> Observation:
        self.motion.measure(self.keyframe)
        if self._tick % SLOW_TICKS == 0 or not self._usable:
            self._usable = self._clarity.is_usable(self.motion.picture)
        self._sight = self._look(t)
        if self._sight is not Sight.CHEST:
            self.motion.unsettle()
            self.follower.interrupt()
        observation = self._measure(t, self.motion.fine_step)
        if observation.found:
            self._movements.new_units(observation.samples)
        observation.movement, observation.misled = self._name_movement(t), self._movers.misled
        return observation

    def _follow(self, seen: Observation, step: Floats) -> None:
        follower, movers, chest = self.follower, self._movers, self.follower.chest
        if chest and (self._tick % SLOW_TICKS == 0 or self._last_sight is not Sight.CHEST):
            changed = self._changes.tiles() & ~movers.habitual
            if follower.moved_to is not None or chest.weight[changed].sum() > DISPLACED:
                if follower.moved_to is None and not (movers.visited or movers.has_visitor):
                    self._kicks.note_displaced(seen.t)
                follower.displace(grid.grown(changed | movers.swept))
                self._lost = movers.visited  # what lies there after a visit may be the visitor
        stirred = chest and (
            chest.weight[self._activity.disturbed & ~movers.habitual].sum() > STIRRED
            or (chest.is_upset and self._kicks.goes_on(seen.t))
        )
        if stirred or (
            not follower.breathing and (movers.foreign & ~movers.restless).mean() > LOOMS
        ):
            follower.forget_past()
        follower.see_movers(movers.foreign, movers.unrest(since=seen.t - follower.past_s))
        follower.runner_up.see_stir(self._activity.disturbed | movers.foreign)
        samples, seen.found = follower.follow(seen.t, step, self._lost)
        if samples and not follower.runner_up.has_stopped:
            seen.samples, seen.trend = samples, follower.trend
        seen.two_sleepers = follower.rivals.two_sleepers
        if follower.chest is not chest:
            self._changes.remember()
            movers.settle()
            follower.see_template(np.zeros(self.motion.shape, bool))
            self._lost = False

    def _name_movement(self, t: float) -> Movement | None:
        if self._sight not in (Sight.CHEST, Sight.MOVING) or self._absence.empty:
            self._movements.forget()
            return None
        chest, movers = self.follower.chest, self._movers
        if self._tick % SLOW_TICKS == 0 or self._activity.disturbed.any():
            body = ~grid.grown(movers.foreign | movers.habitual)
            if chest:
                reach = round(BODY_REACH * np.count_nonzero(chest.patch.tiles) ** 0.5)
                body &= grid.grown(chest.patch.tiles, reach) | movers.swept
            self._movements.watch(body, movers.foreign)
            if chest and movers.swept.any():
                self.follower.see_template(self._movements.template() & movers.swept)
        return self._movements.step(t, chest, self._sight is Sight.MOVING)

    def _look(self, t: float) -> Sight:
        chest, movers = self.follower.chest, self._movers
        limit_px = max(self._least_px, 3 * chest.rhythm.depth) if chest else self._deepest_px
        self._activity.measure(limit_px)
        if self._steering or not self._usable:
            self.motion.forget()
            if not self._usable:
                movers.go_dark()
            return Sight.HIDDEN if self._usable else Sight.NOTHING
        weight = chest.weight if chest else self._no_chest
        sight = movers.judge(t, weight, self._alive)
        if chest:
            self._watch_for_absence(t, sight, weight)
        if self._sight is not Sight.CHEST and sight is Sight.CHEST:
            self.motion.forget()
        return sight

    def _alive(self) -> tuple[Mask, Mask]:
        """What moves at all, however little, and the part of it that is not a sleeper's body."""
        x, y = map(grid.blurred, self.motion.position)
        bold = ALIVE_PX**2 * grid.blurred(self.motion.texture)
        moves = x * x + y * y > 3 * self.motion.shake.noise + bold
        moves |= self._activity.disturbed
        return moves, moves & ~grid.grown(self.follower.clues.body > 0.5)

    def _watch_for_absence(self, t: float, sight: Sight, chest: Floats) -> None:
        movers = self._movers
        if sight is not Sight.CHEST or movers.has_visitor:
            visitor = movers.foreign | self._activity.disturbed
            self._absence.visit(t, visitor if sight is Sight.HIDDEN else None)
        elif self.follower.breathing:
            self._absence.remember(t, self.follower.clues.body)
        if not self.follower.breathing:
            self._absence.look(t, chest, self.follower.clues.body, movers.restless)

    def _measure(self, t: float, step: Floats) -> Observation:
        observation = Observation(t, self._sight, self._usable, moved_at=self._movers.moved_at)
        if self._sight is Sight.CHEST:
            self._follow(observation, step)
            if self.follower.chest:
                observation.torso = self.torso.follow(step, self.follower.chest.patch)
            if self._lost or not self.follower.chest or self.follower.runner_up.has_stopped:
                observation.sight = Sight.SEARCHING
        observation.body_seen = self._usable and self._body_seen
        if self._absence.empty and self._usable:
            observation.sight = Sight.ABSENT
        return observation
