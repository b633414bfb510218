"""Named scenes, for `run --depth --source sim:NAME`."""

from collections.abc import Callable

from .depth_crib import DepthCrib

DEPTH_SCENARIOS: dict[str, Callable[[], DepthCrib]] = {
    "apnea": lambda: DepthCrib().breathes(12).pauses(24).breathes(8),
    "breathing": lambda: DepthCrib().breathes(8 * 3600),
    "doll": lambda: DepthCrib().pauses(45),
    "restless": lambda: DepthCrib().breathes(15).kicks().breathes(10).rolls_over().breathes(20),
}
