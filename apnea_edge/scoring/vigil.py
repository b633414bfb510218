"""The policy: observations in; breaths, states, pauses and alarms out."""

from .._signals import TICK_HZ, Observation, Sight
from ..config import AlarmSettings, Profile
from ..events import AlarmName, Breath, Command, Event, Pause, State, StateName
from .alarms import AlarmBoard
from .breaths import BreathDetector
from .rate import Rate
from .stillness import Stillness
from .tally import Tally

SILENT_S = 20  # the longest that no sign of life may pass without an alarm
GRACE_S = 30  # the same, after a start or a resume
CAMERA_S = 4.55  # so that the alarm is out within 5 s of the last frame
RESTLESS_S = 300  # of movement with no breath
AFTER_PAUSE_S = 40  # the same, if it began in a pause: it may be a toy that swings over the chest
RECOVERY_BREATHS = 3
STEADY_BREATHS = 8  # that end a standby
REFIND_S = 10  # after movement, no breath is a search before it is a pause
STATE_EVERY_S = 10
VIDEO_ALARMS: tuple[AlarmName, ...] = ("apnea", "long_pause", "no_signal", "camera")


class Vigil:
    def __init__(self, profile: Profile, limits: AlarmSettings) -> None:
        self.alarms, self.detector = AlarmBoard(), BreathDetector(profile)
        self.state = State(-STATE_EVERY_S, "searching", None)
        self.standby = False
        self._profile, self._limits, self._tally = profile, limits, Tally(profile.name == "adult")
        self._t = self._observed_to = self._fresh_at = self._restless_to = 0.0
        self._breath_at = float("-inf")
        self._rate = Rate()
        self._in_a_row = 0
        self._absent = self._was_empty = False
        self._begin(0, GRACE_S)

    def command(self, command: Command) -> list[Event]:
        """Takes effect at the last tick. Repeating one gains no time."""
        events: list[Event] = []
        if command == "silence":
            self.alarms.silence(self._t)
        elif command == "standby" and not self.standby:
            events += self._end_pause(self._t)
            self.standby, self._was_empty = True, False
            for name in VIDEO_ALARMS:
                events += self.alarms.set(name, False, self._t)
        elif command == "resume" and (self.standby or self._absent):
            self.standby = self._absent = False
            self._begin(self._t, GRACE_S)
        return events

    def observe(self, seen: Observation) -> list[Event]:
        t = self._t = seen.t
        self._fresh_at = t if seen.fresh else self._fresh_at
        blind = t - self._fresh_at > CAMERA_S
        sight = Sight.NOTHING if blind else seen.sight
        events = self._signs_of_life(seen)
        clear = sight is Sight.CHEST and all(map(self.detector.can_see, seen.samples[-1:]))
        self._still.watch(t, 1 / TICK_HZ, clear, seen.fresh)
        if clear or sight is Sight.MOVING:
            since = seen.samples[0].t if seen.found else t - 1 / TICK_HZ
            self._tally.observe(0 if self.standby else t - max(since, self._observed_to))
            self._observed_to = t
        self._follow_absence(sight)
        if self.standby:
            self._await_return()
        else:
            events += self._raise_alarms(blind)
        events += self._tally.window(t, self._still.since, self._paused_s(t))
        return events + self._report(self._name_state(sight, blind))

    def finish(self, t: float) -> list[Event]:
        return [*self._end_pause(t), *self._tally.window(t, 0, 0), self._tally.summary(t)]

    def _begin(self, t: float, grace_s: float) -> None:
        self._still = self._since_breath = Stillness(t)
        self._fresh_at = t
        self._grace_to, self._began_at, self._restless_to = t + grace_s, t, t + RESTLESS_S

    @property
    def _has_breathed(self) -> bool:
        return self._breath_at >= self._began_at

    @property
    def _pause_after_s(self) -> float:
        return self._profile.pause_after_s(self.detector.period_s)

    def _signs_of_life(self, seen: Observation) -> list[Event]:
        events: list[Event] = []
        if seen.found:
            self.detector.restart(seen.found)
        for at in [at for sample in seen.samples for at in self.detector.add(sample)]:
            # A chest just found brings its past, some of which may be known already.
            spacing = 0.6 * self.detector.period_s if seen.found else 0
            if at > max(self._breath_at + spacing, 0):
                events += self._breathe(at)
        if seen.moved_at is not None and seen.moved_at > self._still.since:
            events += self._end_pause(seen.moved_at)
            if self._has_breathed and self._still.is_pause(self.detector.period_s):
                self._restless_to = min(self._restless_to, seen.moved_at + AFTER_PAUSE_S)
            self._still = Stillness(seen.moved_at)
        if seen.misled and self._still is not self._since_breath:
            self._still = self._since_breath.resumed()
        if seen.movement and not self.standby:
            self._tally.movements[seen.movement.kind] += 1
            events.append(seen.movement)
        return events

    def _breathe(self, at: float) -> list[Event]:
        interval = at - self._breath_at
        seen_between = self._still.unbroken and self._still.since == self._breath_at
        regular = seen_between and interval <= self._pause_after_s
        events = self._end_pause(at)
        if regular:
            self._rate.add(interval)
        self._in_a_row = self._in_a_row + 1 if interval < self._limits.long_pause_s else 1
        self._breath_at, self._restless_to = at, at + RESTLESS_S
        if at > self._still.since:
            self._still = Stillness(at)
        self._since_breath = self._still
        interval_ms = round(1000 * interval) if seen_between else None
        self._tally.breath(interval_ms if regular else None)
        return [*events, Breath(round(at, 3), interval_ms)]

    def _paused_s(self, until: float) -> float:
        watching = self._has_breathed and not self.standby
        return min(self._still.pause_s, until - self._still.since) if watching else 0

    def _end_pause(self, t: float) -> list[Event]:
        since, duration_s = self._still.since, self._paused_s(t)
        after_movement = since > self._breath_at
        if duration_s <= max(self._pause_after_s, REFIND_S * after_movement):
            return []
        self._tally.pause(since, duration_s)
        return [Pause(round(since, 3), round(duration_s, 2))]

    def _follow_absence(self, sight: Sight) -> None:
        """Only an infant who was well when it was hidden can be taken as lifted out."""
        if self._absent and sight is not Sight.ABSENT:
            self._absent = False
            self._begin(self._t, SILENT_S)
        elif sight is Sight.ABSENT and self._has_breathed:
            self._absent |= not self._still.is_pause(self.detector.period_s)

    def _await_return(self) -> None:
        if self._absent or self._t - self._breath_at > SILENT_S:
            self._was_empty, self._in_a_row = True, 0
        elif self._was_empty and self._in_a_row >= STEADY_BREATHS:
            self.standby, self._began_at = False, self._breath_at

    def _raise_alarms(self, blind: bool) -> list[Event]:
        t, active = self._t, self.alarms.active
        quiet_s = t - max(self._still.since, min(self.detector.stirred_at, t))
        stopped = self._has_breathed and self._still.is_pause(self.detector.period_s)
        breathing = t - self._breath_at < self._limits.long_pause_s

        def holds(name: AlarmName, raised: bool, cleared: bool) -> list[Event]:
            return [*self.alarms.set(name, raised or (name in active and not cleared), t)]

        long = self._limits.long_pause_s
        events = holds("camera", blind, cleared=True)
        events += holds("long_pause", stopped and quiet_s >= long, cleared=quiet_s < long)
        if stopped and quiet_s >= self._limits.apnea_s:
            self._in_a_row = 0
            events += self.alarms.set("apnea", True, t)
        elif self._in_a_row >= RECOVERY_BREATHS:
            events += self.alarms.set("apnea", False, t)
        lost = quiet_s >= SILENT_S and t >= self._grace_to and "apnea" not in active
        restless = quiet_s < SILENT_S and t >= self._restless_to
        raised = (lost or restless) and not self._absent
        if breathing:
            self._grace_to = t
        return events + holds("no_signal", raised, cleared=breathing or self._absent)

    def _name_state(self, sight: Sight, blind: bool) -> StateName:
        still_s = self._t - self._still.since
        if self.standby:
            return "standby"
        if blind:
            return "blind"
        if self._absent:
            return "absent"
        if sight is Sight.MOVING:
            return "moving"
        if self._t - self._breath_at <= self._pause_after_s + 0.4 * self.detector.period_s:
            return "breathing"
        refinding = self._still.since > self._breath_at and still_s < REFIND_S
        paused = self._still.unbroken or self._still.is_pause(self.detector.period_s)
        return "paused" if self._has_breathed and paused and not refinding else "searching"

    def _report(self, name: StateName) -> list[Event]:
        if self._t - self._breath_at > 3 * SILENT_S:
            self._rate.forget()
        rate = self._rate.bpm if name == "breathing" else None
        news = name != self.state.state or (rate is None) != (self.state.rate_bpm is None)
        if not news and self._t - self.state.t < STATE_EVERY_S - 1e-6:
            return []
        self.state = State(self._t, name, rate)
        return [self.state]
