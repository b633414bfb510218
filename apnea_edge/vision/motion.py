"""How each tile of the picture moves, once the camera's own shake is taken out.

Shifts are whitened: multiplied by the square root of the tile's texture. Noise is then the same
size in every tile and direction, and a tile with nothing to track reads as noise, not as motion.
"""

import numpy as np

from .._signals import TICK_HZ, Floats, Pixels
from ..config import Profile
from ..frames.sizes import check_size
from ..kernels import TileShift
from .bands import Bands
from .keyframes import Keyframes
from .shake import Shake

MAX_WORKING_PIXELS = 140_000
REFRESH_TICKS = 5  # textures and weights change slowly
WARM_TICKS = 2
DAMPING = 0.25  # what the kernel adds to each texture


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
        self.shake, self._bands = Shake(self.shape, self.leak), Bands()
        self.keyframes = Keyframes(self.shape)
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
        """The noise that shake and bands may still leave in a measurement."""
        return self.shake.unsteady_px + self._bands.unsteady_px

    def measure(self) -> None:
        self._bands.level(*self.kernel.gathered)
        self.kernel.measure()
        if self._ticks % REFRESH_TICKS == 0 or self._settled < 4:
            self._refresh()
        # A running mean at first, so that a new scene soon has a clean reference.
        self.kernel.blend(min((self._settled + 1).bit_length() - 1, 4))
        self._ticks, self._settled = self._ticks + 1, self._settled + 1

        raw = applied(self.root, self.kernel.fields[:2] * np.float32(1 / 65536))
        if self._ticks <= WARM_TICKS:  # until then the reference shares the pictures' noise
            raw[:] = 0
        self.keyframes.note(self.residual, raw)
        self.step = self.shake.removed(raw)
        self.position = self.leak * self.position + self.step

    def unsettle(self) -> None:
        """The scene is changing, so its past is no reference."""
        self._settled = min(self._settled, 1)

    def forget(self) -> None:
        self.position[:] = 0
        self.shake.forget()

    def in_pixels(self, whitened: Floats, floor: float = 0) -> Floats:
        """Shifts in working pixels. Those along a texture weaker than `floor` shrink away."""
        (a, b), (_, d) = self.root
        a, d = a + floor, d + floor
        return applied(np.array([[d, -b], [-b, a]]) / (a * d - b * b), whitened)

    def _refresh(self) -> None:
        xx, xy, yy, _, level = self.kernel.fields[2:7] * np.float32(1 / 256)
        self.texture, self.level = xx + yy, level / 4
        det = np.sqrt(np.maximum(xx * yy - xy * xy, DAMPING**2))
        self.root: Floats = np.array([[xx + det, xy], [xy, yy + det]]) / np.sqrt(xx + yy + 2 * det)
        self.shake.refresh(self.root, self.texture)
