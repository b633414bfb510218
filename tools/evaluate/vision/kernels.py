"""What each of the papers' kernels adds on the live path: the same scenes, with it left out.

Without PLIM, a tile is disturbed on the word of its shift alone. Without the edge kernel, all
texture is taken as real, grain too. Without the centroid PCA, a place is taken to move up and down.
The scenes are, in turn, one of `faint`, one of `cameras`, and one of `pauses` with unsteady light,
lost packets, shake, a movement or a visitor.
"""

from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from apnea_edge.vision.chest.search import Search
from apnea_edge.vision.motion.edges import Edges
from apnea_edge.vision.room import activity
from tools.scenes.nursery import seeds
from tools.scenes.real_rooms import Scene
from tools.scenes.verdict import Verdict, each_scene, judge

from .._table import print_table
from ..alarms import pauses
from . import cameras, faint

KINDS = (
    *("exposure steps", "H.264, lost packets", "day/night switch", "shaking mount"),
    *("kicks, then stops", "rolls over, then stops", "adult leans in", "curtain in the pause"),
)


class _AlwaysActive:
    def __init__(self, first: Any, two_sided: bool) -> None:
        self.active = np.ones_like(first)

    def update(self, *_: object) -> int:
        return int(self.active.size)


LEFT_OUT: dict[str, "partial[AbstractContextManager[Any]]"] = {
    "Nothing": partial(nullcontext),
    "PLIM": partial(patch.object, activity, "Plim", _AlwaysActive),
    "The edge kernel": partial(patch.object, Edges, "grain", lambda *_: 0),
    "The centroid PCA": partial(patch.object, Search, "_along_axis", lambda _, both: both[:, 1]),
}


class Verdicts(NamedTuple):
    each: list[Verdict]


def score(seed: int) -> tuple[dict[str, Any], Verdicts]:
    if seed % 3 < 2:
        scene = (faint, cameras)[seed % 3].scene(seed)
    else:
        scene = Scene(pauses.scene(KINDS[seed % len(KINDS)], seed), {})
    frames, verdicts = list(scene.crib.frames()), []
    for leaving_out in LEFT_OUT.values():
        with leaving_out(), patch.object(scene.crib, "frames", lambda: iter(frames)):
            verdicts.append(judge(scene))
    return scene.conditions, Verdicts(verdicts)


def main() -> None:
    results = each_scene(score, *seeds(30, jobs=1, verbose=0))
    header = ["Left out", "Scenes right", "Invented breaths", "Breaths timed", "First rate, median"]
    rows = (
        [
            name,
            f"{sum(each.right for each in group)} of {len(group)}",
            sum(each.invented for each in group),
            f"{np.mean([each.timed for each in group]):.0%}",
            f"{np.median([each.found_s or np.inf for each in group]):.1f} s",
        ]
        for name, *group in zip(LEFT_OUT, *(found.each for _, found in results), strict=True)
    )
    print_table(header, rows)
