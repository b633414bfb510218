"""Holds the latest pictures in memory, and saves them when an alarm is raised.

The loop only hands frames over. One thread packs them, and another writes to the disk.
"""

import logging
import threading
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import partial
from math import floor, inf
from queue import Empty, Queue

from msgspec import UNSET
from msgspec.structs import replace

from ...alarms.table import ALARMS
from ...events import Alarm, AlarmName, Arming, Box, Command, Event
from ...outputs.clips import file, folder
from ...outputs.clips.file import Clip, Jpegs, Mark, Shot
from ...outputs.clips.packing import Packer
from ...outputs.traces import HZ, Point
from ...outputs.waveform import Waveform
from ...signals import Frame
from ..service import Service

log = logging.getLogger(__name__)

BEFORE_S, AFTER_S = 60, 2
HELD_S = 80  # `low_rate` counts a whole minute, and a replay must first find the chest
HELD_BYTES, WAITING_BYTES = 21e6, 4e6
MARK_S, PRUNE_S, NOTICE_S = 0.5, 3600, 600


def attach(service: Service) -> None:
    disk = service.resources.enter_context(ThreadPoolExecutor(1, "clip-disk"))

    def prune(_now: float) -> None:
        if (service.state_dir / folder.FOLDER).exists():
            disk.submit(folder.prune, service.state_dir, time.time())

    service.loop.every(PRUNE_S, prune)  # old clips expire even if no more are kept
    if service.settings.history.alarm_clips and not service.settings.depth.enabled:
        Clips(service, disk)


class Clips:
    name = "clips"

    def __init__(self, service: Service, disk: ThreadPoolExecutor) -> None:
        self._service, self._disk = service, disk
        self._waiting: Queue[tuple[Frame, Box | None] | None] = Queue()
        self._shots: deque[tuple[Shot, Jpegs]] = deque()
        self._marks: deque[Mark] = deque(maxlen=round(2 * HELD_S / MARK_S))
        self._points: deque[Point] = deque(maxlen=2 * HELD_S * HZ)
        self._armings: deque[Arming] = deque(maxlen=100)
        self._due: list[Alarm] = []
        self._kept_at: dict[AlarmName, float] = {}
        self._held_bytes = self._dropped = 0
        self._notice_to = inf
        packing = threading.Thread(target=self._pack, name="clip-packing", daemon=True)
        packing.start()
        service.add_viewer(self._see)
        service.add_listener(self._hear)
        service.add_reporter(self)
        service.pipeline.add_stage(Waveform(self._points.append))
        service.loop.every(MARK_S, self._tend)
        service.resources.callback(self._close, packing)

    def report(self) -> dict[str, object]:
        return {
            "held_mb": round(self._held_bytes / 1e6, 1),
            "waiting_frames": self._waiting.qsize(),
            "dropped_frames": self._dropped,
        }

    def _see(self, frame: Frame) -> None:
        if self._waiting.qsize() * frame.pixels.nbytes < WAITING_BYTES:
            self._waiting.put((frame, self._service.pipeline.crib))
        else:
            self._dropped += 1

    def _hear(self, event: Event) -> None:
        if isinstance(event, Arming):
            self._armings.append(event)
        elif isinstance(event, Alarm) and event.active and ALARMS[event.name].sound:
            remembered = event.t == 0  # from before a restart, so its pictures are gone
            # An alarm that flutters would wear the card, and push every other clip out.
            if not remembered and event.t >= self._kept_at.get(event.name, -inf) + BEFORE_S:
                self._kept_at[event.name] = event.t
                self._due.append(event)

    def _tend(self, now: float) -> None:
        pipeline = self._service.pipeline
        self._marks.append(Mark(pipeline.t, pipeline.state.state, pipeline.front_end.chest))
        while self._due and pipeline.t >= self._due[0].t + AFTER_S:
            self._keep(self._due.pop(0))
        if now >= self._notice_to:
            self._notice_to = inf
            self._service.fault("clips", None)

    def _close(self, packing: threading.Thread) -> None:
        self._waiting.put(None)
        packing.join(1)
        for alarm in self._due:
            self._keep(alarm)

    def _pack(self) -> None:
        packer = Packer(self._service.settings.pan_tilt.enabled)
        try:
            while True:
                try:
                    seen = self._waiting.get(timeout=1)
                except Empty:  # the camera has stopped, and its last frame is worth having
                    self._hold(packer.finish())
                    continue
                self._hold(packer.add(*seen) if seen else packer.finish())
                if not seen:
                    return
        except Exception as error:
            log.exception("clips failed")
            reason = f"they failed ({type(error).__name__}), and are switched off"
            self._service.loop.post(partial(self._service.fault, "clip packing", reason))

    def _hold(self, packed: tuple[Shot, Jpegs] | None) -> None:
        if not packed:
            return
        shot, jpegs = packed
        self._shots.append(packed)
        self._held_bytes += sum(map(len, jpegs))
        while self._held_bytes > HELD_BYTES or shot.t - self._shots[0][0].t > HELD_S + 2 * AFTER_S:
            self._held_bytes -= sum(map(len, self._shots.popleft()[1]))

    def _keep(self, alarm: Alarm) -> None:
        past = self._shots.copy(), self._marks.copy(), self._points.copy(), self._armings.copy()
        self._disk.submit(self._save, alarm, self._service.pipeline.t, *past)

    def _save(
        self,
        alarm: Alarm,
        end: float,
        held: deque[tuple[Shot, Jpegs]],
        marks: deque[Mark],
        points: deque[Point],
        armings: deque[Arming],
    ) -> None:
        since = alarm.t - (HELD_S if alarm.name == "low_rate" else BEFORE_S)
        shots = [each for each in held if since <= each[0].t <= end]
        if not shots:  # the camera has given nothing
            return
        start, settings = floor(shots[0][0].t), self._service.settings  # so ticks fall as they did
        clip = Clip(
            format=1,
            alarm=replace(alarm, t=round(alarm.t - start, 3), run_id=UNSET, seq=UNSET),
            duration_s=round(end - start, 3),
            profile=settings.profile,
            alarms=settings.alarms,
            pan_tilt=settings.pan_tilt.enabled,
            commands=_commands(armings, start),
            shots=[replace(shot, t=round(shot.t - start, 3)) for shot, _ in shots],
            marks=[replace(mark, t=round(mark.t - start, 1)) for mark in marks if mark.t >= start],
            waveform=[(round(t - start, 1), round(value, 2)) for t, value in points if t >= start],
        )
        state_dir, when = self._service.state_dir, datetime.fromisoformat(str(alarm.time))
        pictures = [jpegs for _, jpegs in shots]
        try:
            folder.make_room(state_dir, time.time(), sum(len(a) + len(b) for a, b in pictures))
            file.write(folder.path_for(state_dir, alarm.name, when), clip, pictures)
        except OSError as error:
            self._service.loop.post(partial(self._say_unsaved, error.strerror or str(error)))

    def _say_unsaved(self, reason: str) -> None:
        self._notice_to = self._service.loop.now() + NOTICE_S
        self._service.fault("clips", f"the last one could not be saved ({reason})")


def _commands(armings: deque[Arming], start: float) -> list[tuple[float, Command]]:
    """What people asked for, and a standby that stood at the start."""
    before = [each for each in armings if each.t <= start][-1:]
    standing: list[tuple[float, Command]] = [
        (0, "standby") for each in before if each.state == "standby"
    ]
    return standing + [
        (round(each.t - start, 3), "standby" if each.state == "standby" else "resume")
        for each in armings
        if each.t > start and each.reason == "requested"
    ]
