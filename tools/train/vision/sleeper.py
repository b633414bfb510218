"""Fits the weights by which the signs of a moving patch make it the sleeper's chest, or not.

The monitor looks many times, and takes the first patch whose odds are over even. So a scene costs
by its likeliest chest and by its likeliest other thing, and a false chest costs the more. Each sign
may only count the way that it is meant to. The table scores each real clip with weights that were
fitted without it, and without the scenes that it is pasted into.
"""

import argparse
import json
from collections.abc import Iterator, Sequence
from multiprocessing import Pool
from typing import NamedTuple

import cv2
import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from apnea_edge.settings.profiles import PROFILES
from apnea_edge.signals import Floats
from apnea_edge.vision.chest.sleeper import FOR, WEIGHTS, Signs
from tools.evaluate._table import print_table

from ._sleeper_examples import Example, makers

FALSE_COST = 4  # of a false chest, against a simulated one that is refused
REAL_COSTS = {"real sleeper": 8, "no sleeper": 24}  # real footage has more say
MARGIN = 1  # in log odds, since the monitor looks more often than the examples do
SHARP = 2  # how nearly the likeliest patch alone speaks for its scene
OTHER_PROFILE = 0.15  # the say of its examples
SHRINK, EXPECTED = 1, 1  # each weight is drawn toward this, so that no one sign decides
LEAST = 0.6  # no sign is ignored because these few scenes could do without it
MISLED = 0.05  # the say of a copy of each scene in which the locator is of no help
DIRECTIONS = np.array([1 if name in FOR else -1 for name in Signs._fields])


class Bag(NamedTuple):
    """A scene's patches of one kind."""

    example: Example
    is_chest: bool
    signs: Floats
    misled: bool


def bags_of(examples: Sequence[Example]) -> Iterator[Bag]:
    for example in examples:
        for is_chest, finds in (True, example.chests), (False, example.others):
            if finds:
                yield Bag(example, is_chest, np.array(finds), misled=False)
                blind = [_without_locator(each, is_chest) for each in finds]
                yield Bag(example, is_chest, np.array(blind), misled=True)


def _without_locator(signs: Signs, is_chest: bool) -> Signs:
    """As if its map were flat: a little against a chest, and even for anything else."""
    body = -0.8 if is_chest else 0
    return signs._replace(body=body, within_body=body, body_elsewhere=0)


def fitted(bags: Sequence[Bag], profile: str) -> Floats:
    """The weights, and last the bias."""
    every = np.concatenate([bag.signs for bag in bags])
    centre = every.mean(axis=0)
    rows = np.column_stack([(every - centre) * DIRECTIONS, np.ones(len(every))])
    sizes = np.array([len(bag.signs) for bag in bags])
    starts, chest = np.cumsum(sizes) - sizes, np.array([bag.is_chest for bag in bags])
    says, against = np.array([_say(bag, profile) for bag in bags]), np.where(chest, -1, 1)

    def cost(weights: Floats) -> tuple[float, Floats]:
        odds = rows @ weights
        top = np.maximum.reduceat(odds, starts)
        pulls = np.exp(SHARP * (odds - top.repeat(sizes)))
        sums = np.add.reduceat(pulls, starts)
        # A chest should be found soon, so one lucky look in many is not enough.
        wrong = MARGIN + against * (top + np.log(sums / sizes**chest) / SHARP)
        slope = ((says * expit(wrong) * against / sums).repeat(sizes) * pulls) @ rows
        off = np.r_[weights[:-1] - EXPECTED, 0]
        return says @ np.logaddexp(0, wrong) + SHRINK * off @ off, slope + 2 * SHRINK * off

    bounds = [(LEAST, None)] * len(centre) + [(None, None)]
    found = minimize(cost, np.zeros(len(bounds)), jac=True, bounds=bounds).x
    weights = found[:-1] * DIRECTIONS
    return np.asarray(np.r_[weights, found[-1] - weights @ centre])


def _say(bag: Bag, profile: str) -> float:
    say = REAL_COSTS.get(bag.example.kind, 1 if bag.is_chest else FALSE_COST)
    return say * MISLED**bag.misled * OTHER_PROFILE ** (bag.example.profile != profile)


def best_odds(bag: Bag, weights: Floats) -> float:
    return float((bag.signs @ weights[:-1]).max() + weights[-1])


def left_out(bags: Sequence[Bag]) -> Iterator[list[object]]:
    for source in sorted({bag.example.source for bag in bags} - {""}):
        rest, row = [bag for bag in bags if bag.example.source != source], list[object]([source])
        for profile in PROFILES:
            own = [
                bag
                for bag in bags
                if (bag.example.source, bag.example.profile) == (source, profile)
                and not bag.misled
                and bag.example.kind == ("real sleeper" if bag.is_chest else "no sleeper")
            ]
            weights = fitted(rest, profile) if own else np.zeros(0)
            odds = [best_odds(bag, weights) for bag in own]
            taken = sum(each > 0 for each in odds)
            row.append(f"{taken} of {len(odds)}, at most {max(odds):+.1f}" if odds else "")
        yield row


def save(bags: Sequence[Bag]) -> None:
    names = [*Signs._fields, "bias"]
    weights = {
        name: dict(zip(names, (fitted(bags, name).round(3) + 0).tolist(), strict=True))
        for name in PROFILES
    }
    WEIGHTS.write_text(json.dumps(weights, indent=2) + "\n")


def _made(index: int) -> Example:
    return list(makers())[index]()


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--jobs", type=int, default=1)
    cv2.setNumThreads(1)
    with Pool(parser.parse_args().jobs) as pool:
        bags = list(bags_of(pool.map(_made, range(len(list(makers()))), chunksize=1)))
    save(bags)
    header = ["Clip left out", *(f"Playings taken for a chest, `{name}`" for name in PROFILES)]
    print_table(header, left_out(bags))
