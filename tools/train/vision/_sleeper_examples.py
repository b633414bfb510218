"""What the search finds in scenes whose truth is known: chests, and other things that move."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import takewhile
from typing import NamedTuple
from unittest.mock import patch as replaced

import cv2
import numpy as np

from apnea_edge.settings.profiles import ProfileName
from apnea_edge.signals import TICK_HZ, Frame
from apnea_edge.sim import Crib
from apnea_edge.vision.chest import follower
from apnea_edge.vision.chest.buffer import Stretch
from apnea_edge.vision.chest.finder import Finder
from apnea_edge.vision.chest.search import Patch
from apnea_edge.vision.chest.sleeper import Signs
from apnea_edge.vision.cycles import Cycles
from tools.evaluate.alarms import pauses
from tools.evaluate.breathing import real_breathing
from tools.evaluate.vision import cameras, faint, impostors, no_sleeper
from tools.harness.timeline import new_pipeline
from tools.scenes.nursery import nursery, spread
from tools.scenes.real_rooms import filmed_room, room

SEARCH_TICKS = 12  # fewer looks than the monitor takes, to save time
BREATHING_S = 26  # of a scene that is played no farther
DISTURBED = (
    *("rolling bands", "shaking mount", "curtain from the start", "mobile from the start"),
    *("curtain in the pause", "H.264, lost packets", "real clip beside the crib"),
    *("a hand rests on the chest", "a hand pats", "a toy swings across the chest"),
)


class Example(NamedTuple):
    kind: str
    source: str  # the real clip in it, if any
    profile: ProfileName
    chests: list[Signs]
    others: list[Signs]


# Is it the chest? None if that cannot be told. It is given the stretch's start and end.
Truth = Callable[[Patch, Cycles, float, float], bool | None]


View = tuple[slice, slice]  # the part of the picture that the monitor is shown


def _watch(
    kind: str, source: str, profile: ProfileName, frames: Iterable[Frame], truth: Truth
) -> Example:
    """Plays the frames to a monitor that refuses everything, and so goes on searching."""
    example = Example(kind, source, profile, [], [])
    pipeline, judge = new_pipeline(profile), Finder._judge

    def noted(finder: Finder, patch: Patch, stretch: Stretch) -> None:
        if found := judge(finder, patch, stretch):
            end = pipeline.t
            is_chest = truth(found.patch, found.cycles, end - len(found.wave) / TICK_HZ, end)
            if is_chest is not None:
                (example.chests if is_chest else example.others).append(found.signs)

    with (
        replaced.object(Finder, "_judge", noted),
        replaced.object(follower, "SEARCH_TICKS", SEARCH_TICKS),
    ):
        deque(pipeline.run(frames), maxlen=0)
    return example


def _of_crib(
    kind: str, source: str, crib: Crib, until: float, profile: ProfileName, view: View = np.s_[:, :]
) -> Example:
    if (folds := np.random.default_rng([crib.seed, 110]).uniform(-0.4, 0.7)) > 0:
        crib.with_folds(folds).motion_px *= 1 + folds  # it is that of the fold that moves most
    x, y, length, _ = crib.pose
    across, down = np.meshgrid(*map(np.arange, crib.size))
    torso = (np.hypot(across - x, down - y) < 0.36 * length).astype(np.float32)[view]
    stop = crib.stills[-1][0] if crib.stills else np.inf

    def truth(patch: Patch, _: Cycles, start: float, end: float) -> bool | None:
        on = np.vdot(patch.weight, cv2.resize(torso, patch.tiles.shape[::-1]))
        if on < 0.1 or start >= stop - 0.2:
            return False
        return True if on > 0.7 and end < stop else None

    frames = (each._replace(pixels=each.pixels[view].copy()) for each in crib.frames())
    return _watch(kind, source, profile, takewhile(lambda f: f.t < until, frames), truth)


def _any_crib(seed: int, random: np.random.Generator) -> Crib:
    """Drawn or real, in turn."""
    return nursery(seed)[0] if seed % 2 else room(seed, random).crib


def _beside_impostor(seed: int) -> Example:
    crib, facts = impostors.scene(seed)
    return _of_crib("beside an impostor", facts["impostor"], crib, BREATHING_S, "infant")


def _hard_to_see(seed: int) -> Example:
    kind, topic = ("faint", faint) if seed % 2 else ("through a camera", cameras)
    return _of_crib(kind, "", topic.scene(seed // 2).crib, np.inf, "infant")


def _disturbed(seed: int) -> Example:
    crib = pauses.scene(DISTURBED[seed % len(DISTURBED)], seed // len(DISTURBED))
    return _of_crib("disturbed", "", crib, np.inf, "infant")


def _resting_hand(seed: int) -> Example:
    """It lies on a still infant from the start, and its owner breathes."""
    crib = _any_crib(seed, np.random.default_rng([seed, 109]))
    return _of_crib("resting hand", "", crib.pauses(26).with_hand(-10, pats=False), 26, "infant")


def _small_hand(seed: int) -> Example:
    crib = Crib(3 * seed + 1001, size=(256, 160)).pauses(26).with_hand(-10, pats=False)
    return _of_crib("resting hand", "", crib, 26, "infant")


def _toy_over_the_chest(seed: int) -> Example:
    """It sways over a still infant, from the start."""
    random = np.random.default_rng([seed, 111])
    crib = _any_crib(seed, random)
    px = spread(random, 0.5, 10) * crib.size[0] / 320
    crib.pauses(20).with_mobile(spread(random, 0.35, 1.2), px, over_chest=True)
    return _of_crib("swaying toy", "", crib, 20, "infant")


def _cloth_in_a_draught(seed: int) -> Example:
    """A net over a still infant, or the bedding under one."""
    random = np.random.default_rng([seed, 115])
    crib, hz, px = _any_crib(seed, random), spread(random, 0.35, 0.9), spread(random, 0.3, 1.5)
    crib = crib.with_net(hz, 2 * px) if seed % 4 < 2 else crib.with_draught(hz, px)
    return _of_crib("cloth in a draught", "", crib.pauses(26), 26, "infant")


def _still_in_a_stream(seed: int) -> Example:
    """A codec's noise lies on a body too."""
    crib = filmed_room(seed, np.random.default_rng([seed, 112]), (0.3, 1)).crib
    return _of_crib("still in a stream", "", crib.pauses(40), 40, "infant")


def _lone_breaths(seed: int) -> Example:
    """The ripples between them are no rhythm, though they lie on the chest."""
    random = np.random.default_rng([seed, 114])
    crib = _any_crib(seed, random)
    crib.breathes_slowly(30, random.uniform(7, 14))
    return _watch("lone breaths", "", "infant", crib.frames(), lambda *_: False)


def _after_kicks(seed: int) -> Example:
    random = np.random.default_rng([seed, 113])
    crib = _any_crib(seed, random)
    crib.breathes(random.uniform(1, 5)).kicks(random.uniform(1, 4)).breathes(14)
    return _of_crib("after kicks", "", crib, np.inf, "infant")


def _at_the_edge(seed: int) -> Example:
    """The picture ends beside the torso, or cuts into it."""
    random = np.random.default_rng([seed, 116])
    crib = room(seed, random, drawn=seed % 4 == 0).crib.breathes(BREATHING_S)
    y, gap = crib.pose.y, crib.pose.length * random.uniform(0.1, 0.3)
    rows = slice(max(round(y - gap), 0), None) if y < crib.size[1] / 2 else slice(round(y + gap))
    return _of_crib("at the edge", "", crib, np.inf, "infant", (rows, slice(None)))


def _adult(seed: int) -> Example:
    random = np.random.default_rng([seed, 107])
    crib = _any_crib(seed, random)
    crib.rate_bpm = spread(random, 9, 28)
    return _of_crib("simulated adult", "", crib.breathes(30), np.inf, "adult")


def _no_sleeper(profile: ProfileName, seed: int) -> Example:
    playing = no_sleeper.scene(seed)
    name = playing.clip.split("/")[1].split(".")[0]
    frames = takewhile(lambda frame: frame.t < 45, playing.frames())
    return _watch("no sleeper", name, profile, frames, lambda *_: False)


def _real_sleeper(seed: int) -> Example:
    lap, index = divmod(seed, len(real_breathing.RATES))
    name, (rate, since) = list(real_breathing.RATES.items())[index]
    return _played(name, rate, since, lap, seed)


def _before_the_real_pause(lap: int) -> Example:
    return _played("ir_adult_pause.mkv", 16.5, 0, lap, lap)


def _played(name: str, rate: float, since: float, lap: int, seed: int) -> Example:
    random = np.random.default_rng([seed, 108])
    speed = spread(random, 0.8, 1.4) if lap else 1
    size = round(spread(random, 320, 960)) if lap else None
    playing = no_sleeper.Playing(f"video/{name}", speed, lap % 2 == 1, size)

    def truth(_: Patch, cycles: Cycles, start: float, end: float) -> bool | None:
        off = abs(np.log(cycles.rhythm.period_s * rate * speed / 60))
        return True if off < 0.15 and (start + end) / 2 * speed > since else None

    profile: ProfileName = "adult" if "adult" in name else "infant"
    return _watch("real sleeper", name.split(".")[0], profile, playing.frames(), truth)


def makers() -> Iterator[Callable[[], Example]]:
    """All seeds are below those that are held out."""
    counts: list[tuple[Callable[[int], Example], int]] = [
        (_real_sleeper, 7 * len(real_breathing.RATES)),
        (partial(_no_sleeper, "infant"), 5 * len(no_sleeper.CLIPS)),
        (partial(_no_sleeper, "adult"), 7 * len(no_sleeper.CLIPS)),
        (_beside_impostor, 100),
        (_hard_to_see, 40),
        (_disturbed, 50),
        (_adult, 20),
        (_resting_hand, 30),
        (_small_hand, 15),
        (_toy_over_the_chest, 30),
        (_still_in_a_stream, 20),
        (_after_kicks, 20),
        (_lone_breaths, 20),
        (_before_the_real_pause, 7),
        (_cloth_in_a_draught, 40),
        (_at_the_edge, 40),
    ]
    return (partial(make, seed) for make, count in counts for seed in range(count))
