"""Which find may take the place of a known chest: as a better fit, a rival, or its return."""

from math import log

from .finder import Candidate
from .search import SURE_EVIDENCE

# Log odds
KNOWN = 2  # added where a sleeper is known to be
LIKELIER = 2.5  # to take the place of a chest that breathes
EARLY = 1  # for a first find, while its place has too short a record to rule out a lucky look
EVEN = 1.25  # by the sign for uneven periods: a rhythm that is less even may have gaps
QUICKER = 1.25  # the rhythm that fills those gaps is at least so much quicker
FAINTEST, DEEPEST = 0.4, 3  # of its depth, for a chest that has not moved
STRONG_EVIDENCE = 1.5 * SURE_EVIDENCE
PROVEN_STROKES = 12  # until then, the first find may have been a mistake
FADING = 0.984  # of that depth, in each second of breathing


def is_plain(found: Candidate) -> bool:
    """If not, a better find may well come in the next few breaths."""
    telling = _is_even(found) or found.patch.evidence > STRONG_EVIDENCE
    return found.odds > (EARLY if telling else LIKELIER)


def is_sure(found: Candidate) -> bool:
    """If not, it must foretell its next breaths. Noise now and then passes for a poor chest."""
    return found.patch.evidence > (SURE_EVIDENCE if found.odds > LIKELIER else STRONG_EVIDENCE)


def _is_even(found: Candidate) -> bool:
    return found.signs.uneven_periods < EVEN and not found.signs.few_cycles


def _unevenness(fit: Candidate) -> float:
    """A pattern that takes in a head or a limb shows it in the depths, as well as the periods."""
    return fit.signs.uneven_periods + 0.4 * fit.signs.uneven_depths - 0.05 * fit.odds


class Choice:
    def __init__(self, taken: Candidate, before: "Choice | None" = None) -> None:
        """With the choice `before` of the same chest, so that no chain of fits sinks to noise."""
        self.taken = taken
        proven = taken.odds > LIKELIER and taken.cycles.strokes >= PROVEN_STROKES
        self._proven: bool = proven or bool(before and before._proven)
        self.usual_odds: float = (taken.odds + 2 * before.usual_odds) / 3 if before else taken.odds
        self._depth_px: float = max(taken.cycles.rhythm.depth, before._depth_px if before else 0)

    @property
    def is_doubtful(self) -> bool:
        odds = min(self.taken.odds, self.usual_odds)
        return odds < LIKELIER or self.taken.signs.uneven_periods > EVEN

    @property
    def is_trusted(self) -> bool:
        """If not, it may be a thing that flaps, and its movement is no sign of life."""
        return self._proven or self.taken.odds > LIKELIER or self.taken.signs.body > 0

    def fade(self, seconds: float) -> None:
        self._depth_px *= FADING**seconds

    def best_fit(self, found: list[Candidate]) -> Candidate | None:
        """The most even rhythm in the chest's place. Noise shapes a faint one to look even."""
        there = [each for each in found if self._overlap(each) > 0.7]
        least = min(max((each.patch.evidence for each in there), default=0) / 2, SURE_EVIDENCE)
        fits = [each for each in there if each.odds > -KNOWN and each.patch.evidence >= least]
        return min(fits, key=_unevenness, default=None)

    def is_renewed_by(self, fit: Candidate) -> bool:
        deep = FAINTEST < fit.cycles.rhythm.depth / self._depth_px < DEEPEST
        return deep and self.taken.patch.is_like(fit.patch) and not self._is_the_codecs(fit)

    def has_gaps_filled_by(self, fit: Candidate) -> bool:
        """Then only its deepest breaths were being followed."""
        quicker = fit.cycles.rhythm.period_s < self.taken.cycles.rhythm.period_s / QUICKER
        return quicker and _is_even(fit) and fit.cycles.ongoing and fit.odds > 0

    def yields_to(self, rival: Candidate) -> bool:
        return rival.odds > max(self.taken.odds + LIKELIER, 0)

    def comes_back_as(self, found: Candidate, odds: float, has_moved: bool, visited: bool) -> bool:
        """A visitor may leave the sleeper harder to see. A roll may set a toy swaying."""
        least = min(self.taken.odds - 2 * KNOWN, 0 if visited else KNOWN)
        if odds < least or self._is_the_codecs(found):
            return False
        depth = found.cycles.rhythm.depth / self._depth_px
        if depth > DEEPEST and not visited:
            odds -= max(self.taken.odds, 0) + log(depth / DEEPEST)
        if has_moved:
            alike = depth > FAINTEST and (found.signs.body > 0 or self._overlap(found) > 0.5)
            known = min(max(self.usual_odds / 2, 0), KNOWN)  # a doubtful chest vouches for little
            return odds + known * alike > 0
        # Nothing has moved, so this is most likely a pause, and only plain breathing ends it.
        plain = found.cycles.ongoing and found.patch.evidence > SURE_EVIDENCE
        mistaken = not self._proven and odds > max(self.taken.odds, LIKELIER)
        return plain and (mistaken or (odds > -KNOWN and self.is_renewed_by(found)))

    def _is_the_codecs(self, found: Candidate) -> bool:
        """A codec goes on refining a chest that has stopped, from each keyframe to the next."""
        return found.keeps_time and not self.taken.keeps_time

    def _overlap(self, found: Candidate) -> float:
        return float(found.patch.weight[self.taken.patch.tiles].sum())
