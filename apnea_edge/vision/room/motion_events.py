"""Wang's segmentation and recognition of motion events (Sections II.B to II.F), for the monitor.

The paper counts frames at 15 a second. Here the same times are counted in ticks, and the template
learns until an event is sure. `papers/wang.py` has the method as published.
"""

from typing import NamedTuple

import numpy as np

from ...events import MovementKind
from ...kernels import TEMPLATE_DELTA, Plim
from ...signals import TICK_HZ, Mask, Pixels

PAPER_HZ = 15
QUALITY = 0.0012  # λ, as a share of the frame
RISE = 1.3  # ν
CALM_TICKS = round(10 * TICK_HZ / PAPER_HZ)  # n
SAMPLE_TICKS = round(40 * TICK_HZ / PAPER_HZ)  # m
DECAY = round(4 * PAPER_HZ / TICK_HZ)  # ε
BODY_SCORE, OVERBREATHING_SCORE = 0.03, 0.004  # γ1, γ2
BODY_SHARE, BODY_S = 0.26, 4.6  # κ, β


class Episode(NamedTuple):
    start: float
    end: float
    kind: MovementKind


def impression_step(tick: int) -> int:
    """The grey levels by which the impression moves at this tick."""
    return (tick + 1) * PAPER_HZ // TICK_HZ - tick * PAPER_HZ // TICK_HZ


def match_score(template: Mask, active: Mask) -> float:
    """Eqs. 14 to 16: how new the activity is to the template."""
    shared = np.count_nonzero(template & active)
    if not shared:
        return float("inf")
    return (1 - shared / np.count_nonzero(active)) / (shared / np.count_nonzero(template))


def kind_by_score(score: float) -> MovementKind:
    """Eq. 17."""
    if score >= BODY_SCORE:
        return "body"
    return "overbreathing" if score >= OVERBREATHING_SCORE else "deep_breath"


def kind_by_duration(duration_s: float, active_share: float) -> MovementKind:
    """Eq. 19, for when there is too little template to match."""
    if active_share >= BODY_SHARE or duration_s >= BODY_S:
        return "body"
    return "overbreathing" if duration_s >= BODY_S / 2 else "deep_breath"


class Segmenter:
    """Switches between normal breathing, in which it learns the template, and a motion event."""

    def __init__(self, first: Pixels) -> None:
        self.plim = Plim(first)
        self.quality = self.level = 0
        self.enough = QUALITY * first.size
        self.started_at: float | None = None  # of the event, sure or not yet
        self._threshold = self.enough * RISE**2
        self._ticks = self._above = self._below = 0
        self._matched: MovementKind | None = None
        self._share = 0.0

    @property
    def in_event(self) -> bool:
        return self._above >= CALM_TICKS // 2

    @property
    def template(self) -> Mask:
        return self.plim.credit > TEMPLATE_DELTA

    def step(self, t: float, picture: Pixels, watched: Pixels | None = None) -> Episode | None:
        """The event that has just ended, if any. Pixels where `watched` is 0 never count."""
        self._ticks += 1
        self.level = self.plim.update(picture, impression_step(self._ticks))
        if self.level and watched is not None:
            self.plim.active[:] &= watched
            self.level = int(np.count_nonzero(self.plim.active))
        return self._await_end(t) if self.in_event else self._await_start(t)

    def forget(self, picture: Pixels) -> None:
        """The pose has changed: start again with a blank template."""
        self.plim.impression[:], self.plim.credit[:] = picture, 0
        self.quality = self._above = 0
        self.started_at = None

    def dismiss(self) -> None:
        """What looked like an event is normal breathing that the template has yet to learn."""
        self._above, self.started_at = 0, None
        self._threshold = max(self._threshold, RISE**2 * self.level)

    def _await_start(self, t: float) -> Episode | None:
        if self.level < self._threshold:
            self._above, self.started_at = 0, None
        else:
            self._above, self.started_at = self._above + 1, self.started_at or t
        if self.in_event:
            usable, active = self.quality >= self.enough, self.plim.active.view(bool)
            self._matched = kind_by_score(match_score(self.template, active)) if usable else None
            self._share, self._below = self.level / active.size, 0
        elif self.level or self.quality > self.enough:
            self.quality = self.plim.learn(DECAY if self.quality > self.enough else 0)
        if self._ticks % SAMPLE_TICKS == 0 and not self._above:
            self._threshold = max(RISE * self.quality, self.enough)  # Eq. 10
        return None

    def _await_end(self, t: float) -> Episode | None:
        self._below = self._below + 1 if self.level <= self.enough else 0
        if self._below < CALM_TICKS or self.started_at is None:
            return None
        start, end = self.started_at, t - CALM_TICKS / TICK_HZ
        kind = self._matched or kind_by_duration(end - start, self._share)
        self._above, self.started_at = 0, None
        return Episode(start, end, kind)
