"""Follows the next likeliest source as well, while it may be the sleeper and the chest a mistake.

If it stops, nothing that the chest does counts as breathing, and so an alarm follows.
"""

from collections.abc import Callable

from ...settings.profiles import Profile
from ...signals import Floats, Mask
from .choice import LIKELIER
from .finder import Candidate
from .probation import Probation
from .search import SURE_EVIDENCE

CLOSE = 6  # in log odds: so much may the locator's word alone set between two places
LEAST_STROKES = 8
LATE_PERIODS = 1.3  # after its last breath


class RunnerUp:
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self.forget()

    def forget(self) -> None:
        self._followed: Probation | None = None
        self._breathed = self.has_stopped = False

    def consider(
        self, rivals: list[Candidate], chest_odds: float, past_of: Callable[[Candidate], Floats]
    ) -> None:
        """Take what moves apart from the chest, likeliest first."""
        least = chest_odds - CLOSE
        if self._followed and self._followed.found.odds < least:
            self.forget()
        best = next(filter(_is_steady, rivals), None)
        if best is None or best.odds < (max(least, 0) if chest_odds > LIKELIER else least):
            return
        if (before := self._followed) and not before.found.patch.is_like(best.patch):
            if self.has_stopped or best.odds < before.found.odds:
                return
            self.forget()
        self._followed = Probation(best, past_of(best), self._profile, before)

    def follow(self, t: float, step: Floats, unsteady_px: float) -> None:
        if not self._followed:
            return
        trend = self._followed.follow(t, step, unsteady_px)
        self._breathed |= not trend.stopped
        self.has_stopped = self._breathed and t - trend.breathed_at > LATE_PERIODS * trend.period_s

    def see_stir(self, tiles: Mask) -> None:
        """Whatever has moved, or been moved, has to be found afresh."""
        if self._followed and self._followed.found.patch.weight[tiles].sum() > 0.3:
            self.forget()


def _is_steady(found: Candidate) -> bool:
    lasts = found.cycles.ongoing and found.cycles.strokes >= LEAST_STROKES
    return lasts and found.patch.evidence > SURE_EVIDENCE
