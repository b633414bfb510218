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
from ._blocks import BLOCK, mismatches, predict
from .motion_graph import MotionGraph

Vectors = NDArray[np.intp]  # block, then down and right, in pixels

SEARCH_PX = 3
MU = 0.2  # fidelity to the reading
LAMBDA = 0.5  # smoothness of motion, in units of a still block's mismatch
CLEARLY = 0.7  # a vector other than zero must cut the mismatch to this share
ROUNDS = 3
STAY_FRAMES, FILL_FRAMES = 5, 10  # until a leap is believed, and until a hole is
_SHIFTS = np.argwhere(np.ones((2 * SEARCH_PX + 1,) * 2)) - SEARCH_PX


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

    def picture(self) -> Pixels:
        return np.rint(self._clean[: self.shape[0], : self.shape[1]]).astype(np.uint16)

    def add(self, pixels: Pixels) -> None:
        seen = _padded(pixels)
        before = np.pad(self._clean, SEARCH_PX, "edge")
        every = np.broadcast_to(_SHIFTS[:, None], (len(_SHIFTS), *self._motion.shape))
        motion = _SHIFTS[_costs(seen, before, every).argmin(axis=0)]  # plain matching, to start
        for _ in range(ROUNDS):
            clean, agreed = self._blend(seen, motion)
            if not motion.any():
                break
            smoother = self._smoothed(motion, clean, before)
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

    def _blend(self, seen: Floats, motion: Vectors) -> tuple[Floats, Mask]:
        """The best pixels for this motion (Eqs. 7 to 9), and which readings agree with it."""
        predicted, agreed, errors, shares = predict(seen, self._clean, motion, LEAP_MM)
        rises = self._graph.smoothed(errors, shares).reshape(self._blocks).astype(np.float32)
        rise = cv2.resize(rises, seen.shape[::-1], interpolation=cv2.INTER_CUBIC)
        np.add(predicted, rise, out=predicted, where=predicted > 0)
        epsilon = 1 / (1 + MU)
        cv2.accumulateWeighted(seen, predicted, 1 - epsilon, mask=agreed.view(np.uint8))
        return predicted, agreed

    def _smoothed(self, motion: Vectors, clean: Floats, before: Floats) -> Vectors:
        """Take each part of the smoothest field (Eq. 13) that lowers the objective (Eq. 10)."""
        laplacian, pull = self._graph.prior(motion, self._motion)
        proposed = np.rint(laplacian.solve(pull))
        proposed = np.clip(proposed, -SEARCH_PX, SEARCH_PX).astype(np.intp)
        still, now, then = _costs(clean, before, np.array([0 * motion, motion, proposed]))
        weight, gain = LAMBDA * np.median(still), now - then
        motion = motion.copy()
        # Blocks of one colour are no neighbours, so they can all be tried at once.
        for colour in (self._graph.black, ~self._graph.black) * 2:
            change = proposed - motion
            slope = 2 * (laplacian.times(motion) - pull) + laplacian.band[0, :, None] * change
            better = colour & (weight * (slope * change).sum(axis=1) < gain)
            motion[better] = proposed[better]
        return motion


def _costs(target: Floats, before: Floats, shifts: Vectors) -> Floats:
    """The first term of Eq. 6, for each trial and block, less its change of depth."""
    costs = mismatches(target, before, shifts, LEAP_MM) + 0.01
    costs[(shifts[..., 0] == 0) & (shifts[..., 1] == 0)] *= CLEARLY
    return costs


def _padded(pixels: Pixels) -> Floats:
    return np.pad(pixels, [(0, -side % BLOCK) for side in pixels.shape]).astype(np.float32)
