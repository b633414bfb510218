"""What a running monitor says about itself. Everything here runs on the loop, and is quick."""

from collections import deque
from typing import Any

from ..alarms.table import ALARMS
from ..diagnostics.picture import Picture
from ..events import Breath, Event, Infant, Oximetry, Pause, RespiratoryEvent, Severity
from ..outputs.traces import HZ, Point
from ..outputs.waveform import Waveform
from ..signals import Obstacle
from .protocols import Reporter
from .service import Service

FORMAT = 1
SHOWN_S = 60
FRESH_S = 15  # an older oximeter reading is not shown
MAX_QUALITY = 999


class Status:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._points: deque[Point] = deque(maxlen=SHOWN_S * HZ)
        self._waveform = Waveform(self._points.append)
        self._breaths: deque[float] = deque(maxlen=2 * SHOWN_S)
        self._latest: dict[type[Event], Event] = {}
        self._frame_counts: deque[tuple[float, int]] = deque(maxlen=5)
        service.pipeline.add_stage(self._waveform)
        service.add_listener(self._note)
        service.loop.every(1, lambda now: self._frame_counts.append((now, service.frames)))

    @property
    def infant(self) -> Infant | None:
        """The locator's latest answer."""
        latest = self._latest.get(Infant)
        return latest if isinstance(latest, Infant) else None

    def now(self) -> dict[str, Any]:
        service, t = self._service, self._service.pipeline.t
        alarms, state, frame = (
            service.pipeline.alarms,
            service.pipeline.state,
            service.pipeline.frame,
        )
        oximetry, sounding = self._latest.get(Oximetry), alarms.annunciator.sounding(t)
        return {
            "format": FORMAT,
            "device_id": service.settings.device_id,
            "profile": service.settings.profile,
            "run_id": service.run_id,
            "t": t,
            "state": "standby" if alarms.standby else state.state,
            "rate_bpm": None if alarms.standby else state.rate_bpm,
            "arming": alarms.arming,
            "last_breath_t": self._breaths[-1] if self._breaths else None,
            "signal_to_noise": self._signal_to_noise(t),
            "obstacle": self._obstacle(),
            "alarms": [
                {
                    "name": name,
                    "t": alarm.t,
                    "priority": alarm.priority,
                    "message": alarm.message,
                    "silenced": kind.sound is not None and name not in sounding,
                }
                for name, kind in ALARMS.items()
                if (alarm := alarms.annunciator.active.get(name))
            ],
            "oximetry": oximetry if oximetry and t - oximetry.t < FRESH_S else None,
            "pause": self._latest.get(Pause),
            "severity": self._latest.get(Severity),
            "respiratory_event": self._latest.get(RespiratoryEvent),
            "frames": {
                "size": frame.pixels.shape[::-1] if frame else None,
                "per_second": self._frame_rate(),
                "dropped": service.dropped_frames,
            },
            "faults": dict(service.faults),
            "parts": {each.name: _report(each) for each in service.reporters},
        }

    def with_waveform(self) -> dict[str, Any]:
        return self.now() | {"waveform": list(self._points), "breaths": list(self._breaths)}

    def picture(self) -> Picture | None:
        """The latest frame as it came. Whoever asked does the drawing."""
        pipeline, infant = self._service.pipeline, self.infant
        if pipeline.frame is None:
            return None
        t, pixels, _ = pipeline.frame
        return Picture(
            max(pipeline.t - t, 0),
            (len(pixels), len(pixels[0])),
            pixels.itemsize > 1,
            pixels.tobytes(),
            pipeline.front_end.chest,
            infant.box if infant else None,
            pipeline.crib,
        )

    def _note(self, event: Event) -> None:
        self._latest[type(event)] = event
        if isinstance(event, Breath):
            self._breaths.append(event.t)

    def _obstacle(self) -> Obstacle | None:
        """Only while breathing is sought. Of a pause, the picture is not the likely cause."""
        pipeline = self._service.pipeline
        return pipeline.front_end.obstacle if pipeline.state.state == "searching" else None

    def _signal_to_noise(self, t: float) -> float | None:
        """The depth of a usual breath over the noise, while the chest is measured."""
        if not self._points or t - self._points[-1][0] > 1:
            return None
        return round(1 / max(self._waveform.noise, 1 / MAX_QUALITY), 1)

    def _frame_rate(self) -> float | None:
        now, frames = self._service.loop.now(), self._service.frames
        since, before = self._frame_counts[0] if self._frame_counts else (now, 0)
        return round((frames - before) / (now - since), 1) if now - since >= 1 else None


def _report(reporter: Reporter) -> object:
    try:
        return reporter.report()
    except Exception as error:  # one broken part must not hide the others
        return {"error": repr(error)}
