"""Counts the cycles of a waveform, and says how even they are."""

from typing import NamedTuple

import numpy as np

from ..settings.profiles import Profile
from ..signals import TICK_HZ, Floats, Rhythm

REPEATS = 0.2  # the least correlation of a wave with itself, one period later
BOLD_SWING, FINE_SWING = 0.35, 0.15  # of its usual range
FIRST_CYCLES, AGAIN_CYCLES = 3.5, 2  # that prove a chest: a known sleeper needs fewer


class Cycles(NamedTuple):
    rhythm: Rhythm
    strokes: int  # each rise and each fall is one
    periods_off: Floats  # how far each is from the usual, as a logarithm
    depths_off: Floats
    ongoing: bool
    repeats: float  # the wave's correlation with itself, one period later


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


def evenest_cycles(wave: Floats, profile: Profile) -> Cycles | None:
    """Small swings between deep ones are breaths too, if they make the rhythm more even."""
    bold, fine = cycles_of(wave, profile), cycles_of(wave, profile, FINE_SWING)
    if not fine or not bold:
        return bold
    return min(bold, fine, key=lambda each: each.periods_off.mean() + 0.5 / each.strokes)


def cycles_of(wave: Floats, profile: Profile, swing: float = BOLD_SWING) -> Cycles | None:
    """None with under two cycles, or at a rate outside the profile's."""
    ordered, tenth = np.sort(wave), len(wave) // 10
    turns = turning_points(wave, swing * float(ordered[-tenth - 1] - ordered[tenth]))
    turns = [at for at in turns if at > 1]  # the window's edge is no turn
    if len(turns) <= 2 * AGAIN_CYCLES:
        return None
    strokes, halves = np.abs(np.diff(wave[turns])), []
    for start, stroke in zip(turns, strokes, strict=False):
        # A turn on a flat top is vague, so each stroke is timed at its middle.
        gone = np.abs(wave[start:] - wave[start]) - stroke / 2
        past = int(np.argmax(gone > 0))
        halves.append(start + past - gone[past] / (gone[past] - gone[past - 1]))
    periods = (np.array(halves[2:]) - halves[:-2]) / TICK_HZ
    period, depth = float(np.median(periods)), float(np.median(strokes))
    if not 0.92 * profile.shortest_breath_s <= period <= 1.08 * profile.longest_breath_s:
        return None
    lag = max(round(period * TICK_HZ), 1)
    return Cycles(
        Rhythm(depth, period),
        len(strokes),
        np.abs(np.log(periods / period)),
        np.abs(np.log(strokes / depth)),
        ongoing=(len(wave) - turns[-1]) / TICK_HZ < 1.2 * period,
        repeats=float(wave[lag:] @ wave[:-lag] / (wave @ wave) / (1 - lag / len(wave))),
    )


def rhythm_of(wave: Floats, profile: Profile, least: float) -> Rhythm | None:
    """None, unless the wave ends in that many even cycles at a rate of the profile."""
    cycles = cycles_of(wave, profile)
    if not cycles or cycles.strokes < 2 * least or not cycles.ongoing or cycles.repeats <= REPEATS:
        return None
    even = min((cycles.periods_off < 0.3).mean(), (cycles.depths_off < 0.7).mean())
    return cycles.rhythm if even >= 0.75 else None
