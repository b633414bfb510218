"""Lists what may be a breathing chest in a stretch of motion, each with its odds."""

from typing import NamedTuple

import cv2
import numpy as np

from ...settings.profiles import Profile
from ...signals import TICK_HZ, Floats, Mask
from .. import grid
from ..cycles import Cycles, evenest_cycles
from ..motion.tiles import TileMotion
from .buffer import Stretch
from .record import Record
from .search import LEAST_EVIDENCE, Patch, Search
from .sleeper import Signs, Surroundings, log_odds, signs_of

NO_BODY, ECHO = -2.5, 0.7  # log odds, and a correlation
KEYFRAME_EVIDENCE = 70  # a codec's own rhythm seldom reaches this
KEPT_TIME = 0.12  # the share of a wave that repeats with the keyframes, beyond chance
USUAL_DEPTH = 2.1  # in standard deviations of uneven breathing; a sine has 2.8
ABOVE_SHAKE = 7  # times the noise that shake, bands of light and blur may leave


class Candidate(NamedTuple):
    patch: Patch
    wave: Floats  # in pixels, with breathing in upward
    cycles: Cycles
    signs: Signs
    odds: float  # the logarithm of the odds that this is the sleeper
    keeps_time: bool  # with the keyframes, so it may be the codec's own rhythm


class Clues(NamedTuple):
    """What is known of the room, for each tile."""

    body: Floats  # the chance that a sleeper's body is there
    template: Mask  # where PLIM has seen breathing
    foreign: Mask  # a visitor
    unrest: Floats  # the share of the time for which it is disturbed

    @classmethod
    def none(cls, shape: tuple[int, ...]) -> "Clues":
        zeros = np.zeros(shape, np.float32)
        return cls(zeros + 0.5, zeros > 0, zeros > 0, zeros)


class Finder:
    """Looks at one moment, with the clues and the maps of flutter as they are then."""

    def __init__(
        self, motion: TileMotion, profile: Profile, clues: Clues, flutter: Floats, record: Record
    ) -> None:
        self._motion, self._profile, self._clues, self._record = motion, profile, clues, record
        # These tiles lead out of the crib. A bed may be seen so close that none do.
        rim = grid.rim(motion.shape) & (not profile.may_fill_frame)
        outside = np.asarray(rim | grid.grown(clues.foreign, 2))
        self._around = Surroundings(clues.body, outside, flutter, clues.unrest)

    def search(self, stretch: Stretch, allowed: Mask, seeds: Mask) -> list[Candidate]:
        """Likeliest first."""
        return self._candidates(self._search_in(stretch, allowed), stretch, seeds)

    def review(
        self, stretch: Stretch, allowed: Mask, patch: Patch, seeds: Mask
    ) -> tuple[Candidate | None, list[Candidate]]:
        """What a patch's wave now shows of its pattern, and all that a search finds."""
        search, weight = self._search_in(stretch, allowed), patch.weight
        wave = stretch.cosines @ patch.wave(stretch.steps)
        again = search.fit(search.tilted(wave), weight > weight.max() / 3)
        found = self._candidates(search, stretch, seeds)
        return self._judge(again, stretch) if again else None, found

    def _search_in(self, stretch: Stretch, allowed: Mask) -> Search:
        return Search(stretch, self._motion.response, allowed & ~grid.grown(self._clues.foreign))

    def _candidates(self, search: Search, stretch: Stretch, seeds: Mask) -> list[Candidate]:
        patches = search.patches(
            seeds * (0.15 + np.maximum(self._clues.body, 0.5 * self._clues.template))
        )
        found = [each for patch in patches if (each := self._judge(patch, stretch))]
        own = [each for each in found if not any(_echoes(each, other) for other in found)]
        return sorted(own, key=lambda candidate: -candidate.odds)

    def _judge(self, patch: Patch, stretch: Stretch) -> Candidate | None:
        if patch.evidence < LEAST_EVIDENCE:
            return None
        whole = patch.wave(stretch.steps)
        cycles = evenest_cycles(wave := _eased(whole, 1 / patch.hz), self._profile)
        if cycles and cycles.rhythm.period_s > 1.2 / patch.hz:  # a short stretch blurs the spectrum
            cycles = evenest_cycles(wave := _eased(whole, cycles.rhythm.period_s), self._profile)
        if cycles is None or cycles.rhythm.depth < ABOVE_SHAKE * self._motion.unsteady_px:
            return None
        # One twitch is strong evidence of motion, but lends none to the ripples around it.
        usual = min(cycles.rhythm.depth / (USUAL_DEPTH * float(wave.std())), 1)
        patch = patch._replace(evidence=patch.evidence * usual**2)
        if patch.evidence < LEAST_EVIDENCE:
            return None
        keeps_time = _keeps_time(wave, stretch.keyframes)
        if keeps_time and patch.evidence < KEYFRAME_EVIDENCE:
            return None
        if not _breathes_in_upward(patch, wave):
            patch, wave = patch._replace(pattern=-patch.pattern, shifts=-patch.shifts), -wave
        signs = signs_of(patch, cycles, self._around, self._profile.longest_breath_s)
        signs = self._record.tempered(patch, signs)
        return Candidate(
            patch, wave, cycles, signs, log_odds(signs, self._profile.name), keeps_time
        )


def _echoes(found: Candidate, thing: Candidate) -> bool:
    """What swings far stirs the whole picture a little, through the light, the codec or the air."""
    if thing.signs.body > NO_BODY or thing.cycles.rhythm.depth < 3 * found.cycles.rhythm.depth:
        return False
    return bool(abs(np.corrcoef(found.wave, thing.wave)[0, 1]) > ECHO)


def _keeps_time(wave: Floats, keyframes: Mask) -> bool:
    """Does it do much the same after each keyframe? A codec refines a still picture in that way."""
    starts = np.flatnonzero(keyframes)
    if len(starts) < 3:
        return False
    ticks = np.arange(starts[0], len(wave))
    since, wave = ticks - starts[np.searchsorted(starts, ticks, "right") - 1], wave[starts[0] :]
    repeated = np.sum(np.bincount(since, wave) ** 2 / np.bincount(since)) / (wave @ wave)
    return bool(repeated > KEPT_TIME + (since.max() + 1) / len(wave))


def _eased(wave: Floats, period_s: float) -> Floats:
    """Without jitter and drift. A sharper filter would ring, and ringing has a rhythm."""
    short, long = (
        cv2.blur(wave[None], (int(periods * period_s * TICK_HZ) | 1, 1))[0]
        for periods in (0.25, 1.3)
    )
    return np.asarray(short - long)


def _breathes_in_upward(patch: Patch, wave: Floats) -> bool:
    """A chest rests longer empty than full, swells, and rises toward the top of the picture."""
    skew = float(np.mean(np.clip(wave / wave.std(), -2, 2) ** 3))
    weight, places = patch.weight, np.indices(patch.tiles.shape)[::-1]
    outward = places - (places * weight).sum(axis=(1, 2), keepdims=True)
    swell = (weight * outward * patch.shifts).sum() / np.sqrt((weight * outward**2).sum() + 1e-9)
    return bool(skew + swell - 0.4 * np.vdot(weight, patch.shifts[1]) >= 0)
