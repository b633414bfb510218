"""Chest against abdomen: how much they move, in what phase, and what volume is left.

`parts` is the position of each part of the torso at each tick, shaped (parts, ticks). The parts
are in one unit and add up to a volume: a chest and an abdomen, or an even number of wedges.
"""

from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...settings.profiles import Profile
from ...signals import TICK_HZ, Floats

RATES = np.linspace(0.5, 2.5, 61)  # as shares of the usual rate of breathing
LIKELY = np.exp(-((np.log(RATES) / 0.3) ** 2) / 2)  # effort keeps near the usual rate
TINY = 1e-12


class Motion(NamedTuple):
    """Sizes are amplitudes, at the rate of breathing."""

    effort: float  # of the two halves, together or against each other
    volume: float  # of their sum
    phase: float  # the cosine of the angle between them: 1 together, -1 opposed
    noise: float  # the middling size over all rates
    waist: int  # which of the `cuts` made the halves


@cache
def cuts(parts: int) -> Floats:
    """Each way to halve a ring of parts, shaped (ways, 2, parts)."""
    first = (np.arange(parts) - np.arange(parts // 2)[:, None]) % parts < parts // 2
    return np.stack([first, ~first], axis=1).astype(float)


def motion_of(parts: Floats, period_s: float) -> Motion:
    """Measure a stretch of a breath or more. The waist is the cut whose halves differ most."""
    spectra = parts @ _tones(parts.shape[1], round(period_s * TICK_HZ))
    tones = cuts(len(parts)) @ (spectra * LIKELY)
    together, apart = abs(tones[:, 0] + tones[:, 1]), abs(tones[:, 0] - tones[:, 1])
    rate = int(np.maximum(together, apart).max(axis=0).argmax())
    waist = int(apart[:, rate].argmax())
    chest, abdomen = tones[waist, :, rate].tolist()
    return Motion(
        effort=max(abs(chest + abdomen), abs(chest - abdomen)),
        volume=abs(chest + abdomen),
        phase=(chest * abdomen.conjugate()).real / (abs(chest * abdomen) + TINY),
        # Taken near the rate of breathing, since a codec's noise is not white.
        noise=float(np.linalg.norm(np.sort(abs(spectra))[:, len(RATES) // 2])),
        waist=waist,
    )


def period_of(parts: Floats, profile: Profile) -> float:
    """The length of the commonest breath, in seconds. Unseen ticks may be NaN."""
    steps = np.nan_to_num(np.diff(parts))
    hz = np.fft.rfftfreq(size := max(1024, steps.shape[1]), 1 / TICK_HZ)
    power = (abs(np.fft.rfft(steps - steps.mean(axis=1, keepdims=True), size)) ** 2).sum(axis=0)
    # Steps favour harmonics and noise, and positions favour drift. This lies between the two.
    power = np.convolve(power / (hz + hz[1]) ** 1.5, np.hanning(9), "same")
    possible = (1 / profile.longest_breath_s <= hz) & (hz <= 1 / profile.shortest_breath_s)
    return float(1 / hz[possible][power[possible].argmax()])


@lru_cache(maxsize=8)
def _tones(ticks: int, period: int) -> NDArray[np.complexfloating[Any, Any]]:
    """Columns that measure each rate's amplitude and phase, and are blind to drift."""
    waves = np.exp(2j * np.pi / period * np.outer(np.arange(ticks), RATES))
    bends = max(1, ticks // (2 * period))
    drift = np.linalg.qr(np.polynomial.legendre.legvander(np.linspace(-1, 1, ticks), bends))[0]
    return np.asarray((waves - drift @ (drift.T @ waves)) * (2 / ticks))
