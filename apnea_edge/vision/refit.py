"""Takes up a fresh pattern of the same breathing, without a seam in its effort."""

import numpy as np

from .._signals import TICK_HZ, Floats
from .finder import Candidate

ANCHORING = 0.3  # the share of the drift in effort's unit that each fresh pattern takes back


def scale_between(old: Candidate, new: Candidate, steps: Floats) -> float | None:
    """Old effort over new, or None unless the old pattern still reads this same breathing."""
    if old.tracker.share_near(new.tracker) < 0.4:
        return None
    lag = max(1, round(0.3 * new.tracker.rhythm.period_s * TICK_HZ))
    waves = np.array([each.tracker.source.wave(steps) for each in (old, new)])
    before, after = waves[:, lag:] - waves[:, :-lag]
    likeness = np.corrcoef(before, after)[0, 1]
    scale = float(np.sign(likeness) * before.std() / after.std())
    # A stale pattern still follows the breathing, but reads only a part of its depth.
    reads = abs(scale) * old.px_a_unit / new.px_a_unit
    return scale if abs(likeness) > 0.7 and reads > 0.55 else None


def continued(
    old: Candidate, new: Candidate, scale: float, steps: Floats, px_a_unit: float
) -> Candidate:
    """The new pattern, going on from the old one's effort, in about the given unit."""
    # A pattern flatters the steps that it was fitted to, so a chain of scales shrinks for ever.
    scale *= (new.px_a_unit / abs(scale) / px_a_unit) ** ANCHORING
    tracker = new.tracker.rescaled(scale, steps)
    tracker.effort = old.tracker.effort
    return new._replace(tracker=tracker)
