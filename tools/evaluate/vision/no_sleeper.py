"""Real clips with no sleeper in them, in both profiles. The right answer is no breath and no rate.

Seeds go round the 16 clips. The first round plays each as it was recorded. Later ones mirror it
every other time, resize it to between 240 and 960 px, and keep at most 15 frames a second and one
minute. The second round is at half speed, the third at double, and the rest are anywhere between.
All seeds share the clips, so whatever is fitted to them must leave out the one that it is scored
on: `--only NAME` plays one clip.
"""

import sys
from collections.abc import Iterator
from itertools import takewhile
from math import floor
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np

from apnea_edge.events import Event
from apnea_edge.recordings.video import VideoFile
from apnea_edge.signals import Frame
from tools.harness.timeline import Timeline, new_pipeline
from tools.recordings import recordings
from tools.scenes.impostors import NAMES
from tools.scenes.nursery import HELD_OUT, seeds, spread
from tools.scenes.verdict import each_scene

from .._table import print_table

OTHERS = (
    *("empty_rails_night.mkv", "thermal_empty.avi", "candle.mp4", "crane_sway.mp4"),
    *("toy_moving.mp4", "people_come_and_go.mp4"),
)
CLIPS = [*(f"impostors/{name}.mp4" for name in NAMES), *(f"video/{n}" for n in OTHERS)]
FASTEST_FPS, LONGEST_S = 15, 60
LEAST_PX = 160  # on the shorter side: the monitor refuses frames under 160×120


class Playing(NamedTuple):
    clip: str
    speed: float = 1
    mirrored: bool = False
    longer_px: int | None = None  # None plays it as it was recorded

    def frames(self) -> Iterator[Frame]:
        video = VideoFile(recordings(self.clip))
        if self.longer_px is None:
            yield from video
            return
        scale = max(self.longer_px / max(video.shape), LEAST_PX / min(video.shape))
        how = cv2.INTER_AREA if scale < 1 else cv2.INTER_LINEAR
        shown, refreshed = -1, False
        for t, pixels, keyframe in takewhile(lambda f: f.t < LONGEST_S * self.speed, video):
            refreshed |= bool(keyframe)  # a keyframe that is skipped still leaves its step
            if (slot := floor(FASTEST_FPS * t / self.speed + 0.01)) > shown:
                resized = cv2.resize(pixels, None, None, scale, scale, how)
                picture = cv2.flip(resized, 1) if self.mirrored else resized
                yield Frame(t / self.speed, picture, refreshed)
                shown, refreshed = slot, False


class Heard(NamedTuple):
    infant_breaths: int
    adult_breaths: int
    infant_rate_s: float  # for how long a rate was shown
    adult_rate_s: float


def scene(seed: int) -> Playing:
    random, (lap, index) = np.random.default_rng([seed, 104]), divmod(seed % HELD_OUT, len(CLIPS))
    if lap == 0:
        return Playing(CLIPS[index])
    speed = {1: 0.5, 2: 2.0}.get(lap) or spread(random, 0.5, 2)
    return Playing(CLIPS[index], speed, (lap + index) % 2 == 1, round(spread(random, 240, 960)))


def score(seed: int) -> tuple[dict[str, Any], Heard]:
    playing, pipelines = scene(seed), [new_pipeline("infant"), new_pipeline("adult")]
    said: list[list[Event]] = [[], []]
    for frame in playing.frames():
        for pipeline, events in zip(pipelines, said, strict=True):
            events += pipeline.feed(frame)
    infant, adult = (Timeline(e + p.finish()) for p, e in zip(pipelines, said, strict=True))
    heard = Heard(len(infant.breaths()), len(adult.breaths()), infant.rate_s(), adult.rate_s())
    return playing._asdict(), heard


def _row(name: str, heard: list[Heard]) -> list[object]:
    infant, adult, infant_s, adult_s = np.array(heard).T
    wrong = [int(np.sum(infant + infant_s > 0)), int(np.sum(adult + adult_s > 0))]
    return [name, len(heard), *wrong, int(infant.sum()), int(adult.sum())]


def main() -> None:
    chosen, given = seeds(6 * len(CLIPS), only="", jobs=1, verbose=0)
    if not (kept := [seed for seed in chosen if given.only in scene(seed).clip]):
        sys.exit(f"none of these seeds plays a clip with {given.only!r} in its name")
    results = each_scene(score, kept, given)
    groups = {f"`{Path(c).name}`": [h for facts, h in results if facts["clip"] == c] for c in CLIPS}
    if not given.verbose:  # only a clip that breathed has a row of its own
        quiet = [name for name, heard in groups.items() if heard and not np.any(heard)]
        together = [heard for name in quiet for heard in groups.pop(name)]
        groups[f"Clips that never breathed: {len(quiet)}"] = together
    groups["**All**"] = [heard for _, heard in results]
    header = [
        *("Clip", "Playings", "With a breath or a rate, `infant`", "The same, `adult`"),
        *("Breaths, `infant`", "Breaths, `adult`"),
    ]
    print_table(header, (_row(name, heard) for name, heard in groups.items() if heard))
