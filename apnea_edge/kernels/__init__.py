"""Private. The fixed-point C core; `_core.pyi` documents it."""

from ._core import TEMPLATE_DELTA, TILE, Axis, EdgeCentroid, Plim, TileShift, vector_path

__all__ = ["TEMPLATE_DELTA", "TILE", "Axis", "EdgeCentroid", "Plim", "TileShift", "vector_path"]
