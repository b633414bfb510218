"""Follows the breathing from tick to tick: its breaths, its pauses, and what the alarms need."""

from math import inf

from ..events import Breath, Event, Pause, StateName
from ..settings.profiles import Profile
from ..signals import TICK_HZ, Observation, Occupancy, Sight, Trend, Vitals
from .breaths import BreathDetector
from .rate import UNTIMED_PERIODS, MinuteCount, Rate
from .stillness import Stillness
from .tally import Tally

BLIND_S = 4.55  # so that `camera` is raised within 5 s of the last frame
REFIND_S = 10  # after movement, no breath is a search before it is a pause
UNSEEN_S = 20  # out of sight for this long, the crib may hold anything
OCCUPANCY = {
    Sight.CHEST: Occupancy.OCCUPIED,
    Sight.MOVING: Occupancy.OCCUPIED,
    Sight.ABSENT: Occupancy.EMPTY,
}


class Respiration:
    def __init__(self, profile: Profile) -> None:
        self.detector, self.vitals = BreathDetector(profile), Vitals(0.0)
        self._profile, self._tally = profile, Tally(profile.name == "adult")
        self._rate, self._minute = Rate(profile), MinuteCount()
        self._sight, self._recording = Sight.SEARCHING, True
        self._fresh_at = self._observed_to = self._known_at = 0.0
        self._breath_at = self._timed_at = self._moved_at = -inf
        self._trend, self._aliased = Trend(), False
        self._new_breaths: list[float] = []
        self._still = self._since_breath = Stillness(-inf)

    @property
    def state(self) -> StateName:
        t, period_s = self.vitals.t, self._period_s
        if self.vitals.blind:
            return "blind"
        if self._sight is Sight.MOVING:
            return "moving"
        going = not self._trend.stopped and self._breath_at > self._timed_at
        if going or t - self._breath_at <= self._pause_after_s + 0.4 * period_s:
            return "breathing"
        refinding = self._still.since > self._breath_at and t - self._still.since < REFIND_S
        paused = self._still.unbroken or self._still.is_pause(period_s)
        return "paused" if self._has_breathed and paused and not refinding else "searching"

    @property
    def rate_bpm(self) -> float | None:
        """None unless it is measured now. The pace of a few breaths amid pauses is no rate."""
        sparse = self._minute.is_whole and self._minute.breaths < self._profile.min_rate_bpm / 1.5
        if self.state != "breathing" or sparse or self._aliased:
            return None
        return self._rate.bpm(self.vitals.t, self._trend.period_s)

    def observe(self, seen: Observation) -> list[Event]:
        t, self._new_breaths = seen.t, []
        self._fresh_at = t if seen.fresh else self._fresh_at
        blind = t - self._fresh_at > BLIND_S
        sight = self._sight = Sight.NOTHING if blind else seen.sight
        events = self._signs_of_life(seen)
        sharp = all(map(self.detector.can_see, seen.samples[-1:]))
        clear = sight is Sight.CHEST and (sharp or seen.trend.clear)
        self._still.watch(t, 1 / TICK_HZ, clear, seen.fresh)
        if clear and self._has_breathed:
            self._minute.watch(1 / TICK_HZ)
        if clear or sight is Sight.MOVING:
            since = seen.samples[0].t if seen.found else t - 1 / TICK_HZ
            self._tally.observe(self._recording * (t - max(since, self._observed_to)))
            self._observed_to = t
        self.vitals = Vitals(
            t,
            seen.fresh,
            blind,
            self._new_breaths,
            breathed_at=max(self.vitals.breathed_at, self._best_estimate(t)),
            moved_at=self._moved_at,
            stopped=self._has_breathed and self._still.is_pause(self._period_s),
            minute_breaths=self._minute.breaths,
            minute_is_whole=self._minute.is_whole,
            crib=self._occupancy(t, sight, seen.body_seen),
            two_sleepers=seen.two_sleepers,
            resuming=seen.trend.resuming,
        )
        return [*events, *self._tally.window(t, self._still.since, self._paused_s(t))]

    def suspend(self) -> list[Event]:
        """While the alarms are off, no pause or movement goes into the night's record."""
        events = self._end_pause(self.vitals.t)
        self._recording = False
        return events

    def resume(self, afresh: bool) -> None:
        """`afresh` forgets what was seen until now."""
        self._recording = True
        if afresh:
            self._still = self._since_breath = Stillness(-inf)
            self._minute = MinuteCount()

    def finish(self, t: float) -> list[Event]:
        return [*self._end_pause(t), *self._tally.window(t, 0, 0), self._tally.summary(t)]

    @property
    def _has_breathed(self) -> bool:
        return self._since_breath.since > -inf

    @property
    def _period_s(self) -> float:
        untimed = self._breath_at > self._timed_at and self._trend.period_s < inf
        return self._trend.period_s if untimed else self.detector.period_s

    @property
    def _pause_after_s(self) -> float:
        return self._profile.pause_after_s(self._period_s)

    def _occupancy(self, t: float, sight: Sight, body_seen: bool) -> Occupancy:
        if sight is Sight.SEARCHING and body_seen:
            sight = Sight.CHEST
        if sight in OCCUPANCY:
            self._known_at = t
            return OCCUPANCY[sight]
        in_view = sight is Sight.SEARCHING and self._known_at > 0
        return Occupancy.UNSURE if in_view or t - self._known_at > UNSEEN_S else Occupancy.HIDDEN

    def _signs_of_life(self, seen: Observation) -> list[Event]:
        events: list[Event] = []
        if seen.found:
            self.detector.restart(seen.found)
            self._rate.restart(seen.t)
        # With under two frames a breath, quick breathing passes for slow. It is still breathing.
        self._aliased = 2 * seen.frame_s > self._profile.shortest_breath_s
        samples = () if self._aliased else seen.samples
        swings = [swing for sample in samples for swing in self.detector.add(sample)]
        for swing in swings + self.detector.vouch(seen.trend):
            # A chest just found brings its past, some of which may be known already.
            spacing = 0.6 * self.detector.period_s if seen.found else 0
            if swing.at <= max(self._timed_at + spacing, 0):
                continue
            if not swing.doubtful:
                events += self._time_breath(swing.at)
            elif swing.at > self._breath_at + self._period_s / 2:
                events += self._count_untimed(swing.at)
        events += self._follow_trend(seen.trend)
        if seen.moved_at is not None and seen.moved_at > self._still.since:
            events += self._end_pause(seen.moved_at)
            self._still, self._moved_at = Stillness(seen.moved_at), seen.moved_at
        if seen.misled and self._still is not self._since_breath:
            self._still, self._moved_at = self._since_breath.resumed(), -inf
        if seen.movement and self._recording:
            self._tally.movements[seen.movement.kind] += 1
            events.append(seen.movement)
        return events

    def _time_breath(self, at: float) -> list[Event]:
        interval = at - self._timed_at
        in_turn = self._breath_at == self._timed_at > -inf
        seen_between = in_turn and self._still.unbroken and self._still.since == self._breath_at
        regular = seen_between and interval <= self._pause_after_s
        counted = self._breath_at > self._timed_at and at < self._breath_at + self._period_s / 2
        events = [] if counted else self._breathe(at)
        self._tally.breath(round(1000 * interval) if regular else None)
        if regular:
            self._rate.add(at, interval)
        self._timed_at, self._breath_at = at, max(at, self._breath_at)
        return [*events, Breath(round(at, 3), round(1000 * interval) if seen_between else None)]

    def _follow_trend(self, trend: Trend) -> list[Event]:
        """Breaths that are too faint to time are counted at the trend's pace, and not reported."""
        events: list[Event] = []
        self._trend = trend
        while trend.breathed_at > self._breath_at + UNTIMED_PERIODS * trend.period_s:
            at = max(self._breath_at + trend.period_s, min(trend.since, trend.breathed_at), 0)
            events += self._count_untimed(at)
        return events

    def _count_untimed(self, at: float) -> list[Event]:
        self._rate.add(at, None)
        return self._breathe(at)

    def _breathe(self, at: float) -> list[Event]:
        events = self._end_pause(at)
        self._breath_at = at
        self._new_breaths.append(at)
        self._minute.add()
        if at > self._still.since:
            self._still = Stillness(at)
        self._since_breath = self._still
        return events

    def _best_estimate(self, t: float) -> float:
        """Of the last breath's time. The trend is vaguer than a breath that was timed."""
        unsure = min(self.detector.breathed_at, t)
        if self._trend.period_s < inf:
            unsure = min(unsure, self._trend.breathed_at + self._trend.period_s / 2)
        timed = max(self._timed_at, unsure)
        vague = max(self._trend.breathed_at, self._trend.faded_at)
        return max(self._breath_at, vague if vague > timed + 0.7 * self._period_s else timed)

    def _paused_s(self, until: float) -> float:
        if not (self._has_breathed and self._recording) or self._still.reported:
            return 0
        # One that was seen to begin runs on through a loss of sight, as its alarm does.
        seen_s = inf if self._still.is_pause(self._period_s) else self._still.pause_s
        return min(seen_s, until - self._still.since)

    def _end_pause(self, t: float) -> list[Event]:
        since, duration_s = self._still.since, self._paused_s(t)
        after_movement = since > self._breath_at
        if duration_s <= max(self._pause_after_s, REFIND_S * after_movement):
            return []
        self._tally.pause(since, duration_s)
        return [Pause(round(since, 3), round(duration_s, 2))]
