"""Pixels in; edges, activity and tile shifts out, from the C core. See `_core.pyi`."""

from ._core import (
    TEMPLATE_DELTA,
    TILE,
    Axis,
    EdgeCentroid,
    Plim,
    TileMatch,
    TileShift,
    fine_bin,
    vector_path,
)

__all__ = [
    "TEMPLATE_DELTA",
    "TILE",
    "Axis",
    "EdgeCentroid",
    "Plim",
    "TileMatch",
    "TileShift",
    "fine_bin",
    "vector_path",
]
