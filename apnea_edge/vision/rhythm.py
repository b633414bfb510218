"""Is this waveform breathing at all?"""

import numpy as np

from .._signals import TICK_HZ, Floats, Rhythm
from ..config import Profile

REPEATS = 0.2  # the least correlation of a wave with itself, one period later
FIRST_CYCLES, AGAIN_CYCLES = 3.5, 2  # that prove a chest: a known sleeper needs fewer


def low_pass(profile: Profile) -> Floats:
    """Taps that keep the band of breathing."""
    taps = np.hanning(2 * round(0.4 * profile.shortest_breath_s * TICK_HZ) + 1)[1:-1]
    return np.asarray(taps / taps.sum(), np.float32)


def turning_points(wave: Floats, swing: float) -> list[int]:
    """Alternate peaks and troughs, each left by at least `swing`."""
    values: list[float] = wave.tolist()
    turns, low, high, heading = [], 0, 0, 0
    for at, value in enumerate(values):
        low, high = at if value < values[low] else low, at if value > values[high] else high
        if heading <= 0 and value - values[low] > swing:
            turns.append(low)
            high, heading = at, 1
        elif heading >= 0 and values[high] - value > swing:
            turns.append(high)
            low, heading = at, -1
    return turns


def rhythm_of(wave: Floats, profile: Profile, cycles: float) -> Rhythm | None:
    """None, unless the wave ends in that many even cycles at a rate of the profile."""
    ordered = np.sort(wave)
    turns = turning_points(wave, 0.35 * float(ordered[-len(wave) // 10] - ordered[len(wave) // 10]))
    turns = [at for at in turns if at > 1]  # the window's edge is no turn
    if len(turns) < 2 * cycles + 1:
        return None
    strokes = np.abs(np.diff(wave[turns]))
    # A turn on a flat top is vague, so each stroke is timed at its middle.
    halves = [
        start + np.argmax(np.abs(wave[start:] - wave[start]) > stroke / 2)
        for start, stroke in zip(turns, strokes, strict=False)
    ]
    periods = (np.array(halves[2:]) - halves[:-2]) / TICK_HZ
    period, depth = float(np.median(periods)), float(np.median(strokes))
    even = np.abs(np.log(periods / period)) < 0.3
    alike = np.abs(np.log(strokes / depth)) < 0.7
    in_band = 0.92 * profile.shortest_breath_s <= period <= 1.08 * profile.longest_breath_s
    ongoing = (len(wave) - turns[-1]) / TICK_HZ < 1.2 * period
    lag = max(round(period * TICK_HZ), 1)
    repeats = wave[lag:] @ wave[:-lag] > REPEATS * (wave @ wave) * (1 - lag / len(wave))
    steady = repeats and min(even.mean(), alike.mean()) >= 0.75
    return Rhythm(depth, period) if in_band and ongoing and steady else None
