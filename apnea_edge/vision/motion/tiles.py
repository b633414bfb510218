"""How each tile of the picture moves, once the camera's own shake is taken out.

Shifts are whitened: multiplied by the square root of the tile's texture. Noise is then the same
size in every tile and direction, and a tile with nothing to track reads as noise, not as motion.
"""

import numpy as np

from ...frames.sizes import check_size
from ...kernels import TileShift
from ...settings.profiles import Profile
from ...signals import TICK_HZ, Floats, Pixels
from .. import grid
from .bands import Bands
from .edges import Edges
from .fine import FineShift
from .focus import Focus
from .keyframes import Keyframes
from .matrices import applied, square_root, without_grain
from .shake import Shake

MAX_WORKING_PIXELS = 140_000
REFRESH_TICKS = 5  # textures and weights change slowly
EDGE_TICKS = 20
WARM_TICKS = 2
UNCHANGED = 0.5  # a residual that no sensor's noise is as small as


def bin_for(shape: tuple[int, ...]) -> int:
    """How many pixels, each way, make one of the working picture."""
    return next((n for n in (1, 2) if shape[0] * shape[1] <= n * n * MAX_WORKING_PIXELS), 4)


class TileMotion:
    def __init__(self, shape: tuple[int, ...], profile: Profile) -> None:
        check_size(shape)
        self.bin = bin_for(shape)
        self.kernel = TileShift(shape, self.bin)
        self.shape = self.kernel.fields.shape[1:]
        self.leak = float(np.exp(-4 / (profile.longest_breath_s * TICK_HZ)))
        self.step: Floats = np.zeros((2, *self.shape), np.float32)
        self.position: Floats = np.zeros_like(self.step)  # steps summed, with a leak
        self.fine_step = np.zeros_like(self.step)  # the same, read finely wherever it is small
        self.residual = np.zeros_like(self.step[0])  # squared change that is no shift and no light
        self.shake, self._bands, self._focus = Shake(self.shape, self.leak), Bands(), Focus()
        self.redrawn = False  # the codec drew the last picture afresh, so its step is unknown
        self._keyframes, self._edges = Keyframes(), Edges(self.picture.shape)
        self._fine, self._grain = FineShift(self.kernel.fine, self._edges), 0.0
        self.held = 0.0  # the share of the tiles that a codec leaves as they were
        self._ticks = self._settled = 0

    @property
    def picture(self) -> Pixels:
        return self.kernel.picture

    @property
    def unsteady_px(self) -> float:
        """The noise that shake, bands and blur may still leave in a measurement."""
        return self.shake.unsteady_px + self._bands.unsteady_px + self._focus.unsteady_px

    def add(self, pixels: Pixels) -> None:
        self.kernel.fine.add(pixels)

    def measure(self, keyframe: bool = False) -> None:
        self.kernel.take()
        self._bands.level(*self.kernel.gathered)
        self.kernel.measure()
        self.residual = self.kernel.fields[5] * np.float32(1 / 256)
        if self._ticks % REFRESH_TICKS == 0 or self._settled < 4:
            self._refresh()
            self.held += 0.1 * (float(np.mean(self.residual < UNCHANGED)) - self.held)
        # A running mean at first, so that a new scene soon has a clean reference.
        self.kernel.blend(min((self._settled + 1).bit_length() - 1, 4))
        self._ticks, self._settled = self._ticks + 1, self._settled + 1

        raw = applied(self.root, self.kernel.fields[:2] * np.float32(1 / 65536))
        warm = self._ticks > WARM_TICKS  # until then the reference shares the pictures' noise
        self.redrawn = warm and self._keyframes.is_redrawn(self.residual, keyframe)
        self._focus.look(self.picture, self.redrawn or not warm)
        if self.redrawn or not warm:
            raw[:] = 0
        self.step = self.shake.removed(raw)
        self.position = self.leak * self.position + self.step
        self._fine.measure(self.kernel.fields[6 if self._ticks == 1 else 7])  # a level, then steps
        self.fine_step = self.step
        if not self.redrawn:
            self.fine_step = self._fine.refined(self.step, self.shake.last)

    def coast(self) -> None:
        """A tick passes with no frame."""
        self.redrawn = False

    def unsettle(self) -> None:
        """The scene is changing, so its past is no reference."""
        self._settled = min(self._settled, 1)
        self._fine.forget()

    def forget(self) -> None:
        """A movement is over, and where it took the tiles is no swing."""
        self.position[:] = 0
        self._fine.forget()
        self.shake.forget()

    def in_pixels(self, whitened: Floats, floor: float) -> Floats:
        """Fine steps in working pixels. Those along a texture weaker than `floor` shrink away."""
        (a, b), (_, d) = self.response
        a, d = a + floor, d + floor
        return applied(np.array([[d, -b], [-b, a]]) / (a * d - b * b), whitened)

    def _refresh(self) -> None:
        xx, xy, yy, _, level = self.kernel.fields[2:7] * np.float32(1 / 256)
        self.texture, self.level = xx + yy, level / 4
        self.root = square_root(xx, xy, yy)
        self.shake.refresh(self.root, self.texture)
        if self._ticks % EDGE_TICKS == 0:
            self._edges.look(self.kernel.steady_picture, self.shape)
            self._grain = self._edges.grain(self.texture)
            self._focus.choose(self.texture)
        coarse = without_grain(self.root, self._grain)
        stray = grid.blurred(self.shake.shaken_energy) - 3 * self.shake.noise
        swing = 2 * stray / grid.blurred(self.texture)
        response = self._fine.weigh(swing, self._bands.are_gone, coarse)
        self.response: Floats = response.astype(np.float32)  # or the whole search is in doubles
