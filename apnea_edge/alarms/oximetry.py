"""Judges an oximeter's readings against their limits, whatever the video says."""

from typing import NamedTuple

from ..events import AlarmName
from ..settings.profiles import Profile
from ..settings.schema import OximeterSettings
from ..signals import TICK_HZ, Reading

DELAY_S = 5  # outside a limit before its alarm, and inside before it clears
LOST_S = 15  # without a valid reading
GRACE_S = 30  # the same, after a start or a resume
FOUND_S = 3


class Limits(NamedTuple):
    low_spo2: float
    low_pulse_bpm: float
    high_pulse_bpm: float


LIMITS = {"infant": Limits(85, 60, 220), "adult": Limits(85, 40, 140)}


class _Condition:
    """Fills while something is wrong and drains while it is right, so a flicker resets nothing."""

    def __init__(self, fill_s: float, drain_s: float, level: float = 0) -> None:
        self._fill, self._drain = 1 / (fill_s * TICK_HZ), 1 / (drain_s * TICK_HZ)
        self.level, self.holds = level, level == 1

    def tick(self, wrong: bool) -> None:
        if wrong:
            self.level = min(self.level + self._fill, 1)
        else:
            self.level = max(self.level - self._drain, 0)
        self.holds = self.level == 1 or (self.holds and self.level > 0)


def _condition(name: AlarmName, holds: bool = False) -> _Condition:
    if name == "oximeter":
        return _Condition(LOST_S, FOUND_S, level=1 if holds else 1 - GRACE_S / LOST_S)
    return _Condition(DELAY_S, DELAY_S, level=holds)


class OximeterCheck:
    def __init__(self, profile: Profile, settings: OximeterSettings) -> None:
        usual = LIMITS[profile.name]
        self.limits = Limits(
            settings.low_spo2 or usual.low_spo2,
            settings.low_pulse_bpm or usual.low_pulse_bpm,
            settings.high_pulse_bpm or usual.high_pulse_bpm,
        )
        self._conditions: dict[AlarmName, _Condition] = {}
        self._reading, self._has_pulse = Reading(), False

    def judge(self, reading: Reading, standby: bool) -> dict[AlarmName, bool]:
        """Take one tick's reading, and say which alarms hold. Losing the reading clears none."""
        spo2, pulse_bpm = self._reading = reading
        limits, self._has_pulse = self.limits, self._has_pulse or pulse_bpm is not None
        if spo2 is not None:
            self._tick("low_spo2", spo2 < limits.low_spo2)
        if pulse_bpm is not None:
            self._tick("pulse", not limits.low_pulse_bpm <= pulse_bpm <= limits.high_pulse_bpm)
        if standby:  # the probe comes off for a feed or a bath
            self._conditions.pop("oximeter", None)
        else:
            self._tick("oximeter", spo2 is None or (self._has_pulse and pulse_bpm is None))
        return {name: condition.holds for name, condition in self._conditions.items()}

    def dismiss(self) -> list[AlarmName]:
        """A person asked for standby. Let go of each alarm that no reading bears out now."""
        spo2, pulse_bpm = self._reading
        readings: dict[AlarmName, float | None] = {"low_spo2": spo2, "pulse": pulse_bpm}
        dismissed = [name for name, value in readings.items() if value is None]
        for name in dismissed:
            self._conditions.pop(name, None)
        return [*dismissed, "oximeter"]

    def restore(self, name: AlarmName) -> None:
        self._conditions[name] = _condition(name, holds=True)

    def _tick(self, name: AlarmName, wrong: bool) -> None:
        self._conditions.setdefault(name, _condition(name)).tick(wrong)
