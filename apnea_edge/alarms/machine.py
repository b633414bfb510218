"""The state machine that arms, raises and clears the alarms. It does no I/O and reads no clock."""

from collections.abc import Iterator
from math import inf

from ..events import AlarmName, Arming, ArmingReason, ClearReason, Command, Event, Origin
from ..settings.profiles import Profile
from ..settings.schema import AlarmSettings, OximeterSettings
from ..signals import Occupancy, Reading, Vitals
from .annunciator import SILENCE_S, Annunciator
from .arming import GRACE_S, SILENT_S, STANDBY_S, TRANSITIONS, Mode, Trigger
from .backstop import RESTLESS_S, Backstop
from .memory import Memory
from .oximetry import OximeterCheck
from .table import ALARMS, CAMERA_ALARMS, OXIMETER_ALARMS

STEADY_BREATHS = 3  # in a row: they clear `apnea`, and switch the alarms on
AFTER_PAUSE_S = 40  # movement that began in a pause may be a toy, so it is trusted for less
STALE_S = 60  # an alarm from longer before a restart is no longer news
TWO_SLEEPERS = "two seem to be in view, and only one can be watched"


class Alarms:
    def __init__(self, profile: Profile, settings: AlarmSettings) -> None:
        self.annunciator, self.mode = Annunciator(), Mode.WATCHING
        self.arming = Arming(0.0, "watching", "started", "restart")  # the latest change
        self.faults: dict[str, str] = {}  # what is wrong with each part
        self._profile, self._settings, self._backstop = profile, settings, Backstop()
        self._low_rate = profile.low_rate if settings.low_rate is None else settings.low_rate
        self._oximeter: OximeterCheck | None = None
        self._vitals = Vitals(0.0)
        self._mode_since = 0.0
        self._empty_at = self._vacant_at = -inf  # the second also when it only may be empty
        self._lay_there_at = -inf  # before a restart
        self._search = (0.0, float(GRACE_S))  # when breathing was last sought afresh, and until
        self._run: list[float] = []  # the latest breaths, if they came in a row
        self._restless_to = float(RESTLESS_S)
        self._stopped_before: float | None = None  # a pause that ran on through a restart

    @property
    def standby(self) -> bool:
        return self.mode.state == "standby"

    def add_oximeter(self, settings: OximeterSettings) -> None:
        self._oximeter = OximeterCheck(self._profile, settings)

    def step(self, vitals: Vitals, reading: Reading | None = None) -> list[Event]:
        """Take one tick."""
        before, self._vitals = self._vitals, vitals
        self._note_signs(before, vitals)
        events: list[Event] = []
        for trigger in self._triggers(before, vitals):
            events += self._fire(trigger, "monitor")
        if not self.standby:
            events += self._judge_breathing(vitals)
            events += self._set("camera", vitals.blind, cleared=vitals.fresh)
        if self._oximeter:
            for name, holds in self._oximeter.judge(reading or Reading(), self.standby).items():
                events += self._set(name, holds, cleared=True)
        return events + self.fault("sleepers", TWO_SLEEPERS if vitals.two_sleepers else None)

    def command(self, command: Command, origin: Origin) -> list[Event]:
        """It takes effect at the last tick. Repeating one gains no time."""
        t = self._vitals.t
        if command == "silence":
            self.annunciator.silence(self.annunciator.sounding(t), t + SILENCE_S)
            return []
        if command == "resume":
            events = self._fire(Trigger.RESUME, origin)
            return events + self._set("camera", self._vitals.blind, cleared=False)
        events = self._fire(Trigger.STANDBY, origin)
        for name in [*CAMERA_ALARMS, *(self._oximeter.dismiss() if self._oximeter else [])]:
            events += self.annunciator.clear(name, t, "standby")
        return events

    def fault(self, part: str, reason: str | None) -> list[Event]:
        """Say what is wrong with a part, or None once it works. Any fault raises `system`."""
        if self.faults.get(part) == reason:
            return []
        if reason is None:
            del self.faults[part]
        else:
            self.faults[part] = reason
        reasons = "; ".join(f"{name}: {text}" for name, text in sorted(self.faults.items()))
        return self._set("system", bool(reasons), cleared=True, message=reasons)

    def memory(self) -> Memory:
        t, annunciator = self._vitals.t, self.annunciator
        raised: dict[AlarmName, str] = {
            name: alarm.message for name, alarm in annunciator.active.items() if name != "system"
        }
        silenced = {
            name: until - t for name, until in annunciator.silent_until.items() if until > t
        }
        quiet_s = self._quiet_s() if "long_pause" in raised else None
        return Memory(1, self.mode, t - self._mode_since, raised, silenced, quiet_s)

    def restore(self, memory: Memory, away_s: float) -> list[Event]:
        """Before the first tick, take up a memory that is at least `away_s` old."""
        events: list[Event] = []
        recent = away_s < STALE_S
        if memory.mode is not Mode.WATCHING:
            # An empty crib is not taken on trust: the infant may have been put back meanwhile.
            self.mode = Mode.WATCHING if memory.mode is Mode.ABSENT else memory.mode
            self._mode_since = -min(memory.mode_age_s + away_s, STANDBY_S)
            self._lay_there_at = self._mode_since if self.mode is Mode.STANDBY else -inf
            reason: ArmingReason = "remembered" if self.standby else "started"
            self.arming = Arming(0.0, self.mode.state, reason, "restart")
            events.append(self.arming)
        for name, message in memory.raised.items():
            if name in OXIMETER_ALARMS and self._oximeter:
                self._oximeter.restore(name)
            elif name not in CAMERA_ALARMS or self.standby:
                continue
            events += self.annunciator.raise_(
                name, 0.0, message if recent else _old_news(name, away_s)
            )
            self.annunciator.silence([name], min(memory.silenced.get(name, 0), SILENCE_S) - away_s)
        if memory.quiet_s is not None and recent:
            self._stopped_before = -(memory.quiet_s + away_s)
        return events

    def _note_signs(self, before: Vitals, now: Vitals) -> None:
        for at in now.breaths:
            in_a_row = self._run and at - self._run[-1] < self._settings.long_pause_s
            self._run = [*self._run[1 - STEADY_BREATHS :], at] if in_a_row else [at]
        if now.breathed_at > before.breathed_at:
            self._restless_to = now.breathed_at + RESTLESS_S
        elif now.moved_at > before.moved_at and before.stopped:
            self._restless_to = min(self._restless_to, now.moved_at + AFTER_PAUSE_S)
        if now.alive_at > -inf:
            self._stopped_before = None
        self._backstop.breathed(now.breathed_at)
        self._backstop.moved(now.moved_at)

    def _triggers(self, before: Vitals, now: Vitals) -> Iterator[Trigger]:
        """Each is judged after the one before has had its effect."""
        just_left = now.crib is Occupancy.EMPTY and before.crib is not Occupancy.EMPTY
        # Only an infant who was well when it was last seen can be taken as lifted out.
        was_well = not now.stopped and not self.annunciator.active.keys() & {"apnea", "low_rate"}
        if just_left and was_well and self._settings.empty_crib == "announce":
            yield Trigger.LIFTED_OUT
        if now.crib in (Occupancy.EMPTY, Occupancy.UNSURE):
            self._vacant_at = now.t
            yield Trigger.OUT_OF_SIGHT
        if self._is_steady(since=self._mode_since):
            yield Trigger.BREATHING
        if now.crib in (Occupancy.OCCUPIED, Occupancy.UNSURE):
            yield Trigger.NOT_EMPTY
        self._empty_at = now.t if now.crib is Occupancy.EMPTY else self._empty_at
        # After a return, breathing that cannot be found must not leave the alarms off.
        limit_s = SILENT_S if self._empty_at >= self._mode_since else STANDBY_S
        occupied_s = now.t - max(self._mode_since, self._vacant_at)
        if now.crib is Occupancy.OCCUPIED and occupied_s >= limit_s:
            # A shape that has long been still must not end one standby after another.
            lately = max(now.breathed_at, self._lay_there_at) > self._mode_since - STANDBY_S
            yield Trigger.TIME_IS_UP if lately else Trigger.OUT_OF_SIGHT
        if self._backstop.is_due(now.t):
            yield Trigger.BACKSTOP

    def _fire(self, trigger: Trigger, origin: Origin) -> list[Event]:
        change, t = TRANSITIONS.get((self.mode, trigger)), self._vitals.t
        if change is None:
            return []
        self.mode, self._mode_since = change.mode, t
        if change.wait_s:
            self._search, self._restless_to = (t, t + change.wait_s), t + RESTLESS_S
        if trigger in (Trigger.LIFTED_OUT, Trigger.RESUME):
            self._backstop.excuse(t)
        if change.reason is None:
            return []
        self.arming = Arming(t, change.mode.state, change.reason, origin)
        return [self.arming]

    def _judge_breathing(self, now: Vitals) -> list[Event]:
        limits, t, quiet_s = self._settings, now.t, self._quiet_s()
        if self.mode is Mode.ABSENT:
            return [
                *self.annunciator.clear("long_pause", t, "absent"),
                *self.annunciator.clear("no_signal", t, "absent"),
            ]
        sought_from, sought_to = self._search
        found = now.breathed_at >= sought_from
        stopped = (found and now.stopped) or self._stopped_before is not None
        slow = found and now.minute_is_whole and now.minute_breaths < self._low_rate
        lost = quiet_s >= SILENT_S and (found or t >= sought_to)
        restless = quiet_s < SILENT_S and t >= self._restless_to
        breathing = t - now.breathed_at < limits.long_pause_s

        why: ClearReason = "recovered" if breathing else "movement"
        paused = quiet_s >= limits.long_pause_s
        if apnea := stopped and quiet_s >= limits.apnea_s:
            self._run = []
        # Faint breaths take seconds to prove. The beep can wait for that, but `apnea` cannot.
        beep = apnea or (stopped and paused and not now.resuming)
        events = self._set("long_pause", beep, cleared=not paused, reason=why)
        events += self._set("apnea", apnea, cleared=self._is_steady(since=-inf))
        events += self._set("low_rate", slow, cleared=now.minute_breaths > self._low_rate)
        unheard = (lost or self._backstop.is_due(t)) and "apnea" not in self.annunciator.active
        if unheard or restless:
            self._run = []
        return events + self._set(
            "no_signal", unheard or restless, cleared=self._is_steady(since=-inf)
        )

    def _quiet_s(self) -> float:
        before = -inf if self._stopped_before is None else self._stopped_before
        return self._vitals.t - max(self._vitals.alive_at, before)

    def _is_steady(self, since: float) -> bool:
        return len(self._run) == STEADY_BREATHS and self._run[0] > since

    def _set(
        self,
        name: AlarmName,
        raised: bool,
        cleared: bool,
        reason: ClearReason = "recovered",
        message: str = "",
    ) -> list[Event]:
        """With evidence for neither, an alarm stays as it is."""
        if raised:
            return [*self.annunciator.raise_(name, self._vitals.t, message)]
        return [*self.annunciator.clear(name, self._vitals.t, reason)] if cleared else []


def _old_news(name: AlarmName, away_s: float) -> str:
    since = f" at least {away_s // 60:.0f} min ago" if away_s >= 2 * STALE_S else ""
    return f"From before the monitor went off{since}, and not seen to end: {ALARMS[name].words}"
