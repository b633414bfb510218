"""Draws the sleeper of a script: where it lies, and how each breath moves the blanket."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator

from . import drawing
from .drawing import Image
from .script import WAVE_HZ, Act, Script

CHEST, ABDOMEN, FEET = -0.09, 0.1, 0.34  # along the body, in lengths from its middle


class Pose(NamedTuple):
    x: float  # the middle, in pixels
    y: float
    length: float
    angle: float  # radians from head-left


class Sleeper:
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
    ) -> None:
        self.pose, self._room, self._random, self._drawn = pose, room, random, drawn
        self._efforts, self._acts = script.efforts(), list(script.acts)
        self._motion_px, self._contrast = motion_px, contrast
        self._sprite = self._new_sprite()
        self._adult = drawing.adult(random, room.shape[1] // 2, room.shape[0])
        self._lean = random.uniform(-0.6, 0.6)  # the camera's slant sets which way a chest rises
        self._next: tuple[Pose, drawing.Sprite] | None = None
        self._present = True
        self._settle()

    def picture(self, t: float) -> Image:
        """The scene at `t`, which must not go back."""
        while self._acts and self._acts[0].end <= t:
            self._finish(self._acts.pop(0))
        act = self._acts[0] if self._acts and self._acts[0].start <= t else None
        if act and act.name != "kick":
            return self._rolling(act.progress(t)) if act.name == "roll" else self._carried(act, t)
        canvas = self._resting.copy()
        if self._present:
            at = min(t * WAVE_HZ, self._efforts.shape[1] - 1.001)
            chest, abdomen = self._efforts[:, int(at) : int(at) + 2] @ [1 - at % 1, at % 1]
            where = self._grid - float(chest) * self._chest - float(abdomen) * self._abdomen
            if act:
                thrust = np.sin(9 * (t - act.start)) * np.sin(np.pi * act.progress(t)) ** 0.5
                where -= float(thrust) * self._kick
            canvas[self._body] = cv2.remap(
                self._resting, where[0], where[1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT
            )
        return canvas

    def _new_sprite(self) -> drawing.Sprite:
        return drawing.infant(self._random, round(self.pose.length), self._contrast)

    def _lying(self, pose: Pose, sprite: drawing.Sprite) -> Image:
        canvas = self._room.copy()
        if self._drawn:
            height, length = sprite.grey.shape
            placing = cv2.getRotationMatrix2D((length / 2, height / 2), -np.degrees(pose.angle), 1)
            placing[:, 2] += pose.x - length / 2, pose.y - height / 2
            sprite.paint(canvas, placing)
        return canvas

    def _settle(self) -> None:
        x, y, length, angle = self.pose
        self._resting = self._lying(self.pose, self._sprite) if self._present else self._room
        axis = np.array([np.cos(angle), np.sin(angle)])
        reach = length * (0.3 + 0.25 * abs(axis))
        left, top = np.maximum([x, y] - reach, 0).astype(int)
        right, bottom = np.minimum(reach + np.array([x, y]), self._room.shape[::-1]).astype(int)
        self._body = np.s_[top:bottom, left:right]
        self._grid = np.mgrid[self._body][::-1].astype(np.float32)
        rise = np.array([np.sin(self._lean), -np.cos(self._lean)])[:, None, None]

        def swell(along: float, radius: float) -> Image:
            centre = [x, y] + along * length * axis
            offset = (self._grid - centre[:, None, None]) / (radius * length)
            dome = np.maximum(1 - (offset**2).sum(axis=0), 0) ** 2
            return np.asarray(dome * (rise + 0.8 * offset), np.float32)

        chest, abdomen = swell(CHEST, 0.23), swell(ABDOMEN, 0.25)
        scale = self._motion_px / float(np.linalg.norm(chest + abdomen, axis=0).max())
        self._chest, self._abdomen = scale * chest, scale * abdomen
        self._kick = 0.05 * float(length) * swell(FEET, 0.2)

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

    def _finish(self, act: Act) -> None:
        if act.name == "roll":
            (self.pose, self._sprite), self._next = self._upcoming(), None
        self._present = act.name != "lift"
        self._settle()
