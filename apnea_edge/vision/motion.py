"""How each tile of the picture moves, once the camera's own shake is taken out.

Shifts are whitened: multiplied by the square root of the tile's texture. Noise is then the same
size in every tile and direction, and a tile with nothing to track reads as noise, not as motion.
"""

import numpy as np

from .._signals import TICK_HZ, Floats, Mask, Pixels
from ..config import Profile
from ..errors import InputError
from ..kernels import TileShift
from . import grid
from .bands import Bands

MIN_SIDES, MAX_SIDES = (120, 160), (1088, 1920)
MAX_WORKING_PIXELS = 140_000
REFRESH_TICKS = 5  # textures and weights change slowly
SUSPECT_PX = 0.04  # a step of the camera this large is checked
SURE = 5  # the squared size of a shake, over its noise, from which it is believed
SHAKE_LEFT = 0.04
DAMPING = 0.25  # what the kernel adds to each texture


def check_size(shape: tuple[int, ...]) -> None:
    sides = sorted(shape)
    if not all(
        low <= side <= high for low, side, high in zip(MIN_SIDES, sides, MAX_SIDES, strict=True)
    ):
        raise InputError(f"frames of {shape[1]}×{shape[0]} are outside 160×120 to 1920×1088")


def applied(matrices: Floats, vectors: Floats) -> Floats:
    """Each tile's 2×2 matrix times its vector."""
    return np.asarray(matrices[0] * vectors[0] + matrices[1] * vectors[1])


class TileMotion:
    def __init__(self, shape: tuple[int, ...], profile: Profile) -> None:
        check_size(shape)
        self.bin = next(n for n in (1, 2, 4) if shape[0] * shape[1] <= n * n * MAX_WORKING_PIXELS)
        self.kernel = TileShift(shape, self.bin)
        self.shape = self.kernel.fields.shape[1:]
        self.leak = float(np.exp(-4 / (profile.longest_breath_s * TICK_HZ)))
        self.step: Floats = np.zeros((2, *self.shape), np.float32)
        self.position: Floats = np.zeros_like(self.step)  # steps summed, with a leak
        self._raw_position = np.zeros_like(self.step)  # the same, with the shake left in
        self._camera: Floats = np.zeros(6, np.float32)  # its last step, as an affine map
        self._shake = np.zeros_like(self._camera)  # its position
        self._bands = Bands()
        self._shake_power = self._proof = 0.0
        self.noise = 1.0  # a still tile's mean squared position
        self.own: Mask = np.zeros(self.shape, bool)  # tiles known to move by themselves
        self._unrest = np.ones(self.shape, np.float32)
        self._ticks = self._settled = 0

    @property
    def picture(self) -> Pixels:
        return self.kernel.picture

    @property
    def residual(self) -> Floats:
        """Each tile's squared change that neither shift nor light explains."""
        return np.asarray(self.kernel.fields[5] * np.float32(1 / 256))

    @property
    def unsteady_px(self) -> float:
        """The noise that the camera's shake may still leave in a measurement."""
        return SHAKE_LEFT * float(self._shake_power**0.5)

    def measure(self) -> None:
        self._bands.level(*self.kernel.gathered)
        self.kernel.measure()
        if self._ticks % REFRESH_TICKS == 0 or self._settled < 4:
            self._refresh()
        # A running mean at first, so that a new scene soon has a clean reference.
        self.kernel.blend(min((self._settled + 1).bit_length() - 1, 4))
        self._ticks, self._settled = self._ticks + 1, self._settled + 1

        raw = applied(self.root, self.kernel.fields[:2] * np.float32(1 / 65536))
        self._raw_position = self.leak * self._raw_position + raw
        camera = self._to_camera @ raw.ravel()
        if camera @ camera > SUSPECT_PX**2:  # or has one bold thing just begun to move?
            self._reweigh(raw - (self._camera @ self._from_camera).reshape(raw.shape))
            camera = self._to_camera @ raw.ravel()
        self._camera = camera
        self._shake = self.leak * self._shake + camera
        proof = float(self._shake @ self._normal @ self._shake)
        self._proof += (proof - self._proof) * (0.3 if proof > 3 * self._proof + SURE else 0.05)
        # On a steady mount the fit is only noise, and a little of the breathing itself.
        trust = max(0, 1 - (SURE / (self._proof + 1e-6)) ** 2)
        self.step = raw - (trust * camera @ self._from_camera).reshape(raw.shape)
        power = float(self._shake[:2] @ self._shake[:2])
        self._shake_power += (power - self._shake_power) * (
            0.5 if power > self._shake_power else 0.1
        )
        self.position = self.leak * self.position + self.step

    def unsettle(self) -> None:
        """The scene is changing, so its past is no reference."""
        self._settled = min(self._settled, 1)

    def forget(self) -> None:
        self.position[:] = self._raw_position[:] = self._shake[:] = self._shake_power = 0

    def in_pixels(self, whitened: Floats, floor: float = 0) -> Floats:
        """Shifts in working pixels. Those along a texture weaker than `floor` shrink away."""
        (a, b), (_, d) = self.root
        a, d = a + floor, d + floor
        return applied(np.array([[d, -b], [-b, a]]) / (a * d - b * b), whitened)

    def _refresh(self) -> None:
        xx, xy, yy, _, level = self.kernel.fields[2:7] * np.float32(1 / 256)
        self.texture, self.level = xx + yy, level / 256
        det = np.sqrt(np.maximum(xx * yy - xy * xy, DAMPING**2))
        self.root: Floats = np.array([[xx + det, xy], [xy, yy + det]]) / np.sqrt(xx + yy + 2 * det)

        x, y = grid.places(self.shape)
        columns = np.concatenate([self.root, self.root * x, self.root * y])
        self._from_camera: Floats = columns.reshape(6, -1)
        self._boldness = 1 + self.texture / grid.middle(self.texture) / 30
        self._unrest += 0.25 * (self._stray(self.position) - self._unrest)
        self.noise = max(grid.middle(self._unrest), 0.01)
        self._reweigh(0)

    def _stray(self, position: Floats) -> Floats:
        """How far each tile is from either standing still or moving with the camera."""
        raw = self._raw_position
        return np.minimum(position[0] ** 2 + position[1] ** 2, raw[0] ** 2 + raw[1] ** 2)

    def _reweigh(self, step: Floats | float) -> None:
        """Shake is what most of the frame's area does, however bold a curtain's pattern is."""
        unrest = np.maximum(self._unrest, self._stray(self.position + step) / 3)
        unrest = np.maximum(unrest, grid.blurred(unrest))
        floor = self.noise * self._boldness
        weight = 1 / (floor + unrest * (1 + unrest / (2 * floor)))
        weight[self.own] *= 0.01
        weighted = (self._from_camera.reshape(6, 2, -1) * weight.ravel()).reshape(6, -1)
        self._normal = weighted @ self._from_camera.T + np.eye(6, dtype=np.float32)
        self._to_camera: Floats = np.linalg.inv(self._normal) @ weighted
