"""A tiny event loop. A timer is given the time, and returns when it next wants to run."""

import heapq
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from queue import Empty, SimpleQueue

Timer = Callable[[float], float | None]


class Loop:
    """Time starts at 0. Only `now`, `post` and `stop` may be called from another thread."""

    def __init__(self, clock: Callable[[], float] = time.monotonic, speed: float = 1) -> None:
        self.speed = speed
        self._clock, self._origin = clock, clock()
        self._timers: list[tuple[float, int, Timer]] = []
        self._order = count()
        self._posted: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self._stopping = False

    def now(self) -> float:
        return (self._clock() - self._origin) * self.speed

    def start_over(self) -> None:
        """Make it time 0 again, with every timer due: setting up can take seconds on a Pi."""
        self._origin = self._clock()
        self._timers = sorted((0.0, order, timer) for _, order, timer in self._timers)

    def at(self, t: float, timer: Timer) -> None:
        heapq.heappush(self._timers, (t, next(self._order), timer))

    def every(self, seconds: float, job: Callable[[float], object]) -> None:
        """From now on. A turn that was missed is skipped, not made up."""

        def timer(now: float) -> float:
            job(now)
            return now + seconds

        self.at(self.now(), timer)

    def post(self, job: Callable[[], object]) -> None:
        self._posted.put(job)

    def stop(self) -> None:
        self._stopping = True
        self.post(lambda: None)

    def run(self) -> None:
        while not self._stopping:
            wait_s = (self._timers[0][0] - self.now()) / self.speed if self._timers else 1
            with suppress(Empty):
                self._posted.get(timeout=max(wait_s, 0))()
            self.turn()

    def turn(self) -> None:
        """Run what is posted and what is due, without waiting."""
        for _ in range(self._posted.qsize()):
            self._posted.get()()
        now, due = self.now(), []
        while self._timers and self._timers[0][0] <= now:
            due.append(heapq.heappop(self._timers)[2])
        for timer in due:
            if (again := timer(now)) is not None:
                self.at(again, timer)
