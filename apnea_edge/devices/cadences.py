"""The cadences that the sounder and the LED play. Each character lasts a tenth of a second."""

from ..events import ArmingState, StateName
from ..signals import Sound

SLOT_S = 0.1
OFF = "."

SOUNDS: dict[Sound, str] = {
    "not_breathing": "#.#.#..#.#....",  # bursts of five, with hardly a rest
    "warning": "##..##..##....................",  # three beeps
    "cannot_see": "##########..............................",  # one long tone
}
SOUND_TEST = "".join(pattern.rstrip(OFF) + 8 * OFF for pattern in SOUNDS.values())
CHIRPS: dict[ArmingState, str] = {
    "watching": "#.....",
    "standby": "#.....#.....",
    "absent": "####..#.....",  # long and short: the monitor decided this, so it must be noticed
}

_WATCHING = "#" + 29 * OFF
LIGHTS: dict[StateName, str] = {
    "breathing": _WATCHING,
    "moving": _WATCHING,
    "paused": _WATCHING,
    "searching": "#####.....",
    "blind": SOUNDS["cannot_see"],
    "absent": 25 * "#" + 5 * OFF,
    "standby": "#",
}
FAULT_LIGHT = "#.#" + 27 * OFF


class Player:
    """Repeats a pattern, and begins a new one from its start."""

    def __init__(self) -> None:
        self._pattern, self._since = OFF, 0.0

    def is_on(self, pattern: str, now: float) -> bool:
        if pattern != self._pattern:
            self._pattern, self._since = pattern, now
        return pattern[int((now - self._since) / SLOT_S + 0.25) % len(pattern)] != OFF
