"""One spell of reading a camera, from opening it until it fails."""

import threading
from collections.abc import Callable
from contextlib import closing
from math import inf

from ....devices.cameras.camera import Camera, CameraError
from ....errors import InputError
from ....frames.timing import MAX_LAG_S, TRUE_WITHIN, CameraClock
from ....signals import Frame

FROZEN_S = 5  # not sooner: a codec may repeat a still picture until its next keyframe
AWAIT_S = 3  # a frame that is no older can still be put in its place
CATCH_UP_S = 2  # after a stall, for frames to come on time again
LATE_S = CATCH_UP_S + 5  # so that a backlog raises `camera` before the camera is opened again
OPENING, LATE = "it has not answered yet", "its frames come too late"


class CameraReader(threading.Thread):
    def __init__(
        self, camera: Camera, now: Callable[[], float], deliver: Callable[[Frame], None]
    ) -> None:
        super().__init__(name="camera", daemon=True)  # it may never return from a read
        self._camera, self._now, self._deliver = camera, now, deliver
        self.clock = CameraClock()
        self.began_at = self.heard_at = now()
        self.fresh_at = -inf  # when the picture last changed
        self.problem = "the stream has ended"  # why it ended, once it has
        self.heard = self._dismissed = False
        self._late_since = inf

    @property
    def trouble(self) -> str | None:
        """What is wrong while it goes on."""
        if not self.heard:
            return OPENING
        falling_behind = self.clock.backlog and (self.clock.speed or 0) < 1 - TRUE_WITHIN
        return LATE if falling_behind or self.heard_at - self._late_since > CATCH_UP_S else None

    def dismiss(self) -> None:
        """It ends at its next frame, if one ever comes."""
        self._dismissed = True

    def run(self) -> None:
        try:
            self._read()
        except (CameraError, InputError) as error:
            self.problem = str(error)
        except Exception as error:  # whatever a driver throws, the camera is opened again
            self.problem = f"{type(error).__name__}: {error}"

    def _read(self) -> None:
        rows, changed_at = b"", inf
        with closing(self._camera.frames()) as frames:
            for frame in frames:
                if self._dismissed:
                    return
                now = self.heard_at = self._now()
                t, self.heard = self.clock.place(frame.t, now, self._camera.link.queued), True
                before, rows = rows, frame.pixels[::16].tobytes()
                changed_at = changed_at if rows == before else now
                if now - changed_at > FROZEN_S:
                    raise CameraError("its picture is frozen")
                self._late_since = inf if now - t <= MAX_LAG_S else min(self._late_since, now)
                if now - self._late_since > LATE_S:
                    raise CameraError(LATE)
                # An old picture of a breath must not pass for a breath now.
                if now - t <= AWAIT_S and now - self._late_since <= CATCH_UP_S:
                    self.fresh_at = now if before not in (b"", rows) else self.fresh_at
                    self._deliver(frame._replace(t=t))
