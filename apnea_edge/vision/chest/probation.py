"""A pattern flatters the past that it was fitted to, so a doubtful one must foretell the future."""

from ...settings.profiles import Profile
from ...signals import Floats, Trend
from .finder import Candidate
from .stopping import StopTest
from .tracker import Tracker


class Probation:
    def __init__(
        self, found: Candidate, past: Floats, profile: Profile, before: "Probation | None"
    ) -> None:
        """A better pattern for the same motion keeps the credit of the one `before`."""
        self.found = found
        self._tracker = Tracker(found.patch, found.cycles.rhythm, past, profile)
        self._tracker.warm_up(past)
        same = before is not None and before.found.patch.is_like(found.patch)
        self._test: StopTest = before._test if before and same else StopTest(never_still=True)

    def follow(self, t: float, step: Floats, unsteady_px: float) -> Trend:
        """It has passed once the trend is no longer `stopped`."""
        self._tracker.follow(step)
        self._test.add(t, self._tracker.energy(unsteady_px))
        return self._test.trend
