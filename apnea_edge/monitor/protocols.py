"""What a part may be to the service. `wiring` lists the parts."""

from collections.abc import Mapping
from typing import Protocol

from ..events import Event
from ..signals import Frame


class Listener(Protocol):
    def __call__(self, event: Event, /) -> object:
        """Hear an event, and return at once."""


class Viewer(Protocol):
    def __call__(self, frame: Frame, /) -> object:
        """See a frame just after the pipeline has, and return at once."""


class Reporter(Protocol):
    @property
    def name(self) -> str:
        """Its key under `parts`, in `status --json` and the `health` topic."""

    def report(self) -> Mapping[str, object]: ...


class AlarmKeeper(Protocol):
    def note_alarms(self) -> None:
        """The alarms may have changed. No listener has heard of it yet."""


class Sounder(Protocol):
    def test(self) -> bool:
        """Play each alarm's sound once. False if there is nothing to play it on."""

    def is_running(self) -> bool:
        """The watchdog is fed only while it is."""


class Mount(Protocol):
    @property
    def works(self) -> bool: ...

    @property
    def moving(self) -> bool: ...

    @property
    def shift(self) -> tuple[float, float]:
        """How far right and down the scene lies from where the servos' middle shows it."""

    def nudge(self, right: int, down: int) -> bool:
        """Begin to turn the view by this many steps. False if it can go no further."""


class FrameSource(Protocol):
    @property
    def dropped_frames(self) -> int: ...

    def awaits_frames(self, now: float) -> bool:
        """Late frames may yet come, so the pipeline's time should wait for them."""
