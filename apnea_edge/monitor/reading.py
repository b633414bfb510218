"""One spell of reading a camera, from opening it until it fails."""

import threading
from collections.abc import Callable
from contextlib import closing
from math import inf

from .._signals import Frame
from ..devices.cameras.camera import Camera, CameraError
from ..errors import InputError
from .service import MAX_LAG_S

FROZEN_S = 5  # not sooner: a codec may repeat a still picture until its next keyframe
LATE_S = 3
DRIFT = 0.002  # how much slower than ours a camera's clock may run


class Clock:
    """Puts a camera's timestamps on ours, by the frame that came with the least delay."""

    def __init__(self) -> None:
        self._offset, self._stamp = inf, inf

    def place(self, stamp: float, now: float) -> float:
        step, self._stamp = stamp - self._stamp, stamp
        # A clock that stands still or goes back tells nothing: start again from this frame.
        self._offset = min(self._offset + DRIFT * step if step > 0 else inf, now - stamp)
        return stamp + self._offset


class Reading(threading.Thread):
    def __init__(
        self, camera: Camera, now: Callable[[], float], deliver: Callable[[Frame], None]
    ) -> None:
        super().__init__(name="camera", daemon=True)  # it may never return from a read
        self._camera, self._now, self._deliver = camera, now, deliver
        self.began_at = self.heard_at = now()
        self.fresh_at = -inf  # when the picture last changed
        self.problem = "the stream has ended"
        self.dismissed = False

    def run(self) -> None:
        try:
            self._read()
        except (CameraError, InputError) as error:
            self.problem = str(error)
        except Exception as error:  # whatever a driver throws, the camera is opened again
            self.problem = f"{type(error).__name__}: {error}"

    def _read(self) -> None:
        clock, rows, changed_at, late_since = Clock(), b"", inf, inf
        with closing(self._camera.frames()) as frames:
            for stamp, pixels, keyframe in frames:
                if self.dismissed:
                    return
                now = self.heard_at = self._now()
                t, before, rows = clock.place(stamp, now), rows, pixels[::16].tobytes()
                changed_at = changed_at if rows == before else now
                if now - changed_at > FROZEN_S:
                    raise CameraError("its picture is frozen")
                if now - t <= MAX_LAG_S:
                    late_since = inf
                    self.fresh_at = now if before not in (b"", rows) else self.fresh_at
                    self._deliver(Frame(t, pixels, keyframe))
                else:  # an old picture of a breath must not pass for a breath now
                    late_since = min(late_since, now)
                    if now - late_since > LATE_S:
                        raise CameraError("its frames come too late; choose a smaller stream")
