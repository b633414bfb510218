"""Reads frames on a thread of its own, so that a stuck source cannot hold up the loop."""

import threading
from collections import deque
from collections.abc import Iterable

from .._signals import Frame
from .service import Service

WAITING_FRAMES = 8  # when the loop falls further behind, the oldest are dropped


class Playback:
    """Plays recorded frames at their own speed, and stops the service at their end."""

    def __init__(self, service: Service, frames: Iterable[Frame]) -> None:
        self._service, self._frames = service, frames
        self._waiting: deque[Frame] = deque(maxlen=WAITING_FRAMES)
        self._closed = threading.Event()
        thread = threading.Thread(target=self._play, name="capture", daemon=True)
        service.loop.post(thread.start)
        service.resources.callback(lambda: thread.join(1) if thread.is_alive() else None)
        service.resources.callback(self._closed.set)

    def _play(self) -> None:
        loop = self._service.loop
        try:
            for frame in self._frames:
                if self._closed.wait(max(frame.t - loop.now(), 0) / loop.speed):
                    return
                self._service.dropped_frames += len(self._waiting) == WAITING_FRAMES
                self._waiting.append(frame)
                loop.post(self._deliver)
        except Exception as error:
            self._service.fail(error)
        loop.post(loop.stop)

    def _deliver(self) -> None:
        if self._waiting:
            self._service.feed(self._waiting.popleft())
