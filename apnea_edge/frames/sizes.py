"""The sizes of frame that the detector takes."""

from ..errors import InputError

MIN_SIDES, MAX_SIDES = (120, 160), (1088, 1920)  # the shorter side, and the longer
MIN_SIDE, MAX_SIDE = 48, 2048  # of a depth frame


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
