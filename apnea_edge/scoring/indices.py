"""Events an hour, over the time in which they could have been seen."""

from bisect import bisect
from typing import Any

import numpy as np
from msgspec import UNSET, UnsetType
from msgspec.structs import replace
from numpy.typing import ArrayLike, NDArray

from ..events import Band, RespiratoryEvent, Summary
from ..settings.profiles import Profile
from ..signals import Mask
from ..sleep_stages import Hypnogram, Sleep

BANDS: tuple[Band, ...] = ("normal", "mild", "moderate", "severe")
BAND_EDGES = (5, 15, 30)
INDEX_AFTER_S = 60  # of valid signals
BAND_AFTER_S = 3600


def band_of(ahi: float) -> Band:
    return BANDS[bisect(BAND_EDGES, ahi)]


class _Index:
    """A count and its time, for each stage of sleep."""

    def __init__(self) -> None:
        self.count, self.seconds = np.zeros((2, len(Sleep)), int)

    def per_hour(self, stages: list[Sleep]) -> float | UnsetType:
        count, seconds = int(self.count[stages].sum()), int(self.seconds[stages].sum())
        return round(3600 * count / seconds, 1) if seconds >= INDEX_AFTER_S else UNSET


class Indices:
    def __init__(self, profile: Profile, hypnogram: Hypnogram | None) -> None:
        self._profile, self._hypnogram = profile, hypnogram
        self._all, self._events, self._apneas, self._desaturations = (_Index() for _ in range(4))

    def stage_at(self, t: ArrayLike) -> NDArray[Any]:
        return self._hypnogram.at(t) if self._hypnogram else np.full(np.shape(t), Sleep.UNKNOWN)

    def add_seconds(self, start: int, effort: Mask, spo2: Mask) -> None:
        """The masks say, for each second from `start`, whether that signal was valid."""
        stages = self.stage_at(start + 0.5 + np.arange(len(effort)))
        for index, valid in (
            (self._all, np.ones_like(effort)),
            (self._events, effort & spo2),
            (self._apneas, effort),
            (self._desaturations, spo2),
        ):
            index.seconds += np.bincount(stages[valid], minlength=len(Sleep))

    def add_event(self, event: RespiratoryEvent) -> None:
        stage = self.stage_at(event.t + event.duration_s / 2)
        self._events.count[stage] += event.desaturation is not None
        self._apneas.count[stage] += event.kind == "apnea"

    def add_desaturation(self, t: float) -> None:
        self._desaturations.count[self.stage_at(t)] += 1

    def added_to(self, summary: Summary) -> Summary:
        stages = [Sleep.NREM, Sleep.REM] if self._hypnogram else [Sleep.UNKNOWN]
        ahi, odi = self._events.per_hour(stages), self._desaturations.per_hour(stages)
        apnea_index = self._apneas.per_hour(stages) if ahi is UNSET else UNSET
        figures = (ahi, self._events), (apnea_index, self._apneas), (odi, self._desaturations)
        main = next((index for figure, index in figures if figure is not UNSET), None)
        if main is None:
            return summary
        scored_s = int(main.seconds[stages].sum())
        banded = self._profile.name == "adult" and scored_s >= BAND_AFTER_S
        return replace(
            summary,
            ahi=ahi,
            apnea_index=apnea_index,
            ahi_rem=self._events.per_hour([Sleep.REM]),
            ahi_nrem=self._events.per_hour([Sleep.NREM]),
            ahi_band=band_of(ahi) if banded and ahi is not UNSET else UNSET,
            odi=odi,
            index_basis="sleep" if self._hypnogram else "observed",
            scored_s=scored_s,
            unscored_s=int(self._all.seconds[stages].sum()) - scored_s,
        )
