"""Why breathing cannot be found, as far as the picture tells."""

from ..signals import Floats, Obstacle

DARK = 30  # the median grey level
SEEN = 0.5  # on the locator's map
FAR_TILES = 30  # of a body: its chest is then only a few tiles across
HELD = 0.5  # the share of the tiles that a codec may leave unchanged. A sensor never does.


def obstacle(level: float, held: float, body: Floats) -> Obstacle:
    """`body` is the locator's map inside the crib. Light comes first, as all else needs it."""
    if level < DARK:
        return "too_dark"
    if not (tiles := int((body > SEEN).sum())):
        return "no_sleeper"
    if tiles < FAR_TILES:
        return "too_far"
    return "too_compressed" if held > HELD else "no_motion"
