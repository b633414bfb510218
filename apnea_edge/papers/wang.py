"""The motion events of Wang et al. (2014), Sections II.A to II.F, as published.

Frames come at the paper's 15 a second. The monitor's own version is `vision/room/movements.py`.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ..events import MovementKind
from ..kernels import TEMPLATE_DELTA, Plim
from ..signals import Frame
from ..vision.room.motion_events import match_score

FPS = 15
SAMPLE_FRAMES = 40  # m
DECAY = 4  # ε


class MotionEvent(NamedTuple):
    start: float
    end: float
    score: float | None  # s of Eq. 16, if there was enough template to match
    share: float  # of the frame that was active at the time of the match


class Thresholds(NamedTuple):
    """The adjustable parameters of Table I, with the values that the paper reports."""

    contrast: int = 10  # α, in grey levels
    quality: float = 0.0012  # λ, as a share of the frame
    rise: float = 1.3  # ν
    calm_frames: int = 10  # n
    body_score: float = 0.03  # γ1
    overbreathing_score: float = 0.004  # γ2
    body_share: float = 0.26  # κ
    body_s: float = 4.6  # β

    def kind_of(self, event: MotionEvent) -> MovementKind:
        if event.score is not None:  # Eq. 17
            body, apnea = event.score >= self.body_score, event.score >= self.overbreathing_score
        else:  # Eq. 19
            duration_s = event.end - event.start
            body = event.share >= self.body_share or duration_s >= self.body_s
            apnea = duration_s >= self.body_s / 2
        return "body" if body else "overbreathing" if apnea else "deep_breath"


def motion_events(
    frames: Iterable[Frame],
    limits: Thresholds,
    kind_of: Callable[[MotionEvent], MovementKind] | None = None,
) -> Iterator[MotionEvent]:
    """A body movement blanks the template. To tune the thresholds, `kind_of` can give the truth."""
    kind_of = kind_of or limits.kind_of
    start: float | None = None  # t_e, of an event that is sure or not yet
    quality = above = below = 0
    for index, (t, pixels, _) in enumerate(frames):
        if index == 0:
            plim, enough = Plim(pixels, alpha=limits.contrast), limits.quality * pixels.size
            threshold = enough * limits.rise**2
        level = plim.update(pixels)
        if start is None and level >= threshold:
            start, end, above, below, event = t, t, 0, 0, None
        if start is None:
            # Only here is the template built, or an event would be matched against itself.
            quality = plim.learn(DECAY if quality > enough else 0)
            if index and index % SAMPLE_FRAMES == 0:
                threshold = max(limits.rise * quality, enough)  # Eq. 10
            continue
        above += level >= threshold
        if event is None and above >= limits.calm_frames / 2:  # Eq. 12
            template, active = plim.credit > TEMPLATE_DELTA, plim.active.view(bool)
            score = match_score(template, active) if quality >= enough else None
            event = MotionEvent(start, t, score, level / pixels.size)
        if level > enough:
            below, end = 0, t
        else:
            below += 1
        if below >= limits.calm_frames:  # Eq. 13
            start = None
            if event:
                yield (event := event._replace(end=end))
                if kind_of(event) == "body":
                    plim.credit[:] = quality = 0
