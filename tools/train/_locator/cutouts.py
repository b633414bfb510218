"""Takes each photo apart into an infant and an empty bed."""

from typing import NamedTuple

import cv2
import numpy as np
from skimage import data

from apnea_edge._signals import Floats, Pixels

from .stills import Still, inside, painted_out

SIDE = 160


class Cutout(NamedTuple):
    greys: list[Pixels]  # as the eye sees it, and two guesses at infrared
    bed: Pixels  # the first of them, with the infant painted out
    scrap: Pixels  # a close-up of the clothes, to stand for real cloth with nobody in it
    shape: Pixels  # 255 on the infant
    outline: Floats  # points that touch all four sides of the labelled box
    headward: Floats  # a unit vector, and only a guess


def cut_out(still: Still, silhouette: Floats) -> Cutout:
    colour = cv2.resize(still.colour, (SIDE, SIDE), interpolation=cv2.INTER_AREA)
    grey = cv2.cvtColor(colour, cv2.COLOR_BGR2GRAY)
    likely = cv2.resize(silhouette, (SIDE, SIDE), interpolation=cv2.INTER_CUBIC) > 0.42
    box = inside(still.corners, SIDE)
    contours, _ = cv2.findContours(box * likely, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    contour = max(contours, key=cv2.contourArea)
    shape = cv2.fillPoly(np.zeros_like(box), [contour], (255,))
    hull = cv2.convexHull(contour)[:, 0].astype(float)
    start, end = SIDE * still.corners.reshape(2, 2)
    outline = start + (hull - hull.min(axis=0)) / np.ptp(hull, axis=0) * (end - start)
    hole = cv2.fillPoly(shape.copy(), [outline.astype(np.int32)], (255,))
    bed = painted_out(grey, cv2.dilate(hole, np.ones((7, 7), np.uint8)))
    greys = [grey, colour[..., 2], colour.max(axis=2)]  # skin and most dyes are pale in infrared
    headward, reach = _head(grey, shape), np.sqrt(np.count_nonzero(shape))
    belly = np.argwhere(shape).mean(axis=0)[::-1] - 0.1 * reach * headward
    zoom = len(still.colour) / SIDE
    scrap = cv2.getRectSubPix(
        still.colour, [round(0.45 * zoom * reach)] * 2, (zoom * belly).tolist()
    )
    return Cutout(greys, bed, cv2.cvtColor(scrap, cv2.COLOR_BGR2GRAY), shape, outline, headward)


def other_things() -> list[Pixels]:
    """Free photos that come with scikit-image. Without them, all that looks real is an infant."""
    names = ["astronaut", "brick", "camera", "chelsea", "coffee", "coins", "rocket", "text"]
    photos = [getattr(data, name)() for name in names]
    greys = [photo if photo.ndim == 2 else photo[..., 0] for photo in photos]
    return [
        cv2.resize(g, (side, side), interpolation=cv2.INTER_AREA)
        for g in greys
        for side in (140, 280)
    ]


def _head(grey: Pixels, shape: Pixels) -> Floats:
    """Along the body. Photographers put the head at the top, and hair is darker than feet."""
    points = np.argwhere(shape)[:, ::-1].astype(float)
    points -= points.mean(axis=0)
    axis = np.linalg.eigh(points.T @ points)[1][:, 1]
    darker = -np.corrcoef(points @ axis, grey[shape > 0])[0, 1]
    return np.asarray(axis if darker - 0.6 * axis[1] > 0 else -axis)
