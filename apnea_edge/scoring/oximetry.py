"""The stage that turns an oximeter's readings into events and alarms, whatever the video says."""

from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple

from .._signals import TICK_HZ, Observation
from ..config import OximeterSettings, Profile
from ..events import AlarmName, Event, Oximetry, Summary
from .vigil import Vigil

DELAY_S = 5  # outside a limit before its alarm, and inside before it clears
LOST_S = 15  # without a valid reading
GRACE_S = 30  # the same, after a start or a resume
FOUND_S = 3


class Reading(NamedTuple):
    spo2: float | None = None
    pulse_bpm: float | None = None


def plausible(spo2: float, pulse_bpm: float) -> Reading:
    """Leaves out 0, 127 and the like, which makers send for "no value"."""
    return Reading(spo2 if 0 < spo2 <= 100 else None, pulse_bpm if 0 < pulse_bpm < 400 else None)


class Limits(NamedTuple):
    low_spo2: float
    low_pulse_bpm: float
    high_pulse_bpm: float


LIMITS = {"infant": Limits(85, 60, 220), "adult": Limits(85, 40, 140)}


class _Condition:
    """Fills while something is wrong and drains while it is right, so a flicker resets nothing."""

    def __init__(self, fill_s: float, drain_s: float, level: float = 0) -> None:
        self._fill, self._drain = 1 / (fill_s * TICK_HZ), 1 / (drain_s * TICK_HZ)
        self.level, self.holds = level, False

    def tick(self, wrong: bool) -> None:
        if wrong:
            self.level = min(self.level + self._fill, 1)
        else:
            self.level = max(self.level - self._drain, 0)
        self.holds = self.level == 1 or (self.holds and self.level > 0)


class OximetryStage:
    def __init__(
        self,
        vigil: Vigil,
        profile: Profile,
        settings: OximeterSettings,
        reading_at: Callable[[float], Reading],
    ) -> None:
        usual = LIMITS[profile.name]
        self.limits = Limits(
            settings.low_spo2 or usual.low_spo2,
            settings.low_pulse_bpm or usual.low_pulse_bpm,
            settings.high_pulse_bpm or usual.high_pulse_bpm,
        )
        self._vigil, self._reading_at = vigil, reading_at
        self._conditions: dict[AlarmName, _Condition] = {
            "low_spo2": _Condition(DELAY_S, DELAY_S),
            "pulse": _Condition(DELAY_S, DELAY_S),
            "oximeter": _after_grace(),
        }
        self._reported_s = -inf
        self._standby = self._has_pulse = False

    def observe(self, seen: Observation, events: Sequence[Event]) -> list[Event]:
        t, conditions = seen.t, self._conditions
        spo2, pulse_bpm = self._reading_at(t)
        # Losing the reading clears nothing, unless someone then comes and asks for standby.
        dismissed, self._standby = self._vigil.standby and not self._standby, self._vigil.standby
        if spo2 is not None:
            conditions["low_spo2"].tick(spo2 < self.limits.low_spo2)
        elif dismissed:
            conditions["low_spo2"] = _Condition(DELAY_S, DELAY_S)
        if pulse_bpm is not None:
            self._has_pulse = True
            conditions["pulse"].tick(
                not self.limits.low_pulse_bpm <= pulse_bpm <= self.limits.high_pulse_bpm
            )
        elif dismissed:
            conditions["pulse"] = _Condition(DELAY_S, DELAY_S)
        if self._standby:  # the probe comes off for a feed or a bath
            conditions["oximeter"] = _after_grace()
        else:
            conditions["oximeter"].tick(spo2 is None or (self._has_pulse and pulse_bpm is None))
        news: list[Event] = []
        if t >= self._reported_s + 1:
            self._reported_s = int(t)
            news.append(Oximetry(t, spo2, pulse_bpm))
        for name, condition in conditions.items():
            news += self._vigil.alarms.set(name, condition.holds, t)
        return news

    def finish(self, summary: Summary) -> tuple[list[Event], Summary]:
        return [], summary


def _after_grace() -> _Condition:
    return _Condition(LOST_S, FOUND_S, level=1 - GRACE_S / LOST_S)
