"""What the page's process and the monitor say to each other, as one line of JSON each."""

from typing import Literal

from msgspec import Raw, Struct

from ...events import Box
from ...settings.schema import PageSettings

MAX_QUESTION, MAX_REPLY = 1024, 4 * 2**20
SERVING = b"serving\n"  # the page's first line, unless that is the reason why it cannot

Way = Literal["left", "right", "up", "down"]


class Start(Struct):
    """The monitor's first line. A password must not be on a command line."""

    settings: PageSettings
    state_dir: bytes


class Question(Struct):
    name: str
    until: float = 0  # on the monotonic clock, which both processes share; later it is void
    crib: Box | None = None
    way: Way | None = None


class Reply(Struct):
    answer: Raw = Raw(b"null")
    status: int = 200  # as in HTTP
    reason: str = ""
