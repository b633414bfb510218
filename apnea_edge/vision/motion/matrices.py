"""Each tile has a symmetric 2×2 matrix, which turns its shift in pixels into what it reads."""

import numpy as np

from ...signals import Floats

DAMPING = 0.25  # added to each texture, so that a blank tile reads as still


def square_root(xx: Floats, xy: Floats, yy: Floats) -> Floats:
    det = np.sqrt(np.maximum(xx * yy - xy * xy, DAMPING**2))
    return np.asarray(np.array([[xx + det, xy], [xy, yy + det]]) / np.sqrt(xx + yy + 2 * det))


def applied(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray(matrices[0] * vectors[0] + matrices[1] * vectors[1])


def texture_of(root: Floats) -> Floats:
    return np.asarray(np.einsum("abij,abij->ij", root, root))


def without_grain(root: Floats, grain: float) -> Floats:
    """What each tile reads for a shift of one pixel. Texture that is only grain does not move."""
    return np.asarray(root * np.maximum(1 - grain / texture_of(root), 0))
