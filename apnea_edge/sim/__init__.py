"""A seed and a script in; frames with known truth out. It shares no code with the detector."""

from .crib import Crib
from .scenarios import SCENARIOS
from .script import Script

__all__ = ["SCENARIOS", "Crib", "Script"]
