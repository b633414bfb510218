"""Real effort belts, cut into single breaths for a simulated patient to breathe."""

from functools import cache
from itertools import pairwise

import edfio
import numpy as np
from scipy import signal

from apnea_edge.settings.profiles import ADULT, INFANT, Profile
from apnea_edge.signals import Floats
from apnea_edge.sim.script import WAVE_HZ
from tools.recordings import recordings


@cache
def night_belt(night: int) -> Floats:
    """The one summed belt of a sleep study, at WAVE_HZ."""
    belt = edfio.read_edf(recordings("nights", f"night{night}.edf")).get_signal("Effort RIP")
    return np.asarray(signal.resample_poly(belt.data, WAVE_HZ, round(belt.sampling_frequency)))


@cache
def breaths_of(name: str) -> list[Floats]:
    """The ordinary breaths of `nightN` or of a file in infant-effort, about 1 deep."""
    if name.startswith("night"):
        return _cut(np.tile(night_belt(int(name[5:])), (2, 1)), ADULT)
    table = np.loadtxt(recordings("infant-effort", f"{name}.csv"), delimiter=",", skiprows=1)
    return _cut(table[:, [1, -1]].T, INFANT)


def _cut(belts: Floats, profile: Profile) -> list[Floats]:
    smoothing = signal.butter(2, 2 / profile.shortest_breath_s, fs=WAVE_HZ, output="sos")
    belts = signal.sosfiltfilt(smoothing, belts)
    troughs, _ = signal.find_peaks(
        -belts[1],
        distance=profile.shortest_breath_s * WAVE_HZ,
        prominence=0.5 * np.median(abs(belts[1] - np.roll(belts[1], WAVE_HZ // 2))),
        wlen=round(2 * profile.longest_breath_s * WAVE_HZ),
    )
    breaths = [
        belts[:, start:end] - np.linspace(belts[:, start], belts[:, end], end - start).T
        for start, end in pairwise(troughs)
    ]
    measures = np.array([[*np.ptp(each, axis=1), each.shape[1]] for each in breaths])
    usual = np.median(measures, axis=0)
    ordinary = (abs(np.log(measures / usual + 1e-9)) < [0.5, 0.35, 0.25]).all(axis=1)
    return [breaths[index] / usual[:2, None] for index in np.flatnonzero(ordinary)]
