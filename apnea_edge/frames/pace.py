"""Whether frames come often enough to follow the fastest breathing."""

import logging
from collections import deque
from collections.abc import Iterable, Iterator

from ..settings.profiles import Profile
from ..signals import Frame

log = logging.getLogger(__name__)

FRAMES_A_BREATH = 3  # at two or fewer, fast breathing passes for slow
JUDGED_FRAMES = 20
GAP_S = 5  # a longer wait is a gap, and no frame rate


def fewest_fps(profile: Profile) -> float:
    return FRAMES_A_BREATH * profile.max_rate_bpm / 60


class Pace:
    def __init__(self, profile: Profile) -> None:
        self.problem: str | None = None
        self._profile, self._t = profile, -float(GAP_S)
        self._steps: deque[float] = deque(maxlen=JUDGED_FRAMES)

    def note(self, t: float) -> None:
        if t - self._t < GAP_S:
            self._steps.append(t - self._t)
        self._t = t
        if len(self._steps) < JUDGED_FRAMES:
            return
        step_s = (sum(self._steps) - max(self._steps)) / (JUDGED_FRAMES - 1)  # less one stall
        needed = fewest_fps(self._profile)
        if step_s * needed < 1:
            self.problem = None
        elif step_s * needed > 1.05 and not self.problem:
            self.problem = (
                f"{1 / step_s:.1f} frames/s is too few: breathing at up to "
                f"{self._profile.max_rate_bpm:g} a minute needs {needed:g}"
            )


def warning_if_slow(frames: Iterable[Frame], profile: Profile) -> Iterator[Frame]:
    """The same frames, with one warning if they come too seldom."""
    pace = Pace(profile)
    for frame in frames:
        if not pace.problem:
            pace.note(frame.t)
            if pace.problem:
                log.warning("at %.0f s, %s", frame.t, pace.problem)
        yield frame
