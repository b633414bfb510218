"""Measures that tell a chest from other things that move in rhythm."""

import numpy as np

from .._signals import TICK_HZ, Floats
from . import grid
from .motion import TileMotion
from .tracker import Tracker


def _strokes(series: Floats, tracker: Tracker, share: float) -> Floats:
    """Changes over a share of the period."""
    lag = max(1, round(share * tracker.rhythm.period_s * TICK_HZ))
    return np.asarray(series[lag:] - series[:-lag])


def restlessness(tracker: Tracker, wave: Floats, steps: Floats, noise: float) -> float:
    """What else these tiles do, beside the rhythm. A flame or a swaying mast does far more."""
    source, line = tracker.source, np.linspace(-1, 1, len(steps), dtype=np.float32)
    positions = np.cumsum(source.select(steps), axis=0) - wave[:, None, None] * source.pattern
    creep = np.tensordot(line, positions, 1) ** 2 / (line @ line) / len(line)
    other = (positions.var(axis=0) - creep).sum(axis=0) - 2 * noise
    ratios = other / (wave.var() * (source.pattern**2).sum(axis=0))
    return max(grid.weighted_quantile(ratios, tracker.weight[source.tiles], 0.5), 0)


def sameness(tracker: Tracker, wave: Floats, steps: Floats) -> float:
    """Do the same tiles carry the wave early and late? A thing that travels moves each in turn."""
    source = tracker.source
    tiles = _strokes(np.cumsum(source.select(steps), axis=0), tracker, 1 / 3)
    fits = _strokes(wave, tracker, 1 / 3)
    half = np.searchsorted(np.cumsum(fits**2), fits @ fits / 2)
    early, late = (
        (np.tensordot(fits[part], tiles[part], 1) / np.sqrt(source.noise)).ravel()
        for part in (slice(half), slice(half, None))
    )
    return float(early @ late / (np.linalg.norm(early) * np.linalg.norm(late) + 1e-9))


def is_left_by_shake(
    tracker: Tracker, steps: Floats, camera: Floats, pixels: float, largest: float
) -> bool:
    """Does it keep time with the camera? Bold edges misread a shake, at its rate or twice that.

    `largest` is the most that they can make of it, as a share of its swing.
    """
    path = np.cumsum(camera, axis=0)
    path -= path.mean(axis=0)
    shake = _strokes(np.column_stack([path, (path**2).sum(axis=1)]), tracker, 1 / 2)
    wave = _strokes(tracker.source.wave(steps), tracker, 1 / 2)
    swing_px = 2 * float(np.linalg.norm(path, axis=1).max())
    wave, shake = wave - wave.mean(), shake - shake.mean(axis=0)
    fit = shake @ np.linalg.lstsq(shake, wave)[0]
    return bool(pixels < largest * swing_px and fit @ fit > 0.5 * wave @ wave)


def rigidity(tracker: Tracker, motion: TileMotion) -> float:
    """1 for a thing that swings as a whole, and 0 for one that swells."""
    source = tracker.source
    scale = np.sqrt(tracker.weight[source.tiles] / (source.pattern**2).sum(axis=0))
    slides = (source.select(motion.root) * scale).reshape(2, -1)
    along = slides @ (source.pattern * scale).ravel()
    share = along @ np.linalg.solve(slides @ slides.T + 1e-6 * np.eye(2), along)
    return float(np.clip((share - 0.85) / 0.08, 0, 1))
