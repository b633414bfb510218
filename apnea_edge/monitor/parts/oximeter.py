"""Reads the oximeter on a thread of its own, and scores respiratory events with or without one."""

import threading
from math import inf

from ...scoring.cause.stage import respiratory_stage
from ...signals import Reading
from ..service import Service

STALE_S = 3


class _Reader:
    name = "oximeter"

    def __init__(self, service: Service) -> None:
        from ...devices.oximeters.oximeter import POLL_S, Oximeter

        self._loop, self._oximeter = service.loop, Oximeter(service.settings.oximeter)
        self._latest = (-inf, Reading())  # replaced whole, so it needs no lock
        self._closed = threading.Event()
        thread = threading.Thread(target=self._read, args=[POLL_S], name="oximeter", daemon=True)
        service.loop.post(thread.start)
        service.resources.callback(lambda: thread.join(2) if thread.is_alive() else None)
        service.resources.callback(self._closed.set)

    def reading_at(self, t: float) -> Reading:
        """If the thread is stuck or dead, the reading expires all the same."""
        read_at, reading = self._latest
        return reading if t - read_at <= STALE_S * self._loop.speed else Reading()

    def report(self) -> dict[str, object]:
        oximeter, reading = self._oximeter, self.reading_at(self._loop.now())
        problem = oximeter.problem or (None if reading.spo2 else "no reading: is the probe on?")
        where = {"port": oximeter.port, "protocol": oximeter.protocol}
        return where | reading._asdict() | {"problem": problem}

    def _read(self, poll_s: float) -> None:
        while not self._closed.wait(poll_s):
            if reading := self._oximeter.poll(self._loop.now() / self._loop.speed):
                self._latest = (self._loop.now(), reading)
        self._oximeter.close()


def attach(service: Service) -> None:
    pipeline, settings = service.pipeline, service.settings.oximeter
    if settings.port:
        reader = _Reader(service)
        service.add_reporter(reader)
        pipeline.add_oximeter(settings, reader.reading_at)
    pipeline.add_stage(respiratory_stage(pipeline.profile, settings.desaturation))
