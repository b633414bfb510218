"""Draws the sleeper of a script: where it lies, and how each breath moves the blanket."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator

from . import drawing, parent
from .drawing import Image
from .script import WAVE_HZ, Act, Script

CHEST, ABDOMEN, FEET = -0.09, 0.1, 0.34  # along the body, in lengths from its middle
CUTOUT_SPAN = 1.5  # the side of a cutout, in lengths of its infant


class Pose(NamedTuple):
    x: float  # the middle, in pixels
    y: float
    length: float
    angle: float  # radians from head-left

    def placing(self, sprite: drawing.Sprite) -> Image:
        """The affine map that lays a sprite's middle here, at this angle."""
        height, length = sprite.grey.shape
        placing = cv2.getRotationMatrix2D((length / 2, height / 2), -np.degrees(self.angle), 1)
        placing[:, 2] += self.x - length / 2, self.y - height / 2
        return placing

    def shifted(self, by: Image) -> "Pose":
        return self._replace(x=self.x + by[0], y=self.y + by[1])


class Sleeper:
    """A `cutout` is a square with a real infant on it: torso in the middle, head to the left."""

    def __init__(
        self,
        script: Script,
        random: Generator,
        room: Image,
        pose: Pose,
        *,
        motion_px: float,
        contrast: float,
        drawn: bool,
        cutout: drawing.Sprite | None = None,
        folds: float = 0,
    ) -> None:
        self.pose, self._room, self._random, self._drawn = pose, room, random, drawn
        self._efforts, self._acts = script.efforts(), list(script.acts)
        self._motion_px, self._contrast = motion_px, contrast
        self._cutout, self._folds = cutout, folds
        self._sprite = self._new_sprite()
        self._adult = drawing.adult(random, room.shape[1] // 2, room.shape[0])
        self._lean = random.uniform(-0.6, 0.6)  # the camera's slant sets which way a chest rises
        self._next: tuple[Pose, drawing.Sprite] | None = None
        self._present = True
        self._begun: Act | None = None
        self._cover: drawing.Sprite | None = None
        self._covered = False
        self._warped: tuple[object, Image] | None = None  # the latest efforts, and the body at them
        # Dice of its own, so that the family's doings are the same at any frame rate.
        self._family = random.spawn(1)[0]
        self._settle()

    def picture(self, t: float) -> Image:
        """The scene at `t`, which must not go back."""
        while self._acts and self._acts[0].start <= t:
            act = self._acts[0]
            if act is not self._begun:
                self._begin(act)
            if t < act.end:
                return self._acting(act, t)
            self._finish(self._acts.pop(0))
        return self._breathing(t)

    def swollen(self, chest: float, abdomen: float, kick: float = 0) -> Image:
        """The scene with the sleeper at these efforts."""
        canvas = self._resting.copy()
        if self._present:
            efforts = np.float32(chest), np.float32(abdomen), kick
            if self._warped is None or self._warped[0] != efforts:  # a pause is warped only once
                self._warped = efforts, self._warp(chest, abdomen, kick)
            canvas[self._body] = self._warped[1]
        return canvas

    def _warp(self, chest: float, abdomen: float, kick: float) -> Image:
        where = self._grid - chest * self._chest
        where -= abdomen * self._abdomen
        if kick:
            where -= kick * self._kick
        return cv2.remap(
            self._resting, where[0], where[1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT
        )

    def _breathing(self, t: float, kick: float = 0) -> Image:
        at = min(t * WAVE_HZ, self._efforts.shape[1] - 1.001)
        chest, abdomen = self._efforts[:, int(at) : int(at) + 2] @ [1 - at % 1, at % 1]
        return self.swollen(float(chest), float(abdomen), kick)

    def _acting(self, act: Act, t: float) -> Image:
        match act.name:
            case "kick":
                thrust = np.sin(9 * (t - act.start)) * np.sin(np.pi * act.progress(t)) ** 0.5
                return self._breathing(t, float(thrust))
            case "roll":
                return self._rolling(act.progress(t))
            case "lift" | "put_back":
                return self._carried(act, t)
            case "cover" | "uncover":
                return self._covering(act, t)
        return self._in_arms(act, t)

    def _new_sprite(self) -> drawing.Sprite:
        if self._cutout:
            side = round(CUTOUT_SPAN * self.pose.length)
            return drawing.Sprite(*(cv2.resize(plane, (side, side)) for plane in self._cutout))
        return drawing.infant(self._random, round(self.pose.length), self._contrast)

    def _lying(self, pose: Pose, sprite: drawing.Sprite) -> Image:
        canvas = self._room.copy()
        if self._drawn:
            sprite.paint(canvas, pose.placing(sprite))
        if self._cover and self._covered:
            self._cover.paint(canvas, pose.placing(self._cover))
        return canvas

    def _settle(self) -> None:
        x, y, length, angle = self.pose
        self._warped = None
        self._resting: Image = self._lying(self.pose, self._sprite) if self._present else self._room
        axis = np.array([np.cos(angle), np.sin(angle)])
        reach = length * (0.3 + 0.25 * abs(axis))
        left, top = np.maximum([x, y] - reach, 0).astype(int)
        right, bottom = np.minimum(reach + np.array([x, y]), self._room.shape[::-1]).astype(int)
        self._body: tuple[slice, slice] = np.s_[top:bottom, left:right]
        self._grid = np.mgrid[self._body][::-1].astype(np.float32)
        rise = np.array([np.sin(self._lean), -np.cos(self._lean)])[:, None, None]

        def swell(along: float, radius: float) -> Image:
            centre = [x, y] + along * length * axis
            offset = (self._grid - centre[:, None, None]) / (radius * length)
            dome = np.maximum(1 - (offset**2).sum(axis=0), 0) ** 2
            return np.asarray(dome * (rise + 0.8 * offset), np.float32)

        chest, abdomen = swell(CHEST, 0.23), swell(ABDOMEN, 0.25)
        if self._cutout and self._present and not self._covered:
            # No blanket joins a real infant to its bed, so the bed must lie still.
            body = np.zeros_like(self._room)
            alpha = self._sprite.alpha
            drawing.Sprite(np.ones_like(alpha), alpha).paint(body, self.pose.placing(self._sprite))
            chest, abdomen = chest * body[self._body], abdomen * body[self._body]
        if self._folds:
            chest, abdomen = self._folded(chest, abdomen)
        scale = self._motion_px / float(np.linalg.norm(chest + abdomen, axis=0).max())
        self._chest, self._abdomen = scale * chest, scale * abdomen
        self._kick = 0.05 * float(length) * swell(FEET, 0.2)

    def _folded(self, *swells: Image) -> list[Image]:
        """Each fold of real cloth moves by its own amount, and a little in its own direction."""
        (height, width), across = swells[0].shape[1:], 0.06 * self.pose.length
        gain, turn = (
            self._folds * drawing.blotches(self._family, width, height, across, across)
            for _ in range(2)
        )
        return [np.array([x - turn * y, y + turn * x]) * np.exp(gain) for x, y in swells]

    def _upcoming(self) -> tuple[Pose, drawing.Sprite]:
        """The pose after a roll: to one side, but never out of the middle of the crib."""
        if self._next is None:
            x, y, length, angle = self.pose
            aside = np.array([-np.sin(angle), np.cos(angle)])
            inward = np.sign(aside @ (np.array(self._room.shape[::-1]) / 2 - [x, y])) or 1
            x, y = [x, y] + inward * aside * length * self._random.uniform(0.1, 0.22)
            turned = angle + self._random.uniform(-0.25, 0.25)
            self._next = Pose(x, y, length, turned), self._new_sprite()
        return self._next

    def _rolling(self, progress: float) -> Image:
        pose, sprite = self._upcoming()
        between = np.array(self.pose) + progress * (np.array(pose) - self.pose)
        between[3] += 0.08 * np.sin(5 * np.pi * progress)
        grey = self._sprite.grey + np.float32(progress) * (sprite.grey - self._sprite.grey)
        return self._lying(Pose(*between), drawing.Sprite(grey, sprite.alpha))

    def _carried(self, act: Act, t: float) -> Image:
        """An adult comes in from below, and leaves with the infant or without."""
        progress = act.progress(t)
        away = float(np.interp(progress, [0, 0.4, 0.6, 1], [1, 0, 0, 1]))
        drop = away * (self._room.shape[0] - self.pose.y + 0.6 * self.pose.length)
        in_arms = (progress > 0.5) == (act.name == "lift")
        canvas = self._lying(self.pose._replace(y=self.pose.y + in_arms * drop), self._sprite)
        left = self.pose.x - self._adult.grey.shape[1] / 2 + 4 * np.sin(4 * t)
        self._adult.paint(canvas, drawing.shifted(left, self.pose.y - self.pose.length / 4 + drop))
        return canvas

    def _in_arms(self, act: Act, t: float) -> Image:
        if act.carries(t):
            held = self.pose.shifted(self._parent.carry(t, self.pose.length))
            canvas = self._lying(held, self._sprite)
        else:
            canvas = self._breathing(t)
        self._parent.paint(canvas, t)
        return canvas

    def _covering(self, act: Act, t: float) -> Image:
        """The cover is drawn up from beyond the feet, by a hand that then lets go of it."""
        assert self._cover
        progress = act.progress(t) if act.name == "cover" else 1 - act.progress(t)
        footward = np.array([np.cos(self.pose.angle), np.sin(self.pose.angle)])
        out = 0.5 * np.hypot(*self._room.shape) + self.pose.length
        cover_off = out * np.interp(progress, [0, 0.3, 0.7], [1, 0.35, 0])
        hand_off = cover_off + out * np.interp(progress, [0.75, 1], [0, 1.2])
        canvas = self._breathing(t)
        self._cover.paint(canvas, self.pose.shifted(cover_off * footward).placing(self._cover))
        hand_off += self._arm.grey.shape[1] / 2 - 0.7 * self.pose.length
        self._arm.paint(canvas, self.pose.shifted(hand_off * footward).placing(self._arm))
        return canvas

    def _elsewhere(self) -> Pose:
        """A new place and angle, with the torso in view. A cutout's head may cross the edge."""
        size, (x, y, length, angle) = np.array(self._room.shape[::-1]), self.pose
        angle += self._family.choice([-1, 1]) * self._family.uniform(0.2, 0.9)
        angle += np.pi * (self._family.random() < 0.3)
        reach = length * (0.3 + 0.25 * np.abs([np.cos(angle), np.sin(angle)]))
        places = size / 2 + np.maximum(size / 2 - reach, 0) * self._family.uniform(-1, 1, (3, 2))
        x, y = max(places, key=lambda place: np.hypot(place[0] - x, place[1] - y))
        return Pose(x, y, length, angle)

    def _begin(self, act: Act) -> None:
        self._begun, (height, width) = act, self._room.shape
        if act.name in ("lay_down", "move"):
            self.pose = self._elsewhere()
        if act.name in ("lay_down", "pick_up"):
            self._parent = parent.Parent(self._family, (width, height), self.pose[:2], *act[1:])
        if act.name == "cover":
            shade = float(np.median(self._room[self._body]))
            self._cover = parent.cover(self._family, self.pose.length, shade)
            self._arm = drawing.arm(self._family, width, width // 10)
        if act.name in ("lay_down", "uncover"):
            self._present, self._covered = True, False
            self._settle()

    def _finish(self, act: Act) -> None:
        if act.name == "roll":
            (self.pose, self._sprite), self._next = self._upcoming(), None
        self._present = act.name not in ("lift", "pick_up")
        self._covered |= act.name == "cover"
        self._settle()
