"""When and where to turn the camera. It touches no hardware and reads no clock.

Turning hides the chest for a few seconds. So the camera turns only just after a breath, or in
the grace at the start, and whatever it is doing ends at the first pause or alarm. A person
who is aiming it may also turn it while nothing is seen.
"""

from collections.abc import Callable, Generator
from math import atan, degrees, hypot, inf, radians, tan

from ....devices.pan_tilt import Angles
from ....events import Box, Breath, Event, Infant, State
from ....settings.schema import PanTiltSettings
from ...pipeline import Pipeline

DEAD_BAND = 0.12  # of the frame, to each side of its middle; once turning, aim for half of it
SLEW_DEG_S = 40
SETTLE_S = 0.5  # pulses go on while the servos catch up and the mount stops ringing
LEAST_TURN_DEG, NUDGE_DEG = 2, 5
LOOK_S = 2.5  # the longest wait for the locator
BREATH_S, EPISODE_S = 2, 7  # since the last breath, to begin turning and to go on
SEARCH_FROM_S, SEARCH_TO_S, HOME_BY_S = 10, 20, 27  # of the 30 s of grace
REST_S, LONG_REST_S = 4, 600
MAX_TURNS = 4  # in a row, for an infant who is never centred
SWEEP = ((1, 0), (-1, 0), (0, 1), (0, -1))

Steps = Generator[None, None, Box | None]  # one step a call of `advance`


class Aim:
    def __init__(
        self,
        settings: PanTiltSettings,
        pipeline: Pipeline,
        start: Angles,
        look: Callable[[], object],
    ) -> None:
        self.angles, self.moving, self.moves = start, False, 0
        self.problem: str | None = None
        self._settings, self._pipeline, self._look = settings, pipeline, look
        # A longer pulse turns the camera left, or down, unless a setting says otherwise.
        self._ways = (1 if settings.reverse_pan else -1, -1 if settings.reverse_tilt else 1)
        self._t = self._step_s = self._began_at = self._still_since = self._rest_until = 0.0
        self._breath_at = -inf
        self._infant: Infant | None = None
        self._searched, self._turns = False, 0
        self._steps: Steps | None = None
        self._by_hand = False

    def hear(self, event: Event) -> None:
        if isinstance(event, Breath):
            self._breath_at = event.t
        elif isinstance(event, Infant) and event.t >= self._still_since and not self.moving:
            self._infant = event
        elif isinstance(event, State) and event.state == "moving":
            self._infant = None

    def nudge(self, right: int, down: int) -> bool:
        """A person's aim is left alone for a while. False if the camera is at its limit."""
        (pan, tilt), ways = self.angles, self._ways
        target = self._limited(pan + ways[0] * right * NUDGE_DEG, tilt + ways[1] * down * NUDGE_DEG)
        if _apart(target, self.angles) < 0.1:
            return False
        self._steps, self._by_hand, self._searched = self._turn(target), True, True
        self._rest_until = self._t + LONG_REST_S
        return True

    def advance(self, t: float) -> None:
        self._t, self._step_s = t, min(t - self._t, 0.1)
        if self._pipeline.alarms.standby:
            self._began_at, self._searched, self._infant = t, False, None
        if self._steps is None and self._may_turn(BREATH_S):
            self._steps = self._choose()
        may_go_on = (
            self._pipeline.state.state != "paused" if self._by_hand else self._may_turn(EPISODE_S)
        )
        if self._steps and (not may_go_on or next(self._steps, True)):
            self._steps, self._by_hand = None, False
            if self._has_breathed:
                self._rest_until = max(self._rest_until, t + REST_S)
            if self.moving:
                self._stop()

    def shift_since(self, before: Angles) -> tuple[float, float]:
        """How far the scene has moved right and down in the picture, as fractions of it."""
        turned = zip(self._ways, self.angles, before, self._half_view(), strict=True)
        right, down = (
            tan(radians(way * (was - now))) / (2 * half) for way, now, was, half in turned
        )
        return right, down

    @property
    def _has_breathed(self) -> bool:
        return self._breath_at >= self._began_at

    def _may_turn(self, breath_within_s: float) -> bool:
        calm = self._pipeline.state.state in ("breathing", "searching")
        if not calm or self._pipeline.alarms.annunciator.active.keys() - {"system"}:
            return False
        if self._has_breathed:
            return self._t - self._breath_at < breath_within_s
        return self._t - self._began_at < HOME_BY_S

    def _choose(self) -> Steps | None:
        if self._t < self._rest_until or self._infant is None:
            return None
        if box := self._infant.box:
            self._searched = True
            return self._centre(box) if self._wants_centring(box) else None
        due = SEARCH_FROM_S <= self._t - self._began_at < SEARCH_TO_S
        return self._search() if due and not (self._searched or self._has_breathed) else None

    def _wants_centring(self, box: Box) -> bool:
        if max(map(abs, _offset(box))) <= DEAD_BAND / (2 if self._turns else 1):
            self._turns, self.problem = 0, None
            return False
        if chest := self._pipeline.front_end.chest:  # never turn from it on a network's word
            apart = (abs(a - b) for a, b in zip(_offset(chest), _offset(box), strict=True))
            if any(gap > side / 2 + 0.05 for gap, side in zip(apart, box[2:], strict=True)):
                return False
        return _apart(self._towards(box), self.angles) >= LEAST_TURN_DEG

    def _centre(self, box: Box) -> Steps:
        before, self._turns = self.angles, self._turns + 1
        if self._turns >= MAX_TURNS:
            self._turns, self._rest_until = 0, self._t + LONG_REST_S
        yield from self._turn(self._towards(box))
        after = yield from self._locate()
        if after is None or hypot(*_offset(after)) > max(0.9 * hypot(*_offset(box)), DEAD_BAND):
            self.problem = "turning did not help; check the servos, reverse_pan and reverse_tilt"
            self._rest_until = self._t + LONG_REST_S
            yield from self._turn(before)
        return None

    def _search(self) -> Steps:
        home, self._searched = self.angles, True
        across, down = (0.7 * degrees(2 * atan(half)) for half in self._half_view())
        for right, below in SWEEP:
            spot = self._limited(home.pan + right * across, home.tilt + below * down)
            if self._has_breathed or self._t - self._began_at > SEARCH_TO_S:
                break
            if _apart(spot, home) >= LEAST_TURN_DEG:
                yield from self._turn(spot)
                if box := (yield from self._locate()):
                    return (yield from self._centre(box)) if self._wants_centring(box) else None
        return None if self._has_breathed else (yield from self._turn(home))

    def _turn(self, target: Angles) -> Steps:
        self.moving, self.moves, self._infant = True, self.moves + 1, None
        while (distance := _apart(target, self.angles)) > 1e-6:
            yield
            share = min(SLEW_DEG_S * self._step_s / distance, 1)
            pairs = zip(self.angles, target, strict=True)
            self.angles = Angles(*(now + share * (goal - now) for now, goal in pairs))
        arrived_at = self._t
        while self._t < arrived_at + SETTLE_S:
            yield
        self._stop()
        return None

    def _stop(self) -> None:
        self.moving, self._still_since = False, self._t

    def _locate(self) -> Steps:
        while self._t < self._still_since + 0.2:  # for a frame that is wholly from after the turn
            yield
        self._look()
        while self._infant is None and self._t < self._still_since + LOOK_S:
            yield
        return self._infant.box if self._infant else None

    def _half_view(self) -> tuple[float, float]:
        """The tangents of half the angles that the picture spans, across and down."""
        assert self._pipeline.frame
        height, width = self._pipeline.frame.pixels.shape
        across = tan(radians(self._settings.view_deg / 2))
        return across, across * height / width

    def _towards(self, box: Box) -> Angles:
        pairs = zip(_offset(box), self._half_view(), strict=True)
        right, down = (degrees(atan(2 * offset * half)) for offset, half in pairs)
        pan, tilt = self.angles
        return self._limited(pan + self._ways[0] * right, tilt + self._ways[1] * down)

    def _limited(self, pan: float, tilt: float) -> Angles:
        across, down = self._settings.pan_limit_deg, self._settings.tilt_limit_deg
        return Angles(min(max(pan, -across), across), min(max(tilt, -down), down))


def _offset(box: Box) -> tuple[float, float]:
    """Of its middle from the frame's."""
    left, top, width, height = box
    return left + width / 2 - 0.5, top + height / 2 - 0.5


def _apart(one: Angles, other: Angles) -> float:
    return hypot(one.pan - other.pan, one.tilt - other.tilt)
