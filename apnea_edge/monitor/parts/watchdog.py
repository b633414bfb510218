"""Feeds systemd's watchdog, but only while the pipeline decides and the sounder's thread lives."""

from ...devices import systemd
from ..service import Service

FEED_S = 0.5


def attach(service: Service) -> None:
    if not systemd.supervised():
        return
    pipeline, fed_at, ready = service.pipeline, 0.0, False

    def feed(_now: float) -> None:
        nonlocal fed_at, ready
        if pipeline.t > fed_at and (not service.sounder or service.sounder.is_running()):
            fed_at = pipeline.t
            status = ", ".join([pipeline.state.state, *pipeline.alarms.annunciator.active])
            news = "" if ready else "READY=1\n"
            ready |= systemd.notify(f"{news}WATCHDOG=1\nSTATUS={status}")

    service.loop.every(FEED_S, feed)
    service.resources.callback(systemd.notify, "STOPPING=1")
