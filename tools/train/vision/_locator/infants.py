"""Cuts each infant out of its photo, and dresses it anew."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator

from apnea_edge.signals import Floats, Pixels
from apnea_edge.sim import drawing
from apnea_edge.sim.drawing import Image

from . import stills
from .cloth import SIDE, Wardrobe
from .stills import Still


class Figure(NamedTuple):
    layers: Pixels  # grey, and masks of the whole, the torso and the head
    outline: Floats  # points that touch all four sides of its box
    head: Floats
    chest: Floats


class Cutout(NamedTuple):
    figure: Figure
    greys: list[Pixels]  # as the eye sees it, and two guesses at infrared
    bed: Pixels  # the first of them, with the infant painted out


def figure(grey: Image, whole: Image, torso: Image, head: Image) -> Figure:
    layers = np.clip(np.dstack([grey, whole, torso, head]), 0, 255).astype(np.uint8)
    hull = cv2.convexHull(np.argwhere(whole.T > 127).astype(np.int32))[:, 0]
    middles = (np.argwhere(part.max() / 2 <= part.T).mean(axis=0) for part in (head, torso))
    return Figure(layers, hull.astype(float), *middles)


def planes(layers: Pixels) -> list[Pixels]:
    return list(cv2.split(layers))


def dome(mask: Pixels) -> Image:
    """The height of a rounded solid with this outline, from 0 to 1."""
    depth = cv2.distanceTransform(mask, cv2.DIST_L2, 3)
    return np.asarray(cv2.blur(np.sqrt(1 - (1 - depth / max(depth.max(), 1)) ** 2), (5, 5)))


def shaded(random: Generator, mask: Pixels) -> Image:
    """How a rounded solid is lit, from the front and a little from one side."""
    height, (dx, dy) = dome(mask), random.integers(-4, 5, 2)
    slope = height - np.roll(height, (dx, dy), (0, 1))
    return np.asarray(1 - random.uniform(0.1, 0.6) * (1 - height) + 0.3 * slope)


def cut_out(still: Still) -> Cutout:
    colour, *masks = (
        cv2.resize(each, (SIDE, SIDE), interpolation=cv2.INTER_AREA)
        for each in (still.colour, *stills.shape(still))
    )
    grey, (whole, head, torso) = cv2.cvtColor(colour, cv2.COLOR_BGR2GRAY), masks
    traced = figure(grey, whole, torso, head)
    hull, (start, end) = traced.outline, SIDE * still.corners.reshape(2, 2)
    outline = start + (hull - hull.min(axis=0)) / np.ptp(hull, axis=0) * (end - start)
    bed = stills.painted_out(grey, cv2.dilate(whole, np.ones((15, 15), np.uint8)))
    greys = [grey, colour[..., 2], colour.max(axis=2)]  # skin and most dyes are pale in infrared
    return Cutout(traced._replace(outline=outline), greys, bed)


def dressed(random: Generator, cutout: Cutout, wardrobe: Wardrobe) -> Figure:
    """In its own clothes, in others, or in a swaddle or a sleep sack."""
    _, whole, torso, head = planes(cutout.figure.layers)
    grey: Image = cutout.greys[random.integers(3)].astype(np.float32)
    outline, choice = cutout.figure.outline, random.random()
    if choice < 0.3:
        clothed: Pixels = torso if random.random() < 0.6 else whole & ~head
        clothes = cv2.blur(clothed, (5, 5)) / 255
        dye = random.uniform(0.3, 1.2) * (wardrobe.print() if random.random() < 0.7 else 1)
        grey = grey * (1 + clothes * (dye - 1))
    elif choice < 0.55:
        swaddled = random.random() < 0.5
        y, x = np.mgrid[:SIDE, :SIDE]
        footward = cutout.figure.chest - cutout.figure.head
        below = (np.dstack([x, y]) - cutout.figure.chest) @ footward > 0
        wrapped = np.argwhere(((torso > 127) | (below & (whole > 127))).T).astype(np.int32)
        sack: Pixels = cv2.fillPoly(np.zeros_like(whole), [cv2.convexHull(wrapped)], (255,))
        sack = ~head & cv2.dilate(sack, np.ones((5, 5), np.uint8))
        cloth = random.uniform(70, 220) * wardrobe.cloth() * shaded(random, sack)
        cloth *= (cv2.blur(grey + 20, (5, 5)) / (grey[sack > 0].mean() + 20)) ** 0.4
        grey = grey + cv2.blur(sack, (3, 3)) / 255 * (cloth - grey)
        neck = cv2.morphologyEx(sack | head, cv2.MORPH_CLOSE, np.ones((15, 15), np.uint8))
        whole, torso = neck if swaddled else whole | sack, sack
        outline = figure(grey, whole, torso, head).outline
    if random.random() < 0.3:  # darker or paler hair and skin
        grey = grey * (1 + cv2.blur(head, (9, 9)) / 255 * random.uniform(-0.55, 0.25))
    grey = grey * (1 + 0.07 * drawing.blotches(random, SIDE, SIDE, 50, 50))
    grey *= min(1, 255 / float(np.percentile(grey[whole > 0], 95)))
    return figure(grey, whole, torso, head)._replace(outline=outline)


def simulated(random: Generator) -> Figure:
    grey, alpha = drawing.infant(random, 140, random.uniform(0, 1.3))
    head, torso = (
        255 * (drawing.oval(grey.shape[1], len(grey), x, 0.3, *radii) > 0)
        for x, radii in ((0.15, (0.135, 0.115)), (0.55, (0.28, 0.19)))
    )
    return figure(grey, 255 * alpha, torso, head)
