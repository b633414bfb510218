"""The sizes of frame that the detector takes."""

from functools import lru_cache
from math import ceil

from ..errors import InputError

MIN_SIDES, MAX_SIDES = (120, 160), (1088, 1920)  # the shorter side, and the longer
MIN_SIDE, MAX_SIDE = 48, 2048  # of a depth frame
LARGEST_SIDES = (3072, 4096)  # of a picture that is shrunk to fit
MAX_PIXELS = 4096 * 4096  # the decoder refuses more, before it allocates


@lru_cache(8)  # it is asked for every frame
def shrinkage(shape: tuple[int, ...]) -> int:
    """How many times smaller the detector needs a picture to be."""
    sides = sorted(shape)
    times = max(ceil(side / most) for side, most in zip(sides, MAX_SIDES, strict=True))
    for low, side, high in zip(MIN_SIDES, sides, LARGEST_SIDES, strict=True):
        if not low <= side <= high:
            raise InputError(f"frames of {shape[1]}×{shape[0]} are outside 160×120 to 4096×3072")
        if side // times < low:
            raise InputError(f"frames of {shape[1]}×{shape[0]} are too narrow to shrink to 1080p")
    return times


def check_size(shape: tuple[int, ...]) -> None:
    sides = sorted(shape)
    if not all(
        low <= side <= high for low, side, high in zip(MIN_SIDES, sides, MAX_SIDES, strict=True)
    ):
        raise InputError(f"frames of {shape[1]}×{shape[0]} are outside 160×120 to 1920×1088")


def check_depth_size(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or min(shape) < MIN_SIDE or max(shape) > MAX_SIDE:
        size = "×".join(map(str, shape[::-1]))
        raise InputError(f"depth frames of {size} are outside {MIN_SIDE} to {MAX_SIDE} px a side")
