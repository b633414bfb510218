"""Graph temporal denoising (Yang et al., IV): block motion and pixels are optimised in turn.

Each pixel ends as a blend of its reading and of where its block's motion says it was (Eq. 8). A
vector here has a third part, in depth. Without it the blend is a low-pass that eats breathing.
"""

from collections.abc import Iterable, Iterator

import cv2
import numpy as np
from numpy.typing import NDArray

from ...signals import Floats, Frame, Mask, Pixels
from ...vision.depth.surface import LEAP_MM
from .motion_graph import BLOCK, MotionGraph

Vectors = NDArray[np.intp]  # block, then down and right, in pixels

SEARCH_PX = 3
MU = 0.2  # fidelity to the reading
LAMBDA = 0.5  # smoothness of motion, in units of a still block's mismatch
CLEARLY = 0.7  # a vector other than zero must cut the mismatch to this share
ROUNDS = 3
STAY_FRAMES, FILL_FRAMES = 5, 10  # until a leap is believed, and until a hole is
_SIDE = 2 * SEARCH_PX + 1
_SHIFTS = np.argwhere(np.ones((_SIDE, _SIDE))) - SEARCH_PX
_ZERO = len(_SHIFTS) // 2


def denoised(frames: Iterable[Frame]) -> Iterator[Frame]:
    denoiser, before = None, np.empty(0)
    for t, pixels, _ in frames:
        if denoiser is None or before.shape != pixels.shape:
            denoiser = Denoiser(pixels)
        elif not np.array_equal(pixels, before):  # a frozen stream must still look frozen
            denoiser.add(pixels)
        before = pixels
        yield Frame(t, denoiser.picture())


class Denoiser:
    def __init__(self, first: Pixels) -> None:
        self.shape = first.shape
        self._clean = _padded(first)
        self._blocks = (len(self._clean) // BLOCK, self._clean.shape[1] // BLOCK)
        self._graph = MotionGraph(self._blocks)
        self._motion: Vectors = np.zeros((self._blocks[0] * self._blocks[1], 2), np.intp)
        self._unconfirmed = np.zeros(self._clean.shape, np.uint8)  # frames in a row
        self._rows, self._columns = np.indices(self._clean.shape, np.float32)

    def picture(self) -> Pixels:
        return np.rint(self._clean[: self.shape[0], : self.shape[1]]).astype(np.uint16)

    def add(self, pixels: Pixels) -> None:
        seen = _padded(pixels)
        costs = self._mismatches(seen)
        motion = _SHIFTS[costs.argmin(axis=0)]  # ordinary block matching, to start with
        for _ in range(ROUNDS):
            clean, agreed = self._blend(seen, motion)
            if not motion.any():
                break
            smoother = self._smoothed(motion, self._mismatches(clean))
            if np.array_equal(smoother, motion):
                break
            motion = smoother
        else:
            clean, agreed = self._blend(seen, motion)
        # Blending across an edge would blur it, so a leap or a hole is held off until it stays.
        self._unconfirmed = np.minimum(self._unconfirmed + 1, FILL_FRAMES) * ~agreed
        waited = self._unconfirmed >= np.where(seen > 0, STAY_FRAMES, FILL_FRAMES)
        self._clean, self._motion = np.where(waited, seen, clean), motion
        self._unconfirmed[waited] = 0

    def _per_block(self, image: Floats) -> Floats:
        means = cv2.resize(image, self._blocks[::-1], interpolation=cv2.INTER_AREA)
        return np.asarray(means, np.float32).ravel()

    def _per_pixel(self, values: Floats, interpolation: int = cv2.INTER_NEAREST) -> Floats:
        blocks = values.reshape(self._blocks).astype(np.float32)
        return np.asarray(cv2.resize(blocks, self._clean.shape[::-1], interpolation=interpolation))

    def _mismatches(self, target: Floats) -> Floats:
        """The first term of Eq. 6, for each shift and block, less its change of depth."""
        before, (height, width) = np.pad(self._clean, SEARCH_PX, "edge"), target.shape
        read, costs = target > 0, []
        for down, right in _SHIFTS + SEARCH_PX:
            shifted = before[down : down + height, right : right + width]
            error = np.clip(target - shifted, -LEAP_MM, LEAP_MM) * (read & (shifted > 0))
            costs.append(self._per_block(error * error) - self._per_block(error) ** 2)
        mismatches = np.array(costs) + 0.01
        mismatches[_ZERO] *= CLEARLY
        return mismatches

    def _blend(self, seen: Floats, motion: Vectors) -> tuple[Floats, Mask]:
        """The best pixels for this motion (Eqs. 7 to 9), and which readings agree with it."""
        predicted = self._clean
        if motion.any():
            down, right = map(self._per_pixel, motion.T)
            across, along = self._columns + right, self._rows + down
            moved = cv2.remap(predicted, across, along, cv2.INTER_NEAREST)
            # A block may hold two surfaces, of which one stands still.
            goes_along = (abs(seen - moved) < LEAP_MM) & (seen > 0) & (moved > 0)
            predicted = np.where(goes_along, moved, predicted)
        error = seen - predicted
        agreed = (abs(error) < LEAP_MM) & (seen > 0) & (predicted > 0)
        error *= agreed
        shares = self._per_block(agreed.astype(np.float32))
        rise = self._graph.smoothed(self._per_block(error), shares)
        rise = self._per_pixel(rise, cv2.INTER_CUBIC) * (predicted > 0)
        epsilon = 1 / (1 + MU)
        return predicted + rise + (1 - epsilon) * (error - rise) * agreed, agreed

    def _smoothed(self, motion: Vectors, costs: Floats) -> Vectors:
        """Take each part of the smoothest field (Eq. 13) that lowers the objective (Eq. 10)."""
        laplacian, pull = self._graph.prior(motion, self._motion)
        proposed = np.rint(self._graph.smoothest(laplacian, pull))
        proposed = np.clip(proposed, -SEARCH_PX, SEARCH_PX).astype(np.intp)
        weight, blocks = LAMBDA * np.median(costs[_ZERO]), np.arange(len(motion))
        gain = costs[_index(motion), blocks] - costs[_index(proposed), blocks]
        motion = motion.copy()
        # Blocks of one colour are no neighbours, so they can all be tried at once.
        for colour in (self._graph.black, ~self._graph.black) * 2:
            change = proposed - motion
            slope = 2 * (laplacian @ motion - pull) + laplacian.diagonal()[:, None] * change
            better = colour & (weight * (slope * change).sum(axis=1) < gain)
            motion[better] = proposed[better]
        return motion


def _index(motion: Vectors) -> Vectors:
    return np.asarray(_ZERO + motion[:, 0] * _SIDE + motion[:, 1])


def _padded(pixels: Pixels) -> Floats:
    return np.pad(pixels, [(0, -side % BLOCK) for side in pixels.shape]).astype(np.float32)
