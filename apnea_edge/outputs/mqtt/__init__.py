"""Private. Events to a broker, and commands from it. `docs/mqtt.md` describes every topic."""

from .connection import probe

__all__ = ["probe"]
