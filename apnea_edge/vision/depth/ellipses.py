"""The dual ellipse model (Yang et al., III.A): chest and abdomen, in section, seen head-on."""

import cv2
import numpy as np

from ...settings.schema import DepthSettings
from ...signals import Floats, Mask, Pixels
from .. import grid
from .projection import bed, rays
from .section import Section
from .surface import Surface

HEIGHTS_MM = (20, 500)  # of a chest above its bed
PLACES, THICKNESS = (0.72, 0.28), 0.3  # of the slices, as shares of the length that breathes
MIN_POINTS, MAX_POINTS = 20, 3000  # in a slice
BODY_PIXELS = 15_000  # enough to find the bed and the body's axis


class DualEllipse:
    def __init__(self, chest: Section, abdomen: Section) -> None:
        self._sections, self._common_mm = (chest, abdomen), 0.0
        self._girth = (chest.rest.sum() + abdomen.rest.sum()) / 2

    def follow(self, filled: Pixels, common: float) -> Floats:
        """The chest's half width and half height, then the abdomen's, in millimetres."""
        self._common_mm += common
        return np.concatenate([each.radii(filled, self._common_mm) for each in self._sections])

    def efforts(self, radii: Floats) -> tuple[float, float]:
        """Each section's area over the girth, which moves as its surface does, in millimetres."""
        chest, abdomen = radii.reshape(2, 2).prod(axis=1) / self._girth
        return float(chest), float(abdomen)


def dual_ellipse(active: Mask, surface: Surface, settings: DepthSettings) -> DualEllipse | None:
    """Slice the body on which these tiles breathe. None, unless it is a mound on a bed."""
    filled = surface.filled
    skip = max(1, round((filled.size / BODY_PIXELS) ** 0.5))
    rows, columns = np.indices(filled.shape)[:, ::skip, ::skip]

    def sights(rows: Pixels, columns: Pixels) -> Floats:
        return rays(rows * surface.stride, columns * surface.stride, surface.frame_shape, settings)

    points, read = sights(rows, columns) * filled[::skip, ::skip, None], filled[::skip, ::skip] > 0
    active = active[rows // surface.tile, columns // surface.tile] & read
    if active.sum() < MIN_POINTS:
        return None
    middle = np.median(points[active], axis=0)
    points -= middle
    apart = np.linalg.norm(points, axis=-1)
    radius = 1.5 * grid.middle(apart[active])
    near = points[read & (apart < 5 * radius)] + middle
    plane = bed(near[:: len(near) // 600 + 1], middle, HEIGHTS_MM, settings.tilt_deg)
    if plane is None:
        return None
    up, offset = plane
    top = float(middle @ up + offset)
    height = points @ up + top
    body = _part_with(read & (height > 0.3 * top) & (apart < 4 * radius), active)
    torso = body & active & (height > 0.5 * top)
    if torso.sum() < MIN_POINTS:
        return None
    headward = _headward(points[body], height[body], up, radius)
    head_on = np.array([np.cross(up, headward), up, headward])
    origin = np.array([0, top, 0]) - head_on @ middle
    low, high = np.quantile(points[torso] @ headward, [0.03, 0.97])
    width = 1.2 * np.quantile(abs(points[torso] @ head_on[0]), 0.97)

    # The slices take every pixel: the more points, the less noise.
    fine = body.repeat(skip, 0).repeat(skip, 1)[: filled.shape[0], : filled.shape[1]]
    pixels = np.flatnonzero(fine & (filled > 0))
    view = head_on @ sights(*np.divmod(pixels, filled.shape[1])).T
    across, height, along = view * filled.flat[pixels] + origin[:, None]
    sections = []
    for place in PLACES:
        inside = abs(along - low - place * (high - low)) < THICKNESS / 2 * (high - low)
        chosen = np.flatnonzero(inside & (height > 0.65 * top) & (abs(across) < width))
        if len(chosen) < MIN_POINTS:
            return None
        chosen = chosen[:: len(chosen) // MAX_POINTS + 1]
        sections.append(Section(pixels[chosen], view[:2, chosen], origin[:2], filled))
    return DualEllipse(*sections)


def _part_with(mask: Mask, seeds: Mask) -> Mask:
    parts = np.asarray(cv2.connectedComponents(mask.view(np.uint8))[1], np.intp)
    return np.asarray(mask & (parts == np.bincount(parts[seeds & mask], minlength=1).argmax()))


def _headward(body: Floats, height: Floats, up: Floats, radius: float) -> Floats:
    """The body's long axis, toward the end that stands higher: a head is thicker than legs."""
    flat = body - np.outer(body @ up, up)
    axis: Floats = np.linalg.eigh(np.cov(flat.T, aweights=height**2))[1][:, -1]
    ahead, behind = (np.sum(height[side * flat @ axis > radius] ** 3) for side in (1, -1))
    return axis if ahead >= behind else -axis
