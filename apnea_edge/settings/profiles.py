"""How an infant breathes, and how an adult does."""

from typing import Literal

from msgspec import Struct

ProfileName = Literal["infant", "adult"]


class Profile(Struct, frozen=True):
    name: ProfileName
    min_rate_bpm: float
    max_rate_bpm: float
    min_pause_s: float  # a shorter gap is never a pause
    may_fill_frame: bool  # a crib is seen whole, but a bed may be seen close up
    low_rate: int  # fewer breaths in a minute raise an alarm

    @property
    def longest_breath_s(self) -> float:
        return 60 / self.min_rate_bpm

    @property
    def shortest_breath_s(self) -> float:
        return 60 / self.max_rate_bpm

    def pause_after_s(self, period_s: float) -> float:
        """A longer gap between breaths of this period is a pause."""
        return max(self.min_pause_s, min(2.4 * period_s, 12))


INFANT = Profile("infant", 15, 90, min_pause_s=3, may_fill_frame=False, low_rate=10)
ADULT = Profile("adult", 6, 40, min_pause_s=10, may_fill_frame=True, low_rate=0)
PROFILES: dict[str, Profile] = {"infant": INFANT, "adult": ADULT}
