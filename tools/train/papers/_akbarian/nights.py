"""The obstructive apneas of real sleep studies, each played through the simulator."""

from collections.abc import Iterator

import numpy as np

from apnea_edge.settings.profiles import ADULT
from apnea_edge.signals import Floats
from apnea_edge.sim.script import WAVE_HZ
from tools.recordings import recordings

from .belts import night_belt
from .lab import read_labels
from .subjects import filmed, in_a_room, marks_of
from .videos import Label, Video

NIGHTS = (1, 2, 5)
BEFORE_S, AFTER_S = 40, 5


def replayed_apneas() -> Iterator[tuple[Video, Floats]]:
    """Each with its belt. That is a sum, so chest and abdomen can only be given the same."""
    for night in NIGHTS:
        labels = read_labels(recordings("nights", f"night{night}_events.csv"))
        for index, label in enumerate(each for each in labels if each.cause == "obstructive"):
            first, last = (
                round(t * WAVE_HZ) for t in (label.start - BEFORE_S, label.end + AFTER_S)
            )
            belt = night_belt(night)[first:last]
            low, high = np.percentile(belt[: BEFORE_S * WAVE_HZ], [2, 98])
            belt = (belt - low) / (high - low)
            seed = 10_000 * night + index
            patient = in_a_room(seed, ADULT, np.random.default_rng(seed), rate_bpm=16).follows(belt)
            end = BEFORE_S + label.end - label.start
            played = Label(BEFORE_S, end, label.cause, marks_of(patient), (f"night {night}",))
            yield filmed(f"night{night}-{index}", ADULT, patient, [played]), belt
