"""Is it the sleeper? Weighs the signs that tell a chest from other things that move in rhythm.

The answer is the logarithm of the odds. `python -m tools.train sleeper` fits the weights.
"""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...settings.profiles import ProfileName
from ...signals import Floats, Mask
from .. import grid
from ..cycles import Cycles
from .search import Patch

SUREST = 2.5  # in log odds: the locator has been surer than this, and wrong
HALF_PLAIN = 20  # in evidence: with so little, half of a patch's roughness is put down to noise
AT_THE_EDGE = 0.9  # the most of `from_outside` that the locator's word excuses
BARE = 0.2  # with less of a chance from the locator, a tile holds no body
WEIGHTS = Path(__file__).with_name("sleeper.json")


class Signs(NamedTuple):
    """Each is the larger, the more it speaks for a chest or against one. A change of 1 is plain."""

    # For
    body: float  # the locator sees a sleeper's body where the wave is read
    within_body: float  # and wherever else it moves things
    evidence: float  # that there is a wave at all
    repeats: float
    # Against
    body_elsewhere: float
    off_body: float  # how much moves where the locator sees none
    few_cycles: float
    uneven_periods: float
    uneven_depths: float
    clockwork: float  # living breath is never quite regular
    clutter: float  # a flame or a leaf does much else beside the rhythm
    discord: float  # and so do its neighbours, above all if it is a scrap of something larger
    flutter: float  # a machine shakes faster than any chest
    change: float  # a shadow changes the picture more than its shift explains
    restless: float  # a sleeper's place is seldom disturbed
    rough: float  # and its parts do not keep together
    rigid: float  # a chest swells, while a toy or an arm moves as a whole
    abrupt: float  # and its motion fades away, while a toy's ends at its outline
    lumpy: float  # and is greatest in the middle, while cloth or leaves move here and there
    long: float
    from_outside: float  # it is joined to the frame's edge, or to a visitor
    far_moving: float
    small: float
    slow: float  # an adult's hand or a curtain is slower than most infants


FOR = Signs._fields[: Signs._fields.index("body_elsewhere")]
# These tell of one stretch of the wave, and all the others of the thing that makes it.
OF_THE_WAVE = "evidence", "repeats", "few_cycles", "uneven_periods", "uneven_depths", "clockwork"


class Surroundings(NamedTuple):
    """Maps with one element a tile."""

    body: Floats  # the locator's
    outside: Mask  # what leads out of the crib
    flutter: Floats  # the two of `Flutter`
    unrest: Floats  # the share of the time for which it is disturbed


def signs_of(patch: Patch, cycles: Cycles, around: Surroundings, longest_s: float) -> Signs:
    body, outside, flutter_maps, unrest = around
    sizes = np.hypot(*patch.shifts) * patch.tiles
    extent = np.minimum(sizes, 0.5) / np.minimum(sizes, 0.5).sum()
    here, area = float(np.vdot(patch.weight, body)), float(patch.tiles.mean())
    within, moving = float(np.vdot(extent, body)), np.minimum(2 * sizes, 1)
    # An infant may lie at the edge, but a map that shows a body everywhere does not say so.
    excuse = AT_THE_EDGE * max(within - float(body.mean()), 0)
    ways, covariance = _spread(extent)
    plain = patch.evidence / (patch.evidence + HALF_PLAIN)
    unsure = 1 / cycles.strokes  # a few cycles can be even by luck
    uneven = float(np.minimum(cycles.periods_off, 0.5).mean())
    energy = cycles.rhythm.depth**2 * float(np.vdot(patch.weight, (patch.pattern**2).sum(axis=0)))
    flutter, change = np.tensordot(flutter_maps, patch.weight) / energy
    return Signs(
        body=_logit(here),
        within_body=_logit(within),
        evidence=np.log(np.clip(patch.evidence, 1, 1000)),
        repeats=3 * min(cycles.repeats, 0.6),
        body_elsewhere=2 * (float(body.max()) - here),
        off_body=np.log1p(float(moving[body < BARE].sum()) / 5),
        few_cycles=3 * _beyond(7 / cycles.strokes),
        uneven_periods=8 * max(uneven + 0.4 * unsure, 0.1),
        uneven_depths=5 * max(float(cycles.depths_off.mean()) + unsure, 0.2),
        clockwork=_beyond(0.025 / (uneven + 0.002)) * (1 - 4 * unsure),
        clutter=np.log(max(patch.clutter, 0) + 0.05),
        discord=-np.log(1.05 - patch.discord),
        flutter=_beyond(flutter / 0.1) / 2,
        change=_beyond(change / 0.3) / 2,
        restless=3 * float(unrest[grid.grown(patch.tiles)].mean()) ** 0.5,
        rough=3 * max(patch.roughness, 0) * plain,
        rigid=_beyond(0.15 / (_bend(patch, extent) + 0.01)),
        abrupt=2 * _beyond(0.65 / patch.softness),
        lumpy=2 * (1 - _likeness_to_a_bell(sizes, ways, covariance)),
        long=_beyond(_elongation(covariance) / 1.8),
        from_outside=np.log1p(float(moving[outside].sum())) * (1 - excuse),
        far_moving=_beyond(cycles.rhythm.depth / patch.tiles.sum() ** 0.5 / 0.05),
        slow=4 * _beyond(cycles.rhythm.period_s / (0.7 * longest_s)),
        small=_beyond(0.03 / area),
    )


def log_odds(signs: Signs, profile: ProfileName) -> float:
    weights = _weights()[profile]
    return weights["bias"] + sum(weights[name] * sign for name, sign in signs._asdict().items())


@cache
def _weights() -> dict[str, dict[str, float]]:
    return dict(json.loads(WEIGHTS.read_text()))


def _logit(probability: float) -> float:
    return min(float(np.log((probability + 0.02) / (1.02 - probability))), SUREST)


def _beyond(ratio: float) -> float:
    return float(np.log(max(ratio, 1)))


def _spread(extent: Floats) -> tuple[Floats, Floats]:
    """The way from a patch's centre to each tile, and its covariance."""
    places, weights = np.indices(extent.shape).reshape(2, -1), extent.ravel()
    ways = places - (places @ weights)[:, None]
    return ways, (ways * weights) @ ways.T + 0.25 * np.eye(2)


def _elongation(covariance: Floats) -> float:
    least, most = np.linalg.eigvalsh(covariance)
    return float(np.sqrt(most / least))


def _likeness_to_a_bell(sizes: Floats, ways: Floats, covariance: Floats) -> float:
    """A correlation, over the patch's tiles."""
    inside = sizes.ravel() > 0
    bell = np.exp(-(ways * np.linalg.solve(covariance, ways)).sum(axis=0) / 2)
    a, b = (each[inside] - each[inside].mean() for each in (bell, sizes.ravel()))
    return float(a @ b / (np.linalg.norm(a) * np.linalg.norm(b) + 1e-9))


def _bend(patch: Patch, extent: Floats) -> float:
    """The share of the motion that no sliding, turning or shearing of the whole explains."""
    scale = np.sqrt(extent[patch.tiles])[:, None]
    shifts = patch.shifts[:, patch.tiles].T * scale
    planes = (
        np.column_stack([*grid.places(extent.shape)[:, patch.tiles], np.ones(len(scale))]) * scale
    )
    left = shifts - planes @ np.linalg.lstsq(planes, shifts)[0]
    return float((left**2).sum() / (shifts**2).sum())
