"""Keeps track of what else moves in rhythm while the sleeper breathes."""

import numpy as np

from ...signals import Floats, Mask
from .. import grid
from .finder import Candidate
from .search import SURE_EVIDENCE, Patch

IN_STEP = 0.6  # the correlation from which two waves are one
FADING = 0.85  # at each review
LEAVING = 0.99  # at each search that finds nothing where a second sleeper was
DOUBT = 4  # in log odds, for a place where something else has long been moving
SLEEPER_ODDS, SLEEPER_BODY = 2, 0  # the least log odds of a second one


class Rivals:
    def __init__(self, shape: tuple[int, ...]) -> None:
        self._seen: Floats = np.zeros(shape, np.float32)  # from 0 to 1
        self._bodies = np.zeros_like(self._seen)  # the same, for what may be another sleeper
        self._sleepers = 0  # rises with each review that finds a second one, and falls otherwise
        self.two_sleepers = False

    def turn(self, rows: int, columns: int) -> None:
        self._seen = np.roll(self._seen, (rows, columns), (0, 1))
        self._bodies = np.roll(self._bodies, (rows, columns), (0, 1))

    def doubt(self, patch: Patch) -> float:
        return DOUBT * float(np.vdot(patch.weight, self._seen))

    def is_known(self, patch: Patch) -> bool:
        """It may be the twin, so no odds make it the sleeper who was watched."""
        return bool(np.vdot(patch.weight, self._bodies) > 0.5)

    def miss(self, searched: Mask, found: list[Candidate]) -> None:
        """A twin who has long gone must not keep the infant from being found in its place."""
        for each in found:
            searched = searched & ~grid.grown(each.patch.tiles, 2)
        self._bodies[searched] *= LEAVING

    def note(
        self, chest: Patch, steps: Floats, found: list[Candidate], body: Floats
    ) -> list[Candidate]:
        """Take all that a review found, and return those that do not move with the chest."""
        strokes = _strokes(chest.wave(steps))
        rivals = [
            each
            for each in found
            if abs(np.corrcoef(strokes, _strokes(each.patch.wave(steps)))[0, 1]) < IN_STEP
        ]
        near = grid.grown(chest.tiles)
        apart = [each for each in rivals if each.patch.weight[near].sum() < 0.3]
        self._seen *= FADING
        for each in (each for each in apart if each.cycles.ongoing):
            tiles = each.patch.tiles & ~near
            self._seen[tiles] += (1 - self._seen[tiles]) / 2
        second = [each for each in apart if _is_a_sleeper(each, chest)]
        self._sleepers = int(np.clip(self._sleepers + (3 if second else -1), 0, 12))
        self.two_sleepers = self._sleepers > (0 if self.two_sleepers else 4)
        self._bodies *= FADING
        for each in elsewhere(chest, apart, body) + (second if self.two_sleepers else []):
            if each.odds > 0 and each.signs.body > SLEEPER_BODY:
                self._bodies[grid.grown(each.patch.tiles) & ~near] = 1
        return rivals


def elsewhere(chest: Patch, found: list[Candidate], body: Floats) -> list[Candidate]:
    """Those that are no part of the same body, as an abdomen or a limb is."""
    own = grid.touching((body > 0.5) | chest.tiles, chest.tiles)
    return [each for each in found if _is_far(each, chest) and each.patch.weight[own].sum() < 0.3]


def _is_a_sleeper(found: Candidate, chest: Patch) -> bool:
    likely = found.odds > SLEEPER_ODDS and found.signs.body > SLEEPER_BODY
    return likely and found.patch.evidence > SURE_EVIDENCE and _is_far(found, chest)


def _is_far(found: Candidate, chest: Patch) -> bool:
    """By more than the chest's own width."""
    way = (np.indices(chest.tiles.shape) * (found.patch.weight - chest.weight)).sum(axis=(1, 2))
    return bool(np.hypot(*way) > np.count_nonzero(chest.tiles) ** 0.5)


def _strokes(wave: Floats) -> Floats:
    """Changes over half a second, which leave out drift."""
    return np.asarray(wave[5:] - wave[:-5])
