"""An open crib monitor. It is not a medical device.

The public interface is the names here and the classes of `apnea_edge.events`; all else is private.
"""

from typing import TYPE_CHECKING

from .errors import InputError

if TYPE_CHECKING:
    from .monitor.api import Monitor, analyze

__all__ = ["InputError", "Monitor", "analyze"]


def __getattr__(name: str) -> object:
    # On first use, so that `apnea-edge status` does not wait for OpenCV.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .monitor import api

    return getattr(api, name)
