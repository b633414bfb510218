"""Tells a belt that is plugged in backwards from true opposition, which comes and goes."""

import numpy as np

from ...settings.profiles import Profile
from ...signals import TICK_HZ, Floats

STRETCH_S = 20
CLEAR = 0.5  # a correlation that says which way two belts move


def opposed_share(one: Floats, other: Floats, profile: Profile) -> float:
    """Of the stretches in which the two move clearly together or clearly against each other."""
    lag = max(round(profile.shortest_breath_s * TICK_HZ / 2), 1)  # steps this long ignore drift
    size, together, opposed = STRETCH_S * TICK_HZ, 0, 0
    for at in range(0, len(one), size):
        pair = np.array([one[at : at + size], other[at : at + size]])
        a, b = np.nan_to_num(pair[:, lag:] - pair[:, :-lag])
        product, least = a @ b, CLEAR * np.sqrt((a @ a) * (b @ b))
        together, opposed = together + (product > least), opposed + (product < -least)
    return float(opposed / max(together + opposed, 1))
