"""Decides when each frame was taken. Nothing else in the package does.

A file's clock is trusted only if the file states it, and a camera's only as far as it agrees with
the arrival of its frames.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from math import inf, isnan, nan
from typing import NamedTuple, TypeVar

Picture = TypeVar("Picture")

MAX_GAP_S = 23 * 3600  # a longer jump in a file is a broken timestamp
MAX_LAG_S = 1  # a live frame that is older is late
SLOWEST, FASTEST = 0.55, 2  # a slower clock cannot be told from a backlog
TRUE_WITHIN = 0.02  # a clock this near to ours is taken at its word
DRIFT = 0.002  # how much slower than ours a true clock may run
JITTER_S = 0.1  # a delay that says nothing about the clock
MEASURE_S, FIRST_MEASURE_S = 6, 2  # of arrivals, to measure a clock's speed
MEASURE_EVERY_S = 0.5
RECENT_S, RECENT_FRAMES = 0.4, 4  # to tell a growing delay from one slow frame
CATCH_UP_S = 0.25


class FileClock:
    """Times a file's frames from 0, never going back, and keeps the gaps between them."""

    def __init__(self, period_s: float) -> None:
        self._period_s = period_s
        self.broken = 0  # timestamps that could not be believed

    def timed(self, stamped: Iterable[tuple[float, Picture]]) -> Iterator[tuple[float, Picture]]:
        """A frame with no timestamp has NaN, and comes one period after the last."""
        t, origin, before = -self._period_s, nan, nan
        for (stamp, picture), (after, _) in pairwise(chain(stamped, [(nan, None)])):
            stray = before < after < stamp - 1  # it alone leaps ahead
            if 0 < stamp - origin - t < MAX_GAP_S and not stray:
                t = stamp - origin
            else:
                t += self._period_s
                self.broken += not isnan(stamp - origin)
                origin = origin if stray or isnan(stamp) else stamp - t
            before = stamp
            yield t, picture  # type: ignore[misc]


class _Arrival(NamedTuple):
    stamp: float  # with the camera's leaps taken out
    at: float


class CameraClock:
    """Puts a camera's timestamps on our clock, along the frames that came with the least delay.

    A delay that grows slowly and steadily is a slow clock, and is made up. One that comes at once
    is a stall, so those frames keep their times, and are seen to be late.
    """

    def __init__(self) -> None:
        self.speed: float | None = None  # its seconds for each of ours, once measured
        self.backlog = False
        self._t, self._stamp, self._period_s = -inf, nan, 0.0
        self._arrivals: deque[_Arrival] = deque(maxlen=1000)
        self._measured_at, self._worst_s = -inf, 0.0

    def place(self, stamp: float, now: float, queued: bool = False) -> float:
        """`stamp` is NaN if there is none. `queued` says that frames are known to be waiting."""
        last = self._arrivals[-1] if self._arrivals else _Arrival(0, now)
        step, waited_s, self._stamp = stamp - self._stamp, now - last.at, stamp
        self._period_s += 0.2 * (min(waited_s, 0.5) - self._period_s)
        speed = self._trusted_speed()
        # A clock that stands still, goes back or leaps ahead of the present tells nothing.
        stamped = 0 < step < FASTEST * (now - self._t) + MAX_LAG_S
        self._arrivals.append(_Arrival(last.stamp + (step if stamped else speed * waited_s), now))
        if stamped:
            self.backlog = queued or (self.speed or 1) < SLOWEST
            self._t = min(self._t + self._stretched(step, speed, waited_s), now)
        else:
            self.backlog = queued
            if not queued or self._t == -inf:
                due = self._t + self._period_s
                self._t = min(max(0.7 * due + 0.3 * now, now - JITTER_S), now)
        lag_s = now - self._t
        self._worst_s = max(self._worst_s, lag_s)
        if stamped and now - self._measured_at >= MEASURE_EVERY_S:
            if self._worst_s - 2 * JITTER_S < lag_s <= MAX_LAG_S:  # and not while it catches up
                self._measure(now)
            self._measured_at, self._worst_s = now, lag_s
        return self._t

    def _trusted_speed(self) -> float:
        if self.speed is None or self.backlog or abs(self.speed - 1) < TRUE_WITHIN:
            return 1
        return min(max(self.speed, SLOWEST), FASTEST)

    def _stretched(self, step: float, speed: float, waited_s: float) -> float:
        """A step of the camera's clock in our seconds, with what makes up for a growing delay."""
        ours, (latest, now) = step / speed, self._arrivals[-1]
        delays: list[float] = []  # newest first
        for stamp, at in reversed(self._arrivals):
            ago_s = (latest - stamp) / speed
            if len(delays) >= RECENT_FRAMES and max(ago_s, now - at) > RECENT_S:
                break
            delays.append(at - (self._t + ours - ago_s))
        least, half = min(delays), len(delays) // 2
        shrinking = min(delays[:half]) < min(delays[half:]) - JITTER_S / 3
        if self.backlog or shrinking or not JITTER_S < least < MAX_LAG_S:
            return ours * (1 + DRIFT)
        made_up = (least - JITTER_S) * min(waited_s / CATCH_UP_S, 1)
        return min(ours + made_up, 2 * step)

    def _measure(self, now: float) -> None:
        """The slope between the promptest frames of the window's first third and its last."""
        arrivals, speed = self._arrivals, self.speed or 1
        while now - arrivals[0].at > MEASURE_S:
            arrivals.popleft()
        began = arrivals[0].at
        if now - began < FIRST_MEASURE_S:
            return
        third = (now - began) / 3
        first, last = (
            min(
                (each for each in arrivals if start <= each.at <= start + third),
                key=lambda each: each.at - each.stamp / speed,
                default=arrivals[-1],
            )
            for start in (began, now - third)
        )
        self.speed = (last.stamp - first.stamp) / (last.at - first.at)
