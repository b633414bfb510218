"""Names the sleeper's movements, from Wang's events and what the tiles know.

Breathing of a pixel or less leaves PLIM no template, and gasps under a soft blanket barely stir
it. So once the chest is found, its tiles join the template, the whole event is matched instead of
one frame, and the depth of each breath tells a gasp. Until then the paper's rules stand alone.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...events import Movement, MovementKind
from ...signals import TICK_HZ, Mask, Pixels, Sample
from .. import grid
from ..chest.tracker import Tracker
from ..cycles import turning_points
from .activity import Activity
from .motion_events import Segmenter

STILL_S = 1  # a body movement is over after this long
MIN_DISTURBED = 3  # tiles
NEW_SHARE = 0.25  # of the disturbance that lies outside the template, in a body movement
DEEP = 1.9  # times the usual depth
REMEMBERED_S = 40


@dataclass
class _Open:
    start: float
    end: float
    template: Mask
    depth: float  # the usual one, before the event
    stirred: Mask
    inside: int = 0  # disturbed tiles, summed over the ticks
    outside: int = 0
    lost_chest: bool = False
    ticks: int = 0  # with a disturbance: one alone is a glitch

    @property
    def mismatches(self) -> bool:
        allowed = MIN_DISTURBED + NEW_SHARE * (self.inside + self.outside)
        return self.lost_chest or (self.outside > allowed and self.ticks > 1)


class Movements:
    def __init__(self, activity: Activity) -> None:
        self._activity = activity
        self._segmenter = Segmenter(activity.picture)
        self._efforts: deque[float] = deque(maxlen=REMEMBERED_S * TICK_HZ)
        self._open: _Open | None = None
        self._disturbed_at = -np.inf
        self._watched: Mask = np.zeros_like(activity.disturbed)
        self._watched_pixels: Pixels = np.zeros_like(activity.picture)

    def template(self) -> Mask:
        """The tiles in which PLIM has seen breathing since the last change of pose."""
        return self._activity.tiles_of(self._segmenter.template.view(np.uint8))

    def watch(self, tiles: Mask, foreign: Mask) -> None:
        """Only these can hold the sleeper. A visitor is known a moment after it first stirs."""
        event = self._open
        if (
            event
            and not event.lost_chest
            and 2 * foreign[event.stirred].sum() > event.stirred.sum()
        ):
            self.forget()
        if not np.array_equal(tiles, self._watched):
            self._watched, self._watched_pixels = tiles, self._activity.pixels_of(tiles)

    def forget(self) -> None:
        self._segmenter.forget(self._activity.picture)
        self._efforts.clear()
        self._open = None

    def new_units(self, past: Sequence[Sample]) -> None:
        """The chest was found afresh, perhaps in the middle of an event."""
        self._efforts.clear()
        self._efforts.extend(sample.effort for sample in past[:-1])

    def step(self, t: float, chest: Tracker | None, moving: bool) -> Movement | None:
        """The movement that has just ended, if any. `moving` says that the chest is lost in it."""
        episode = self._segmenter.step(t, self._activity.picture, self._watched_pixels)
        stirs = self._activity.disturbed & self._watched
        if moving or np.count_nonzero(stirs) >= MIN_DISTURBED:
            self._disturbed_at = t
        if chest:
            return self._match(t, chest, stirs, moving)
        return self._close(*episode) if episode and self._disturbed_at > episode.start else None

    def _match(self, t: float, chest: Tracker, stirs: Mask, moving: bool) -> Movement | None:
        self._efforts.append(chest.effort)
        event, period_s = self._open, chest.rhythm.period_s
        depth = chest.usual_swing + 2 * chest.noise
        recent = self._since(0.8 * period_s)
        deep = max(recent) - min(recent) > DEEP * (event.depth if event else depth)
        if event is None:
            if not (deep or self._segmenter.in_event or self._disturbed_at == t):
                return None
            tiles = chest.patch.tiles
            template = grid.grown(tiles | self.template() & grid.grown(tiles, 2))
            start = max(self._segmenter.started_at or t - deep * 0.3 * period_s, t - 0.5 * period_s)
            event = self._open = _Open(start, t, template, depth, stirs)
        event.lost_chest |= moving
        event.stirred = event.stirred | stirs
        event.ticks += self._disturbed_at == t
        event.inside += int(np.count_nonzero(stirs & event.template))
        event.outside += int(np.count_nonzero(stirs & ~event.template))
        if event.mismatches:
            # The impression takes seconds to catch up with a new pose, so the tiles tell the end.
            over = t - self._disturbed_at > STILL_S
            return self._close(event.start, self._disturbed_at, "body") if over else None
        event.end = t if deep else max(event.end, self._disturbed_at)
        if t - event.end < max(0.7 * period_s, STILL_S):
            return None
        wave = np.array(self._since(t - event.start + period_s))
        if turns := len(turning_points(wave, DEEP * event.depth)):
            return self._close(
                event.start, event.end, "overbreathing" if turns > 3 else "deep_breath"
            )
        self._open = None
        self._segmenter.dismiss()
        stirred = event.inside + event.outside > 2 * MIN_DISTURBED and event.ticks > 1
        return self._close(event.start, event.end, "body") if stirred else None

    def _since(self, seconds: float) -> list[float]:
        count = min(round(seconds * TICK_HZ), len(self._efforts))
        return [self._efforts[at] for at in range(-count, 0)]

    def _close(self, start: float, end: float, kind: MovementKind) -> Movement:
        self._open = None
        if kind == "body":
            self.forget()
        return Movement(round(max(start, 0), 1), round(max(end - start, 0.1), 1), kind)
