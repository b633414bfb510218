"""Has a large network, DINOv2, trace each infant and its head. The photos come with boxes alone."""

import json

import cv2
import numpy as np
import torch
from sklearn.linear_model import Ridge
from transformers import AutoModel

from apnea_edge.signals import Floats, Mask, Pixels

from . import stills
from .stills import SIDE, Still

WEIGHTS = "facebook/dinov2-small"
GRID, PATCH = 18, 14  # it describes each of 18 by 18 patches of 14 px
# The middle of the head in some training photos, in percent of the photo. Model-labelled.
HEADS = {
    "002": (40, 16), "017": (27, 36), "028": (57, 17), "046": (44, 26), "061": (30, 31),
    "077": (36, 22), "094": (36, 29), "112": (21, 47), "130": (81, 42), "144": (26, 44),
    "155": (31, 23), "170": (39, 50), "186": (78, 56), "200": (83, 55), "214": (15, 47),
    "226": (14, 51), "238": (42, 23), "252": (63, 41), "265": (82, 48), "278": (69, 21),
    "290": (47, 21), "301": (46, 27), "313": (18, 40), "328": (79, 19),
}  # fmt: skip


def write_outlines() -> None:
    photos = stills.load()
    features = describe(photos)
    centres = np.array([patch_centres(photo) for photo in photos])
    infants, heads = (
        infant_scores(photos, features, centres),
        head_scores(photos, features, centres),
    )
    lines = [
        f'"{photo.name}":{json.dumps(trace(photo, infant, head), separators=(",", ":"))}'
        for photo, infant, head in zip(photos, infants, heads, strict=True)
    ]
    stills.OUTLINES.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def window(photo: Still) -> tuple[slice, slice]:
    """The rows and columns of the box, with some bedding around it."""
    start, end = photo.corners.reshape(2, 2)
    wider = np.clip([start - 0.12 * (end - start), end + 0.12 * (end - start)], 0, 1)
    left, top, right, bottom = np.round(SIDE * wider.ravel()).astype(int)
    return slice(top, bottom), slice(left, right)


def patch_centres(photo: Still) -> Floats:
    """x and y of each patch, as fractions of the photo."""
    steps = (np.arange(GRID) + 0.5) / GRID
    y, x = (part.start + steps * (part.stop - part.start) for part in window(photo))
    return np.stack(np.meshgrid(x / SIDE, y / SIDE), axis=-1).reshape(-1, 2)


def describe(photos: list[Still]) -> Floats:
    network, features = AutoModel.from_pretrained(WEIGHTS).eval(), []
    for photo in photos:
        rgb = cv2.resize(photo.colour[window(photo)], (GRID * PATCH,) * 2)[..., ::-1]
        picture = torch.from_numpy((rgb / 255 - 0.45) / 0.225).float().permute(2, 0, 1)
        with torch.no_grad():
            features.append(network(picture[None]).last_hidden_state[0, 1:].numpy())
    return np.array(features)


def _learned(features: Floats, yes: Mask, no: Mask) -> Floats:
    """For every patch, about 1 if it is like those in `yes`, and 0 if like those in `no`."""
    fit = Ridge(alpha=1000).fit(features[yes | no], yes[yes | no])
    return np.asarray(features @ fit.coef_ + fit.intercept_, np.float32)


def infant_scores(photos: list[Still], features: Floats, centres: Floats) -> Floats:
    start, end = np.split(np.array([photo.corners for photo in photos])[:, None], 2, axis=-1)
    off_centre = np.abs(2 * (centres - start) / (end - start) - 1).max(axis=-1)
    boxed = off_centre < 1
    scores = _learned(features, off_centre < 0.35, ~boxed)
    for _ in range(2):  # later rounds learn from the limbs and the bedding that the first found
        scores = _learned(features, boxed & (scores > 0.5), ~boxed | (scores < 0.3))
    return scores


def head_scores(photos: list[Still], features: Floats, centres: Floats) -> Floats:
    marks = np.array([HEADS.get(photo.name[:3], (np.nan, np.nan)) for photo in photos]) / 100
    distance = np.linalg.norm(centres - marks[:, None], axis=-1)
    scores = _learned(features, distance < 0.08, distance > 0.19)
    return _learned(features, scores > 0.5, scores < 0.25)


def trace(photo: Still, infant: Floats, head: Floats) -> dict[str, object]:
    """The outline as a polygon and the head as a circle, in the photo's pixels."""

    def spread(scores: Floats) -> Floats:
        whole = np.zeros((SIDE, SIDE), np.float32)
        view = whole[window(photo)]
        view[:] = cv2.resize(scores.reshape(GRID, GRID), view.shape[::-1], None, 0, 0, 2)
        return whole * stills.inside(photo.corners)

    # The patches are coarse, so GrabCut settles the doubtful rim by its colour.
    kinds = np.array([cv2.GC_BGD, cv2.GC_PR_BGD, cv2.GC_PR_FGD, cv2.GC_FGD], np.uint8)
    cut = kinds[np.digitize(spread(infant), [0.25, 0.5, 0.7])]
    cv2.setRNGSeed(0)
    models = np.zeros((1, 65)), np.zeros((1, 65))
    cv2.grabCut(photo.colour, cut, (0, 0, 0, 0), *models, 1, cv2.GC_INIT_WITH_MASK)
    outline = _largest(cv2.medianBlur(cut & 1, 5))
    likely = spread(head)
    skull = _largest((likely > 0.5 * likely.max()).astype(np.uint8))
    moments = cv2.moments(skull)
    area = moments["m00"]
    circle = moments["m10"] / area, moments["m01"] / area, np.sqrt(area / np.pi)
    return {
        "outline": cv2.approxPolyDP(outline, 2, closed=True).ravel().tolist(),
        "head": [round(value) for value in circle],
    }


def _largest(mask: Pixels) -> Pixels:
    contours, _ = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    return np.asarray(max(contours, key=cv2.contourArea))
