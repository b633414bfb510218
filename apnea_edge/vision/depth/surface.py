"""How far each tile of the scene moves toward the camera, once the camera's own part is out.

A missing reading is filled with the pixel's last one. So is a reading that leaps, until it has
stayed: at an edge a pixel flips between two surfaces, and that is no motion of either.
"""

import cv2
import numpy as np

from ...errors import InputError
from ...frames.sizes import check_depth_size
from ...signals import TICK_HZ, Floats, Mask, Pixels
from .. import grid

MAX_WORKING_PIXELS = 320_000
TILES = 1000  # about so many, whatever the frame's size
LEAP_MM = 40
STAY_TICKS = 3
MIN_READ = 0.5  # the share of its pixels that a tile needs
MIN_TILES = 20
SLOW_TICKS, MEMORY_TICKS = TICK_HZ, 3 * TICK_HZ


class Surface:
    def __init__(self, shape: tuple[int, ...]) -> None:
        check_depth_size(shape)
        self.frame_shape = shape
        self.stride = int(np.ceil((shape[0] * shape[1] / MAX_WORKING_PIXELS) ** 0.5))
        self.tile = max(round((shape[0] * shape[1] / TILES) ** 0.5 / self.stride), 3)
        pitch = self.tile * self.stride
        self.shape = (shape[0] // pitch, shape[1] // pitch)
        self._kept = tuple(slice(0, tiles * pitch, self.stride) for tiles in self.shape)
        self.filled: Pixels = np.zeros([tiles * self.tile for tiles in self.shape], np.uint16)
        self._sum = np.zeros(self.filled.shape, np.float32)
        self._leaping = np.full(self.filled.shape, STAY_TICKS, np.uint8)  # for so many ticks
        self._frames = self._ticks = 0

        blank: Floats = np.zeros(self.shape, np.float32)
        self.step = blank  # millimetres toward the camera, since the last tick
        self.common = 0.0  # the same, of the whole scene, which `step` leaves out
        self.level = blank  # distance
        self.read = blank  # the share of pixels with a reading
        self.leapt = blank  # the share whose reading leapt
        self._mean = self._position = blank
        self._quick = self._slow = self._unrest = blank  # two running means, and their difference

    @property
    def visible(self) -> Mask:
        return np.asarray(self.read > MIN_READ)

    @property
    def usable(self) -> bool:
        return bool(self.visible.sum() >= MIN_TILES)

    def add(self, pixels: Pixels) -> None:
        if pixels.dtype != np.uint16:
            raise InputError(f"depth must be 16-bit millimetres, not {pixels.dtype}")
        self._frame = np.ascontiguousarray(pixels[self._kept])
        self._near = (cv2.absdiff(self._frame, self.filled) < LEAP_MM) & (self._frame > 0)
        cv2.copyTo(self._frame, self._near.view(np.uint8), self.filled)
        cv2.accumulate(self.filled, self._sum)
        self._frames += 1

    def measure(self, chest: Mask) -> None:
        """Close the tick. The chest says nothing of what the camera does."""
        mean = self._tiles(self._sum) / self._frames
        self._sum[:], self._frames = 0, 0
        read = self._frame > 0
        leapt = read & ~self._near
        self.read, self.leapt = self._share(read), self._share(leapt)
        self.level = self._tiles(self._frame.astype(np.float32)) / np.maximum(self.read, 1e-3)
        step = (self._mean - mean) / np.maximum(self.read, MIN_READ) * self.visible
        self._mean = mean + self._adopt(leapt)

        self._ticks += 1
        self._position = self._position + grid.blurred(step)
        self._quick = self._quick + (self._position - self._quick) / 2
        self._slow = self._slow + (self._position - self._slow) / min(self._ticks, SLOW_TICKS)
        unrest = (self._quick - self._slow) ** 2
        self._unrest = self._unrest + (unrest - self._unrest) / min(self._ticks, MEMORY_TICKS)
        self.step = self._without_camera(step, self.visible & (self.leapt < 0.2) & ~chest)

    def _tiles(self, image: Pixels) -> Floats:
        return np.asarray(cv2.resize(image, self.shape[::-1], interpolation=cv2.INTER_AREA))

    def _share(self, pixels: Mask) -> Floats:
        return self._tiles(pixels.view(np.uint8) * np.uint8(255)).astype(np.float32) / 255

    def _adopt(self, leapt: Mask) -> Floats:
        """Take up the readings that leapt and stayed. Return what that adds to each tile."""
        self._leaping *= ~self._near
        self._leaping += leapt
        stayed = np.flatnonzero(leapt & (self._leaping >= STAY_TICKS))
        rows, columns = np.divmod(stayed, self.filled.shape[1])
        tiles = rows // self.tile * self.shape[1] + columns // self.tile
        new = self._frame.flat[stayed]
        gains = np.bincount(tiles, new - self.filled.flat[stayed].astype(float), self.step.size)
        self.filled.flat[stayed], self._leaping.flat[stayed] = new, 0
        return np.asarray(gains / self.tile**2, np.float32).reshape(self.shape)

    def _without_camera(self, step: Floats, still: Mask) -> Floats:
        """Warming up, sway and shake change all depths by a sum of these five maps."""
        self.common = 0.0
        if np.count_nonzero(still) < MIN_TILES:
            return step
        distance = grid.middle(self.level[still])
        slopes = np.clip(np.array(np.gradient(self.level)) / (0.03 * distance), -2, 2)
        slopes *= ~grid.grown(~self.visible)
        maps = np.array([np.ones_like(step), *grid.places(self.shape), *slopes])
        maps, steps = maps.reshape(5, -1), step.ravel()
        # The tiles that move least are those that only the camera moves.
        usual = max(float(np.quantile(self._unrest[still], 0.25)), 1e-4)
        weight = (still / (1 + (self._unrest / usual / 2) ** 2)).ravel()
        for _ in range(2):
            weighted = maps * weight
            normal = weighted @ maps.T + np.diag([1e-3, 1, 1, 0.1, 0.1])
            camera = np.linalg.solve(normal, weighted @ steps).astype(np.float32) @ maps
            misfit = abs(steps - camera)
            weight = weight * (misfit <= 8 * grid.middle(misfit[still.ravel()]) + 0.1)
        self.common = float(camera[still.ravel()].mean())
        return np.asarray(step - camera.reshape(self.shape) * self.visible)
