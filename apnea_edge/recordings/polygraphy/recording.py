"""Effort and oximetry from a file, on the even grids that scoring uses."""

import logging
import re
from collections.abc import Sequence
from math import ceil
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...settings.profiles import Profile
from ...signals import TICK_HZ, Floats
from .belts import opposed_share
from .channels import Channels, read_channels
from .clock import Clock
from .grids import each_second, each_tick
from .labels import FLOW, MEASURED, PULSE, best, effort_channels, spo2_channel
from .table import words

log = logging.getLogger(__name__)

SLOWEST_OXIMETER_S = 10
LOWEST_USUAL_SPO2 = 50  # a channel whose median is lower holds something else
DOUBTFUL, REVERSED = 0.5, 0.7  # of the time, two belts are opposed


class Recording(NamedTuple):
    """NaN marks what is missing."""

    effort: Floats  # at TICK_HZ
    spo2: Floats  # one a second
    pulse: Floats
    clock: Clock | None
    taken: dict[str, str]  # the labels of what was read as "effort", "SpO2" and "pulse"


def read_recording(
    path: Path,
    profile: Profile,
    effort_labels: Sequence[str] = (),
    spo2_label: str | None = None,
    with_oximetry: bool = True,
) -> Recording:
    def choose(labels: Sequence[str]) -> list[int]:
        effort, spo2 = effort_channels(labels, effort_labels), spo2_channel(labels, spo2_label)
        if (effort_labels and not effort) or (spo2_label and not spo2) or not effort + spo2:
            return []
        return effort + spo2 + best(labels, PULSE, MEASURED)

    named = " and ".join(map(repr, filter(None, [*effort_labels, spo2_label])))
    wanted = named or "an effort or SpO2 channel (name one with --effort-channel or --spo2-channel)"
    channels = read_channels(path, choose, wanted)
    seconds, belts = _seconds(channels), effort_channels(channels.labels, effort_labels)
    spo2, pulse, taken = np.full(seconds, np.nan), np.full(seconds, np.nan), dict[str, str]()
    if with_oximetry:
        spo2, pulse, taken = _oximetry(path, channels, spo2_label)
        if "SpO2" in taken and np.isnan(spo2).all():
            if not belts:
                raise _no_spo2(path, taken)
            log.warning("%s, so it is not used", _no_spo2(path, taken))
    if not belts:
        log.warning("%s has no effort channel, so only desaturations are scored", path)
        return Recording(np.full(seconds * TICK_HZ, np.nan), spo2, pulse, channels.clock, taken)
    if not effort_labels and re.search(FLOW, words(label := channels.labels[belts[0]])):
        log.warning("%s has no effort channel, so %r stands in for one", path, label)
    effort, formula = _effort(path, channels, belts, profile)
    return Recording(effort, spo2, pulse, channels.clock, {"effort": formula} | taken)


def read_oximetry(path: Path, spo2_label: str | None = None) -> Recording:
    def choose(labels: Sequence[str]) -> list[int]:
        spo2 = spo2_channel(labels, spo2_label)
        return spo2 and spo2 + best(labels, PULSE)

    channels = read_channels(path, choose, repr(spo2_label or "SpO2"))
    spo2, pulse, taken = _oximetry(path, channels, spo2_label)
    if np.isnan(spo2).all():
        raise _no_spo2(path, taken)
    return Recording(np.zeros(0), spo2, pulse, channels.clock, taken)


def _seconds(channels: Channels) -> int:
    return max(ceil(max(each.end_s for each in channels.chosen.values()) - 0.01), 1)


def _effort(
    path: Path, channels: Channels, belts: list[int], profile: Profile
) -> tuple[Floats, str]:
    """The sum of the belts, and how it was made."""
    effort: Floats = np.zeros(0)
    formula = ""
    measured = next((channels.chosen[at] for at in best(channels.labels, MEASURED)), None)
    for at in belts:
        channel, label = channels.chosen[at], repr(channels.labels[at])
        if not channel.step_s:
            raise InputError(f"{path}: its time never moves on")
        if channel.step_s > 1.01 * (needed_s := profile.shortest_breath_s / 1.5):
            raise InputError(
                f"{path}: effort is sampled every {channel.step_s:g} s, but the {profile.name} "
                f"profile needs it every {needed_s:.2g} s or sooner"
            )
        belt = each_tick(channel, _seconds(channels), measured)
        if np.isnan(belt).all():
            raise InputError(f"{path}: the effort channel {label} holds no values")
        if not formula:
            effort, formula = belt, label
            continue
        share = opposed_share(effort, belt, profile)
        if share > DOUBTFUL:
            verdict = "is taken to be reversed" if share > REVERSED else "may be reversed"
            text = "%s: %s moves against %s for %.0f%% of the time, so it %s"
            log.warning(text, path, label, formula, 100 * share, verdict)
        (np.subtract if share > REVERSED else np.add)(effort, belt, out=effort)
        formula += f" {'-' if share > REVERSED else '+'} {label}"
    return effort, formula


def _oximetry(
    path: Path, channels: Channels, spo2_label: str | None
) -> tuple[Floats, Floats, dict[str, str]]:
    labels, seconds, taken = channels.labels, _seconds(channels), {}
    found = {"SpO2": spo2_channel(labels, spo2_label), "pulse": best(labels, PULSE)}
    rows: dict[str, Floats] = {name: np.full(seconds, np.nan) for name in found}
    for name, places in found.items():
        for at in places:
            if (step_s := channels.chosen[at].step_s) > SLOWEST_OXIMETER_S:
                cause = "have its times lost seconds?"
                raise InputError(f"{path}: readings are {step_s:g} s apart: {cause}")
            rows[name], taken[name] = each_second(channels.chosen[at], seconds), repr(labels[at])
    spo2 = _valid_spo2(rows["SpO2"])
    if 0 < (share := np.isfinite(spo2).mean()) < 0.5:
        log.warning("%s: SpO2 is valid for only %.0f%% of the time", path, 100 * share)
    pulse = _valid_pulse(rows["pulse"])
    if "pulse" in taken and np.isnan(pulse).all() and share:
        log.warning("%s holds no valid pulse under %s", path, taken["pulse"])
    return spo2, pulse, taken


def _no_spo2(path: Path, taken: dict[str, str]) -> InputError:
    return InputError(f"{path} holds no valid SpO2 reading under {taken['SpO2']}")


def _valid_spo2(spo2: Floats) -> Floats:
    spo2 = np.where((spo2 > 0) & (spo2 < 101), spo2, np.nan)
    if ((spo2 > 0.5) & (spo2 < 0.999)).any() and not (spo2 > 1.001).any():  # fractions
        spo2 = 100 * spo2
    spo2 = spo2.round(1)
    valid = (spo2 >= 1) & (spo2 <= 100)
    return np.where(
        valid & ((spo2[valid] >= LOWEST_USUAL_SPO2).sum() > valid.sum() / 2), spo2, np.nan
    )


def _valid_pulse(pulse: Floats) -> Floats:
    pulse = pulse.round()
    return np.where((pulse > 0) & (pulse < 400) & (pulse != 255), pulse, np.nan)
