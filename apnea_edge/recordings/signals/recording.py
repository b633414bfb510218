"""Effort and oximetry from a file, on the even grids that scoring uses."""

import logging
import re
from collections.abc import Sequence
from math import ceil
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._signals import TICK_HZ, Floats
from ...config import Profile
from ...errors import InputError
from .channels import Channel, read_channels
from .clock import Clock
from .table import words

log = logging.getLogger(__name__)

SPO2 = r"\b(s[pa] ?[o0]2|osat|oxygen( level| saturation)?|o2 sat\w*|saturation)\b"
PULSE = r"^(pulse( ?rate)?|pr|hr|heart ?rate|bpm)( bpm| min)?$"
CHEST, ABDOMEN = r"\b(chest|thor\w*|tho|rib ?cage|rc)\b", r"\b(abd\w*|belly)\b"
MEASURED = r"^measured$"  # in this project's exports: 0 where the chest was not seen
FLOW = r"flow|nasal|therm|cannula|pressure"
# The first of these that finds a channel is taken. Two belts are added up.
EFFORT = (
    [r"\b(rip ?)?sum\b"],
    [CHEST, ABDOMEN],
    [r"\b(effort|rip|belt|displacement|depth)\b"],
    [rf"^(?!.*({FLOW}|rate))(resp|breath)"],
)
EFFORT_GAP_S = 1  # a shorter gap is bridged
SLOWEST_OXIMETER_S = 10


class Recording(NamedTuple):
    """NaN marks what is missing."""

    effort: Floats  # at TICK_HZ
    spo2: Floats  # one a second
    pulse: Floats
    clock: Clock | None


def read_recording(
    path: Path, profile: Profile, effort_labels: Sequence[str] = (), spo2_label: str | None = None
) -> Recording:
    def efforts(labels: Sequence[str]) -> list[int]:
        if effort_labels:
            return _named(labels, effort_labels)
        choices = (_first(labels, *patterns) for patterns in (*EFFORT, [FLOW]))
        return next(filter(None, choices), [])

    def spo2s(labels: Sequence[str]) -> list[int]:
        return _named(labels, [spo2_label]) if spo2_label else _first(labels, SPO2)

    def choose(labels: Sequence[str]) -> list[int]:
        effort, spo2 = efforts(labels), spo2s(labels)
        if (effort_labels and not effort) or (spo2_label and not spo2) or not effort + spo2:
            return []
        return effort + spo2 + _first(labels, PULSE, MEASURED)

    named = " and ".join(map(repr, filter(None, [*effort_labels, spo2_label])))
    wanted = named or "an effort or SpO2 channel (name one with --effort-channel or --spo2-channel)"
    labels, chosen, clock = read_channels(path, choose, wanted)
    end_s = max(t[-1] + _step(t) for t, _ in chosen.values())
    seconds = max(ceil(end_s - 0.01), 1)
    for mask in _first(labels, MEASURED):
        for at in efforts(labels):
            t, values = chosen[at]
            chosen[at] = Channel(t, np.where(np.interp(t, *chosen[mask]) < 0.5, np.nan, values))
    belts = [_effort(path, chosen[at], profile, seconds) for at in efforts(labels)]
    if not belts:
        log.warning("%s has no effort channel, so only desaturations are scored", path)
    elif not effort_labels and re.search(FLOW, words(label := labels[efforts(labels)[0]])):
        log.warning("%s has no effort channel, so %r stands in for one", path, label)
    effort = np.sum(belts, axis=0) if belts else np.full(seconds * TICK_HZ, np.nan)
    spo2, pulse = (
        _each_second(path, chosen[found[0]], seconds) if found else np.full(seconds, np.nan)
        for found in (spo2s(labels), _first(labels, PULSE))
    )
    return Recording(effort, _valid_spo2(spo2), _valid_pulse(pulse), clock)


def read_oximetry(path: Path, spo2_label: str | None = None) -> Recording:
    def choose(labels: Sequence[str]) -> list[int]:
        spo2 = _named(labels, [spo2_label]) if spo2_label else _first(labels, SPO2)
        return spo2 and spo2 + _first(labels, PULSE)

    _, chosen, clock = read_channels(path, choose, repr(spo2_label or "SpO2"))
    seconds = max(ceil(t[-1] + _step(t) - 0.01) for t, _ in chosen.values()) or 1
    spo2, *pulse = (_each_second(path, channel, seconds) for channel in chosen.values())
    spo2 = _valid_spo2(spo2)
    if np.isnan(spo2).all():
        raise InputError(f"{path} holds no valid SpO2 reading")
    pulses = _valid_pulse(pulse[0]) if pulse else np.full(seconds, np.nan)
    return Recording(np.zeros(0), spo2, pulses, clock)


def _first(labels: Sequence[str], *patterns: str) -> list[int]:
    """The first label that each pattern finds."""
    found = ([at for at, each in enumerate(labels) if re.search(p, words(each))] for p in patterns)
    return list(dict.fromkeys(places[0] for places in found if places))


def _named(labels: Sequence[str], names: Sequence[str]) -> list[int]:
    known = [words(label) for label in labels]
    places = [known.index(words(name)) for name in names if words(name) in known]
    return places if len(places) == len(names) else []


def _step(t: Floats) -> float:
    steps = np.diff(t[:10_000])
    return float(np.median(steps[steps > 0])) if steps.any() else 0


def _effort(path: Path, channel: Channel, profile: Profile, seconds: int) -> Floats:
    step_s, needed_s = _step(channel.t), profile.shortest_breath_s / 1.5
    if not 0 < step_s <= 1.01 * needed_s:
        raise InputError(
            f"{path}: effort is sampled every {step_s:g} s, but the {profile.name} profile "
            f"needs it every {needed_s:.2g} s or sooner"
        )
    valid = np.abs(channel.values) < 1e30
    t, values = channel if valid.all() else (channel.t[valid], channel.values[valid])
    if len(t) < 2:
        raise InputError(f"{path}: the effort channel holds no values")
    ticks = np.arange(seconds * TICK_HZ) / TICK_HZ
    effort = _means_around(ticks, t, values - values[0])
    after = np.searchsorted(t, ticks, side="right").clip(1, len(t) - 1)
    bridged = t[after] - t[after - 1] <= max(EFFORT_GAP_S, 1.5 * step_s)
    inside = (t[0] - 0.4 / TICK_HZ <= ticks) & (ticks <= t[-1])
    return np.where(bridged & inside, effort, np.nan)


def _means_around(ticks: Floats, t: Floats, values: Floats) -> Floats:
    """Each tick is the mean over its own tenth of a second, which keeps hum from aliasing."""
    areas = np.r_[0, np.cumsum(np.diff(t) * (values[1:] + values[:-1]) / 2)]
    edges = np.clip(np.r_[ticks, ticks[-1] + 1 / TICK_HZ] - 0.5 / TICK_HZ, t[0], t[-1])
    last = np.searchsorted(t, edges, side="right") - 1
    rest = (edges - t[last]) * (values[last] + np.interp(edges, t, values)) / 2
    means: Floats = np.diff(areas[last] + rest) / np.diff(edges).clip(1e-9)
    return means


def _each_second(path: Path, channel: Channel, seconds: int) -> Floats:
    """Each reading holds until the next is due."""
    t, values = channel
    if (step_s := _step(t)) > SLOWEST_OXIMETER_S:
        raise InputError(f"{path}: readings are {step_s:g} s apart: have its times lost seconds?")
    now = np.arange(seconds) + 0.001
    latest = np.searchsorted(t, now, side="right") - 1
    fresh = (latest >= 0) & (now - t[latest] < 1.5 * max(step_s, 1))
    return np.where(fresh, values[latest], np.nan)


def _valid_spo2(spo2: Floats) -> Floats:
    if (spo2 > 0.5).any() and not ((spo2 > 1.001) & (spo2 <= 100)).any():  # fractions
        spo2 = 100 * spo2
    spo2 = spo2.round(1)
    return np.where((spo2 >= 1) & (spo2 <= 100), spo2, np.nan)


def _valid_pulse(pulse: Floats) -> Floats:
    pulse = pulse.round()
    return np.where((pulse > 0) & (pulse < 400) & (pulse != 255), pulse, np.nan)
