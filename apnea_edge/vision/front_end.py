"""What every front end shares: frames that come at any rate are put on the grid of ticks."""

from abc import ABC, abstractmethod
from collections import deque
from statistics import median_low

import numpy as np

from ..events import Box
from ..signals import TICK_HZ, Frame, Observation, Obstacle, Pixels, Sight

STALL_S = 0.6  # a longer gap between frames could hide a breath


class FrontEnd(ABC):
    """Turns frames into one observation a tick, from the frames nearest that tick."""

    def __init__(self) -> None:
        self._tick = 0
        self._gathered = self._fresh = False
        self.keyframe = False  # one is among the frames gathered
        self._keyframe_due = self._last_keyframe = False
        self._last_frame_t = -np.inf
        self._gaps: deque[float] = deque([0.0], 9)
        self._last_rows = b""
        self._last_sight = Sight.SEARCHING

    @abstractmethod
    def gather(self, pixels: Pixels) -> None:
        """Add a frame to the coming tick."""

    @abstractmethod
    def observe(self, t: float) -> Observation:
        """Measure what was gathered."""

    @abstractmethod
    def restart(self) -> None:
        """Forget the scene, and search afresh."""

    def stall(self) -> None:  # noqa: B027
        """Frames are missing. Spliced together, those around the gaps could make a rhythm."""

    @property
    def chest(self) -> Box | None:
        """Where breathing is measured."""
        return None

    @property
    def obstacle(self) -> Obstacle | None:
        """What would most likely keep breathing from being seen."""
        return None

    def take_over(self, other: "FrontEnd") -> None:
        self._tick = other._tick

    def feed(self, frame: Frame) -> list[Observation]:
        """Take a frame, and return the ticks that it completes."""
        observations = self.idle(frame.t)
        # A keyframe opens a tick, so that its jump spoils only one. In MJPEG each frame is one.
        self._keyframe_due |= frame.keyframe and not self._last_keyframe
        self._last_keyframe = frame.keyframe
        if not self._gathered:
            self.keyframe, self._keyframe_due = self._keyframe_due, False
        if not self._keyframe_due:
            self.gather(frame.pixels)
        self._gaps.append(frame.t - self._last_frame_t)
        rows = frame.pixels[::16].tobytes()
        self._fresh |= rows != self._last_rows  # a live sensor never repeats itself
        self._gathered, self._last_rows, self._last_frame_t = True, rows, frame.t
        return observations

    def idle(self, t: float) -> list[Observation]:
        """Return the ticks up to `t`."""
        observations = []
        while self._tick + 0.5 <= t * TICK_HZ:
            now = self._tick / TICK_HZ
            if self._gathered:
                observation = self.observe(now)
                observation.fresh &= self._fresh
            elif now - self._last_frame_t < STALL_S:
                observation = self.coast(now)
            else:
                self.stall()
                observation = Observation(now, Sight.NOTHING, fresh=False)
            observation.frame_s = median_low(self._gaps)
            observations.append(observation)
            self._last_sight = observation.sight
            self._gathered = self._fresh = False
            self._tick += 1
        return observations

    def coast(self, t: float) -> Observation:
        """A tick that falls between two frames."""
        return Observation(t, self._last_sight, fresh=False)
