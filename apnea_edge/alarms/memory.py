"""What the alarms must not forget in a restart."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from ..events import AlarmName
from .arming import Mode

Seconds = Annotated[float, Meta(ge=0, le=1e10)]


class Memory(Struct, frozen=True):
    """Times count from the moment at which it was taken."""

    version: Literal[1]
    mode: Mode
    mode_age_s: Seconds
    raised: dict[AlarmName, str]  # with its message
    silenced: dict[AlarmName, Seconds]  # how long each stays quiet
    quiet_s: Seconds | None  # since the last sign of life, if the chest was seen to stop
