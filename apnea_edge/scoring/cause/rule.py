"""Tells the cause of an apnea from the effort that is left in it, and that effort's phase.

The rule's weights are fitted by `python -m tools.train cause`, so far on simulation alone.
"""

from functools import cache
from importlib.resources import files
from math import ceil, hypot, log
from typing import Literal, NamedTuple

import msgspec
import numpy as np

from ...events import Cause
from ...settings.profiles import Profile
from ...signals import TICK_HZ, Floats
from .paradox import motion_of, period_of

WEIGHTS_FILE = "rule.json"
CONTEXT_S = 60  # before an apnea, in which to learn the usual breath
MARGIN = 0.25  # of a breath, left out at each end of an apnea
PART = 0.4  # of an apnea, that is its beginning or its end
FLOOR = 0.01  # of the usual effort: no body is stiller, however clean the picture
MAX_STILL = 0.15  # of the usual effort, in the still part of a mixed apnea
GROWTH = 2  # of effort, from that part to the rest
SURE = 0.7
MAX_NOISE = 0.08  # of the usual effort: stillness cannot be told from effort under more


class Features(NamedTuple):
    """Of one stretch. Sizes are logarithms of shares of the usual effort."""

    effort: float
    phase: float
    noise: float


class CauseRule(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    version: Literal[1]
    weights: Features
    bias: float

    def chance_of_effort(self, evidence: Features) -> float:
        return float(1 + np.tanh((np.dot(self.weights, evidence) + self.bias) / 2)) / 2

    def cause(self, stretches: list[Features]) -> Cause:
        if not stretches:
            return "unknown"
        whole, early, late = map(self.chance_of_effort, stretches)
        grew = stretches[1].effort < min(log(MAX_STILL), stretches[2].effort - log(GROWTH))
        if grew and early < 0.5 and late > SURE:
            return "mixed"
        if whole > SURE:
            return "obstructive"
        clear = stretches[0].noise < log(MAX_NOISE)
        return "central" if clear and whole < 1 - SURE and late < SURE else "unknown"


@cache
def shipped_rule() -> CauseRule:
    return msgspec.json.decode((files(__package__) / WEIGHTS_FILE).read_bytes(), type=CauseRule)


def cause_of(parts: Floats, start: float, end: float, profile: Profile) -> Cause:
    """The cause of the apnea between two times, in seconds from the first column of `parts`.

    `parts` has a row for the chest and one for the abdomen, or one for each wedge of the torso.
    It has a column a tick, NaN where unseen, and must hold some breathing before the apnea.
    """
    return shipped_rule().cause(features_of(parts, start, end, profile))


def features_of(parts: Floats, start: float, end: float, profile: Profile) -> list[Features]:
    """Of the whole apnea, its beginning and its end; or nothing if too little was seen."""
    first, last = max(0, round(start * TICK_HZ)), max(0, round(end * TICK_HZ))
    before = parts[:, max(0, first - CONTEXT_S * TICK_HZ) : first]
    if before.shape[1] < 2:
        return []
    period_s = period_of(before, profile)
    breath = round(period_s * TICK_HZ)
    margin = round(MARGIN * breath)
    apnea = _longest_seen(parts[:, first + margin : max(0, last - margin)])
    usual = _usual_effort(before, period_s)
    if usual <= 0 or apnea.shape[1] < max(breath, 0.7 * (last - first - 2 * margin)):
        return []
    part = max(breath, ceil(PART * apnea.shape[1]))
    noise = motion_of(apnea, period_s).noise / usual

    def weigh(stretch: Floats) -> Features:
        motion = motion_of(stretch, period_s)
        # Noise is best measured over the whole, and less of it averages out of a part.
        doubt = hypot(FLOOR, noise * (apnea.shape[1] / stretch.shape[1]) ** 0.5)
        return Features(log(hypot(FLOOR, motion.effort / usual)), motion.phase, log(doubt))

    return [weigh(apnea), weigh(apnea[:, :part]), weigh(apnea[:, -part:])]


def _usual_effort(before: Floats, period_s: float) -> float:
    """The upper quartile, since earlier apneas may fill much of the time."""
    ticks = round(2 * period_s * TICK_HZ)
    windows = (before[:, end - ticks : end] for end in range(before.shape[1], ticks - 1, -ticks))
    efforts = sorted(motion_of(w, period_s).effort for w in windows if np.isfinite(w).all())
    return efforts[3 * len(efforts) // 4] if efforts else 0


def _longest_seen(parts: Floats) -> Floats:
    gaps = np.flatnonzero(np.r_[True, ~np.isfinite(parts).all(axis=0), True])
    longest = int(np.diff(gaps).argmax())
    return parts[:, gaps[longest] : gaps[longest + 1] - 1]
