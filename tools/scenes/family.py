"""What a family does in a night: the scenes, the buttons that are pressed, and the restarts."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

import msgspec
from numpy.random import Generator

from apnea_edge.events import Alarm, Command, Event
from apnea_edge.signals import Frame
from apnea_edge.sim import Crib
from tools.harness.timeline import Timeline, new_pipeline

from .verdict import ALLOWED_S


class Press(NamedTuple):
    t: float
    command: Command | Literal["restart"]
    away_s: float = 0  # for how long a restart keeps the monitor off


class Episode(NamedTuple):
    name: str
    start: float
    end: float  # of the breathing that follows it


class Night:
    """Each method adds an episode or an ending to the crib's script."""

    def __init__(self, crib: Crib, random: Generator) -> None:
        self.crib, self._random = crib, random
        self.presses: list[Press] = []
        self.episodes: list[Episode] = []
        self.ending = ""
        self.due_from = 0.0  # the last sign of life, or when the last adult left
        self.allowed_s: float = ALLOWED_S

    def frames(self) -> Iterator[Frame]:
        return self.crib.frames()

    def add(self, name: str) -> None:
        start = self.crib.duration
        EPISODES[name][1](self)
        self.crib.breathes(self._some(15, 22))
        self.episodes.append(Episode(name, start, self.crib.duration))

    def end(self, name: str) -> None:
        self.ending = name
        ENDINGS[name].play(self)

    def _some(self, least_s: float, most_s: float) -> float:
        return self._random.uniform(least_s, most_s)

    def _maybe(self, chance: float = 0.5) -> bool:
        return self._random.random() < chance

    def _press(self, command: Command | Literal["restart"], in_s: float = 0) -> None:
        away_s = self._some(2, 8) if command == "restart" else 0
        self.presses.append(Press(self.crib.duration + in_s, command, away_s))

    def feed(self, standby: bool = False, breathing: bool = True) -> None:
        """The crib stays empty for long enough to raise an alarm."""
        if standby:
            self._press("standby")
            self.crib.breathes(self._some(2, 5))
        self.crib.is_picked_up(self._some(22, 32), self._some(7, 11))
        if standby and self._maybe(0.3):
            self._press("restart", in_s=-self._some(10, 20))
        self.crib.is_laid_down(self._some(7, 11), breathing)

    def feed_on_standby(self) -> None:
        self.feed(standby=True)
        if self._maybe():
            self._press("resume", in_s=self._some(0, 3))

    def soothing(self) -> None:
        if self._maybe(0.3):
            start, seconds = self.crib.duration, self._some(6, 12)
            self.crib.with_parent(start, start + seconds).breathes(seconds)
        else:
            self.crib.kicks(self._some(1, 3)).is_soothed(self._some(6, 14), pats=self._maybe())

    def cover(self) -> None:
        self.crib.is_covered().breathes(self._some(4, 20)).is_uncovered()

    def darkness(self) -> None:
        self.crib.breathes_in_the_dark(self._some(3, 10), moved=self._maybe())

    def restart(self) -> None:
        self._press("restart")
        self.crib.breathes(self.presses[-1].away_s + 2)

    def buttons(self) -> None:
        self._press("silence" if self._maybe(0.3) else "standby")
        self.crib.breathes(self._some(2, 10))
        self._press("resume")

    def knock(self) -> None:
        """The camera is jolted, and may lose a moment's frames."""
        now = self.crib.duration
        self.crib.with_jolt(now, self._some(3, 12))
        if self._maybe():
            self.crib.with_gap(now, now + self._some(0.3, 2))

    def stops(self, seconds: float = 27) -> None:
        self.due_from = max(self.due_from, self.crib.last_breath_before(self.crib.duration))
        self.crib.pauses(seconds)

    def stops_after_a_feed(self) -> None:
        self.add("feed")
        self.stops()

    def stops_through_a_restart(self) -> None:
        self._press("restart", in_s=self._some(25, 27))
        self.stops(40)

    def stops_on_forgotten_standby(self) -> None:
        self._press("standby")
        self.crib.breathes(self._some(125, 135))
        self.stops()

    def stops_after_six_breaths(self) -> None:
        self.feed(standby=True)
        self.crib.breathes(6 * 60 / self.crib.rate_bpm)
        self.stops()

    def is_put_back_still(self) -> None:
        standby = self._maybe(0.3)
        self.feed(standby, breathing=False)
        if standby:
            self._press("resume", in_s=-0.2)
        self.due_from, self.allowed_s = self.crib.duration, 30
        self.stops(32)

    def stops_under_a_hand(self) -> None:
        now = self.crib.duration
        self.crib.with_soothing(now, now + 99, pats=False).breathes(self._some(3, 12))
        self.stops()

    def stops_under_a_cover(self) -> None:
        self.crib.is_covered().breathes(self._some(5, 15))
        self.stops()


class Ending(NamedTuple):
    weight: float
    in_view: bool  # a chest that was being watched is seen to stop
    play: Callable[[Night], None]


EPISODES: dict[str, tuple[float, Callable[[Night], None]]] = {
    "feed": (3, Night.feed),
    "feed on standby": (1.5, Night.feed_on_standby),
    "soothing": (2, Night.soothing),
    "cover": (1.5, Night.cover),
    "darkness": (1.5, Night.darkness),
    "restart": (1, Night.restart),
    "buttons": (1, Night.buttons),
    "knock": (1, Night.knock),
}
ENDINGS = {
    "stops": Ending(8, True, Night.stops),
    "stops after a feed": Ending(3, True, Night.stops_after_a_feed),
    "stops, and then a restart": Ending(1.5, True, Night.stops_through_a_restart),
    "stops on a forgotten standby": Ending(0.7, True, Night.stops_on_forgotten_standby),
    "six breaths after a feed on standby": Ending(1.3, False, Night.stops_after_six_breaths),
    "put back not breathing": Ending(3, False, Night.is_put_back_still),
    "stops under a resting hand": Ending(1.5, False, Night.stops_under_a_hand),
    "stops under a cover": Ending(1, False, Night.stops_under_a_cover),
}


def live_through(night: Night) -> Timeline:
    """Every event, on the night's own clock. A restart is a kill: nothing is finished first."""
    pipeline, started, presses = new_pipeline(), 0.0, sorted(night.presses)
    events: list[Event] = []

    def hear(said: list[Event]) -> None:
        events.extend(msgspec.structs.replace(event, t=event.t + started) for event in said)

    for frame in night.frames():
        while presses and presses[0].t <= frame.t:
            t, command, away_s = presses.pop(0)
            if command == "restart":
                memory, pipeline, started = pipeline.alarms.memory(), new_pipeline(), t + away_s
                remembered = pipeline.restore(memory, away_s)
                events.extend(_forgotten(Timeline(events), Timeline(remembered), started))
                hear(remembered)
            else:
                hear(pipeline.command(command, "button"))
        if frame.t >= started:
            hear(pipeline.feed(frame._replace(t=frame.t - started)))
    hear(pipeline.finish())
    return Timeline(events)


def _forgotten(before: Timeline, remembered: Timeline, t: float) -> list[Alarm]:
    """An alarm that a restart does not bring back has cleared, though no event says so."""
    return [
        msgspec.structs.replace(alarm, t=t, active=False)
        for alarm in {alarm.name: alarm for alarm in before.of(Alarm)}.values()
        if alarm.active and alarm.name not in remembered.standing(0)
    ]
