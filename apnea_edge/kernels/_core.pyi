import numpy as np
from numpy.typing import NDArray

TILE: int
TEMPLATE_DELTA: int

def vector_path() -> str:
    """The path that kernels take unless made with `plain=True`: neon, avx2 or plain."""

def fine_bin(bin: int) -> int:
    """Frames are summed in this bin, for twice the detail of a picture with the given one."""

class Plim:
    """Wang's impression, activity map and breathing template (Eqs. 3 to 9)."""

    impression: NDArray[np.uint8]
    active: NDArray[np.uint8]
    credit: NDArray[np.uint8]  # the template is where this exceeds TEMPLATE_DELTA

    def __init__(
        self,
        first: NDArray[np.uint8],
        *,
        alpha: int = 10,
        two_sided: bool = False,
        plain: bool = False,
    ) -> None: ...
    def update(self, pixels: NDArray[np.uint8], step: int = 1) -> int:
        """Take a frame, and return the activity level."""

    def learn(self, decay: int) -> int:
        """Add the activity map to the template, and return the template's size."""

class EdgeCentroid:
    """Jayatilaka's edge chain (Eqs. 2 to 14)."""

    map: NDArray[np.uint8]

    def __init__(self, shape: tuple[int, ...], *, plain: bool = False) -> None: ...
    def locate(
        self, pixels: NDArray[np.uint8], box: tuple[int, int, int, int] | None = None
    ) -> tuple[float, float]:
        """The x and y of the edges' centroid within (left, top, right, bottom)."""

    @property
    def thresholds(self) -> tuple[float, float]: ...

class Axis:
    """Jayatilaka's subspace filter (Eqs. 15 to 23)."""

    def project(self, vx: float, vy: float) -> float: ...

class TileShift:
    """Makes small pictures of summed frames, and measures how each tile moves between them."""

    fields: NDArray[np.int32]  # one plane for each field in kernels.h
    fine: TileMatch  # of the same tiles, in the fine bin. Frames are added there.

    def __init__(self, shape: tuple[int, ...], bin: int, *, plain: bool = False) -> None: ...
    @property
    def gathered(self) -> tuple[NDArray[np.uint16], int]:
        """The sums for the next picture, which may be changed, and the sum that is white."""

    @property
    def picture(self) -> NDArray[np.int16]:
        """The latest picture, in sixteenths of a grey level."""

    @property
    def steady_picture(self) -> NDArray[np.int16]:
        """The reference, a running mean of the pictures, in 128ths of a grey level."""

    def take(self) -> None:
        """Make the next picture of the frames that `fine` has summed."""

    def measure(self) -> None:
        """Finish the picture, and fill `fields` with its change from the one before."""

    def blend(self, shift: int) -> None:
        """Move the reference toward the latest picture by 2**-shift of the gap."""

class TileMatch:
    """Sums frames, and multiplies each tile of the sums by two filters."""

    sums: NDArray[np.uint16]
    summed: int  # the samples in each sum, which are at most 64
    filters: NDArray[np.int16]  # (row, column, 2, y, x), for the caller to fill: see kernels.h
    side: int  # of a tile
    top: int  # of the first tile
    left: int

    def __init__(
        self,
        shape: tuple[int, ...],
        bin: int,
        side: int,
        corner: tuple[int, ...],
        grid: tuple[int, ...],
        *,
        plain: bool = False,
    ) -> None: ...
    def add(self, pixels: NDArray[np.uint8]) -> None: ...
    def match(self) -> NDArray[np.int32]:
        """One plane of tiles for each filter."""

    def clear(self) -> None: ...
