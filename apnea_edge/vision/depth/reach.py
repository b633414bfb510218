"""The sizes, in millimetres, that tell a sleeper from other things."""

from typing import NamedTuple


class Reach(NamedTuple):
    deepest_mm: float  # a deeper rise and fall is no breath
    thickest_mm: float  # a body stands no higher above its bed
    turning_mm: float  # turning over brings a chest no nearer


REACHES = {"infant": Reach(20, 220, 80), "adult": Reach(45, 500, 200)}
