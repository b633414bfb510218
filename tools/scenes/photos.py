"""Real infants, cut out of photos and of a night-vision frame, and laid before a crib camera.

Held-out seeds use only the photos that the locator was not trained or tuned on, and other seeds
use only the rest. There is one night clip of an infant, so both kinds of seed share it.
"""

import json
from functools import cache
from itertools import islice
from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator

from apnea_edge.recordings.video import VideoFile
from apnea_edge.sim.drawing import Image, Sprite, oval
from apnea_edge.sim.sleeper import CUTOUT_SPAN, Pose
from tools.recordings import recordings
from tools.train.vision._locator.stills import SPLIT

OUTLINES = SPLIT.with_name("outlines.json")  # of each infant and its head, model-labelled
NIGHT = "infant_night.mp4"
# Model-labelled. It takes in the blanket over the legs.
NIGHT_OUTLINE = [
    *(272, 157, 284, 166, 300, 154, 328, 156, 344, 175, 360, 176, 360, 222, 322, 238, 318, 262),
    *(305, 310, 262, 335, 212, 315, 205, 270, 238, 228, 240, 190, 250, 168),
]
NIGHT_HEAD, NIGHT_TORSO = (311, 178), (280, 228)


class Photo(NamedTuple):
    grey: Image
    alpha: Image  # 1 on the infant
    bed: Image  # the same picture, with the infant gone
    pose: Pose


class Laid(NamedTuple):
    """The arguments of a `Crib`."""

    background: Image
    cutout: Sprite
    pose: Pose


@cache
def _outlines() -> dict[str, dict[str, list[int]]]:
    return dict(json.loads(OUTLINES.read_text()))


def names(held_out: bool) -> list[str]:
    test = set(json.loads(SPLIT.read_text())["test"])
    return [name for name in sorted(_outlines()) if (name in test) == held_out]


def _grown(mask: Image, px: int) -> Image:
    return cv2.dilate(mask, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * px + 1,) * 2))


def _emptied(grey: Image, hole: Image) -> Image:
    """The hole gets the bed's shade, and the weave of the bed as mirrored in the hole's edge."""
    small, gap = (
        cv2.resize(a, None, fx=0.25, fy=0.25, interpolation=cv2.INTER_AREA)
        for a in (grey.astype(np.uint8), 255 * hole)
    )
    shade: Image = cv2.inpaint(small, gap, 4, cv2.INPAINT_TELEA).astype(np.float32)
    shade = cv2.resize(cv2.GaussianBlur(shade, (0, 0), 2), grey.shape[::-1])
    weave = np.where(hole, 0, grey - cv2.GaussianBlur(np.where(hole, shade, grey), (0, 0), 4))
    _, labels = cv2.distanceTransformWithLabels(
        hole, cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL
    )
    mirrored = 2 * np.argwhere(hole == 0)[labels.astype(int) - 1] - np.indices(
        hole.shape
    ).transpose(1, 2, 0)
    rows, columns = np.clip(mirrored, 0, np.array(hole.shape) - 1).transpose(2, 0, 1)
    filled = shade + np.clip(weave[rows, columns], -12, 12)
    share = cv2.GaussianBlur(hole.astype(np.float32), (0, 0), 1.5)
    return np.asarray(grey + share * (filled - grey), np.float32)


@cache
def photo(name: str) -> Photo:
    if name == NIGHT:
        picture = next(islice(VideoFile(recordings("video", NIGHT)), 200, None)).pixels
        outline, head = NIGHT_OUTLINE, np.array(NIGHT_HEAD)
    else:
        picture = np.asarray(cv2.imread(str(recordings("stills", name)), cv2.IMREAD_GRAYSCALE))
        outline, head = _outlines()[name]["outline"], np.array(_outlines()[name]["head"][:2])
    grey, corners = picture.astype(np.float32), np.reshape(outline, (-1, 2))
    whole = cv2.fillPoly(np.zeros(grey.shape, np.uint8), [corners], (1,))
    if name == NIGHT:
        torso = np.array(NIGHT_TORSO, float)
    else:  # the middle of what is thick and is not the head
        from_head = np.hypot(*(np.indices(grey.shape)[::-1] - head[:, None, None]))
        from_head /= _outlines()[name]["head"][2]
        body = whole * (from_head > 1)
        thick = cv2.moments(cv2.distanceTransform(body, cv2.DIST_L2, 3) ** 3)
        torso = np.array([thick["m10"], thick["m01"]]) / thick["m00"]
        torso += 0.12 * (head - torso)  # the thighs drag it down
        # The outlines often leave out dark hair, which must not stay in an empty bed.
        whole[(from_head < 2.2) & (grey < 0.6 * np.median(grey[whole == 0]))] = 1
    footward = (torso - head) / np.linalg.norm(torso - head)
    angle = float(np.arctan2(footward[1], footward[0]))
    pose = Pose(torso[0], torso[1], float(np.ptp(corners @ footward)), angle)
    alpha = cv2.GaussianBlur(_grown(whole, 3).astype(np.float32), (0, 0), 1.5)
    return Photo(grey, alpha, _emptied(grey, _grown(whole, 6)), pose)


def _warped(picture: Image, old: Pose, new: Pose, size: tuple[int, int], border: int) -> Image:
    scale = new.length / old.length
    placing: Image = cv2.getRotationMatrix2D(old[:2], np.degrees(old.angle - new.angle), scale)
    placing[:, 2] += new.x - old.x, new.y - old.y
    if scale < 1:
        picture = cv2.GaussianBlur(picture, (0, 0), 0.5 * np.sqrt(scale**-2 - 1))
    return cv2.warpAffine(picture, placing, size, flags=cv2.INTER_CUBIC, borderMode=border)


def _laid(source: Photo, pose: Pose, size: tuple[int, int], gain: float) -> Laid:
    side = round(CUTOUT_SPAN * pose.length)
    upright = Pose(side / 2, side / 2, pose.length, 0)
    grey = _warped(source.grey, source.pose, upright, (side, side), cv2.BORDER_REPLICATE)
    alpha = _warped(source.alpha, source.pose, upright, (side, side), cv2.BORDER_CONSTANT)
    bed = _warped(source.bed, source.pose, pose, size, cv2.BORDER_REFLECT)
    return Laid(gain * bed, Sprite(gain * grey, np.clip(alpha, 0, 1)), pose)


def _mirrored(laid: Laid) -> Laid:
    background, cutout, (x, y, length, angle) = laid
    pose = Pose(background.shape[1] - 1 - x, y, length, np.pi - angle)
    return Laid(background[:, ::-1].copy(), Sprite(*(a[::-1].copy() for a in cutout)), pose)


def night_frame(random: Generator, size: tuple[int, int]) -> Laid:
    """The real nursery, with its camera turned, moved and zoomed a little."""
    source = photo(NIGHT)
    x, y, length, angle = source.pose
    x, y = size[0] / 640 * ([x, y] + random.uniform(-1, 1, 2) * [50, 25])
    length *= size[0] / 640 * random.uniform(1, 1.4)
    pose = Pose(x, y, length, angle + random.uniform(-0.2, 0.2))
    laid = _laid(source, pose, size, random.uniform(0.85, 1.25))
    return _mirrored(laid) if random.random() < 0.5 else laid


def daylight_photo(random: Generator, size: tuple[int, int], name: str) -> Laid:
    """At any angle, 28% to 50% of the frame's width long, and lit by a lamp beside the lens.

    Around the photo lie mirror images of its bed, or the real nursery.
    """
    source, (width, height) = photo(name), size
    length, angle = width * random.uniform(0.28, 0.5), random.uniform(0, 2 * np.pi)
    reach = length * (0.3 + 0.25 * np.abs([np.cos(angle), np.sin(angle)]))
    x, y = np.array(size) / 2 + np.maximum(np.array(size) / 2 - reach, 0) * random.uniform(-1, 1, 2)
    gain = random.uniform(130, 200) / float(np.percentile(source.grey, 95))
    bed, cutout, pose = _laid(source, Pose(x, y, length, angle), size, gain)
    lamp = (0.3 + 0.7 * oval(width, height, 0.5, height / width / 2, 0.6, 0.6)).astype(np.float32)
    bed *= lamp
    if random.random() < 0.5:
        inside = cv2.GaussianBlur(np.pad(np.ones((304, 304), np.float32), 8), (0, 0), 3)
        inside = _warped(inside, source.pose, pose, size, cv2.BORDER_CONSTANT)
        bed += (1 - inside) * (night_frame(random, size).background - bed)
    laid = Laid(bed, cutout._replace(grey=lamp[int(y), int(x)] * cutout.grey), pose)
    return _mirrored(laid) if random.random() < 0.5 else laid
