"""Events in, for a broker; its commands out. `docs/mqtt.md` describes every topic."""

from .connection import probe

__all__ = ["probe"]
