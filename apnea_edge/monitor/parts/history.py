"""Records a service's events and waveform, in batches and on a thread of its own."""

import sqlite3
import threading
from collections import deque
from datetime import UTC, datetime
from itertools import count
from math import inf
from typing import TypeVar

from ...errors import InputError
from ...events import Alarm, Arming, Event
from ...outputs.history import database
from ...outputs.traces import HZ, Point, joined
from ...outputs.waveform import Waveform
from ..service import Service

BATCH_S = 5  # an alarm does not wait for its batch
PRUNE_S = 3600
NOTICE_S = 600  # how long `system` tells of a file that was set aside
CLOSE_S = 5  # a card that hangs must not hold up a shutdown
# What waits in memory while the disk fails: about an hour. Beyond that the oldest goes.
WAITING_ALARMS, WAITING_EVENTS, WAITING_POINTS = 1000, 8000, 3600 * HZ

Item = TypeVar("Item")


def attach(service: Service) -> None:
    recorder = Recorder(service)
    service.add_listener(recorder.note)
    service.pipeline.add_stage(Waveform(recorder.points.append))
    service.add_reporter(recorder)
    service.loop.every(BATCH_S, lambda _: recorder.due.set())
    service.resources.callback(recorder.close)


class Recorder:
    name = "history"

    def __init__(self, service: Service) -> None:
        self.points: deque[Point] = deque(maxlen=WAITING_POINTS)
        self.due = threading.Event()
        self.saved_to_s: float | None = None
        self._alarms: deque[Event] = deque(maxlen=WAITING_ALARMS)
        self._events: deque[Event] = deque(maxlen=WAITING_EVENTS)
        self._service, self._closing, self._said = service, False, ""
        self._pruned_at, self._notice, self._notice_to = -inf, "", -inf
        self._clocks = service.loop.now(), datetime.now(UTC).isoformat()  # one moment on both
        self._thread = threading.Thread(target=self._work, name="history", daemon=True)
        self._thread.start()

    def note(self, event: Event) -> None:
        self._clocks = event.t, str(event.time)
        if isinstance(event, Alarm | Arming):
            self._alarms.append(event)
            self.due.set()
        else:
            self._events.append(event)

    def report(self) -> dict[str, object]:
        return {"saved_to_s": self.saved_to_s}

    def close(self) -> None:
        self._closing = True
        self.due.set()
        self._thread.join(CLOSE_S)

    def _work(self) -> None:
        self.due.wait()
        for attempt in count():
            last = self._closing
            try:
                self._record(first=attempt == 0)
                return
            except (OSError, sqlite3.Error, InputError) as error:
                self._say(f"cannot be saved ({getattr(error, 'strerror', None) or error})")
            if last:
                return
            self.due.clear()
            if not self._closing:
                self.due.wait()

    def _record(self, first: bool) -> None:
        """Until the service closes, or the disk fails."""
        path = self._service.state_dir / database.FILE
        try:
            # SQLite would take this for a new file, and say nothing of the nights that are gone.
            if first and path.exists() and path.stat().st_size == 0:
                raise database.Damaged("it is empty")
            self._save_batches()
        except database.Damaged:
            now = self._service.loop.now()
            if now < self._notice_to:  # a dying card must not fill up with such files
                raise
            self._notice = (
                f"was damaged, and is set aside as {database.set_aside(path.parent).name}"
            )
            self._notice_to = now + NOTICE_S
            self._save_batches()

    def _save_batches(self) -> None:
        with database.write(self._service.state_dir) as file:
            while True:
                self.due.clear()
                last = self._closing
                self._save(file)
                if last:
                    return
                self.due.wait()

    def _save(self, file: database.History) -> None:
        service, settings = self._service, self._service.settings
        alarms, events, points = _take(self._alarms), _take(self._events), _take(self.points)
        now, (t, stamp) = service.loop.now(), self._clocks
        began = datetime.fromisoformat(stamp).timestamp() - t
        run = database.Run(service.run_id, settings.device_id, settings.profile, began, now)
        try:
            file.add(run, alarms + events, joined(points))
        except BaseException:
            _put_back(self._alarms, alarms)
            _put_back(self._events, events)
            _put_back(self.points, points)
            raise
        self.saved_to_s = round(now, 1)
        if now - self._pruned_at >= PRUNE_S:
            self._pruned_at = now
            file.keep_only(settings.history.keep_days * 86400)
        self._say(self._notice if now < self._notice_to else "")

    def _say(self, trouble: str) -> None:
        if trouble != self._said:
            self._said = trouble
            self._service.loop.post(lambda: self._service.fault("history", trouble or None))


def _take(waiting: deque[Item]) -> list[Item]:
    return [waiting.popleft() for _ in range(len(waiting))]


def _put_back(waiting: deque[Item], taken: list[Item]) -> None:
    """As many of the latest as there is room for."""
    room = (waiting.maxlen or 0) - len(waiting)
    waiting.extendleft(taken[::-1][:room])
