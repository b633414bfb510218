"""Named scenes, for `demo --scenario NAME` and `run --source sim:NAME`."""

from collections.abc import Callable

from .crib import Crib


def _apnea() -> Crib:
    return Crib().breathes(12).pauses(24).breathes(8)


def _periodic() -> Crib:
    crib = Crib().breathes(15)
    for _ in range(4):
        crib.pauses(7).breathes(10)
    return crib


SCENARIOS: dict[str, Callable[[], Crib]] = {
    "apnea": _apnea,
    "breathing": lambda: Crib().breathes(3600),
    "curtain": lambda: _apnea().with_curtain(),
    "doll": lambda: Crib().pauses(45),
    "frozen": lambda: Crib().breathes(40).with_freeze(15, 25),
    "periodic": _periodic,
    "pick-up": lambda: Crib().breathes(15).is_lifted_out(25).is_put_back().breathes(15),
    "small": lambda: Crib(size=(160, 120)).breathes(3600),
    "restless": lambda: Crib().breathes(15).kicks().breathes(10).rolls_over().breathes(20),
}
