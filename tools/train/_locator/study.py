"""What a large network can tell about the photos: which share a shoot, and each infant's shape."""

import cv2
import numpy as np
import torch
from scipy.sparse.csgraph import connected_components
from sklearn.linear_model import RidgeClassifier
from torch import Tensor
from torch.nn import functional

from apnea_edge._signals import Floats

from .resnet import ResNet
from .stills import Part, Still, inside

GRID = 20  # cells a side
SAME_SHOOT = 0.4  # photos more alike than this stay on one side of the split
SHARES: dict[Part, float] = {"test": 0.2, "tune": 0.1}


def describe(stills: list[Still]) -> Floats:
    """Features for each photo, row and column."""
    network = ResNet(stages=4, grey=False)

    def features(still: Still) -> Tensor:
        rgb = (cv2.resize(still.colour, (16 * GRID, 16 * GRID))[..., ::-1] / 255 - 0.45) / 0.225
        stages = network(torch.from_numpy(rgb).permute(2, 0, 1)[None])[1:]
        return torch.cat(
            [functional.interpolate(s.float(), GRID, mode="bilinear") for s in stages], 1
        )

    return np.array([features(still)[0].permute(1, 2, 0).numpy() for still in stills])


def shoots(features: Floats) -> list[int]:
    """A number for each photo, which near-duplicates share."""
    looks = np.sqrt(features.mean(axis=(1, 2)))
    looks = (looks - looks.mean(axis=0)) / (looks.std(axis=0) + 1e-3)
    return [int(n) for n in connected_components(np.corrcoef(looks) > SAME_SHOOT)[1]]


def split(stills: list[Still], shoot_of: list[int]) -> dict[Part, list[str]]:
    """The names that are held out, a whole shoot at a time."""
    waiting = list(np.random.default_rng(0).permutation(max(shoot_of) + 1))
    parts: dict[Part, list[str]] = {part: [] for part in SHARES}
    for part, names in parts.items():
        while len(names) < SHARES[part] * len(stills):
            shoot = waiting.pop()
            members = [still.name for still, n in zip(stills, shoot_of, strict=True) if n == shoot]
            if len(members) <= len(stills) / 30:  # a larger one would rule the score
                names += members
        names.sort()
    return parts


def silhouettes(stills: list[Still], features: Floats) -> Floats:
    """From 0 for bedding to 1 for infant, learned from the boxes alone."""
    boxes = np.array([inside(still.corners, GRID) for still in stills]) > 0
    cores = np.array([inside(still.corners @ _MIDDLE, GRID) for still in stills]) > 0
    cells = features.reshape(-1, features.shape[-1])
    infant, known = cores.ravel(), (cores | ~boxes).ravel()
    for _ in range(2):  # the second round also learns from the limbs that the first found
        rows = np.flatnonzero(known)[::2]
        fit = RidgeClassifier(alpha=300).fit(cells[rows], infant[rows])
        score = fit.decision_function(cells)
        infant = boxes.ravel() & (score > -0.2)
        known = infant | ~boxes.ravel() | (score < -0.6)
    return np.asarray(np.clip(score.reshape(boxes.shape) / 2 + 0.5, 0, 1), np.float32)


_MIDDLE = 0.72 * np.eye(4) + 0.28 * np.roll(np.eye(4), 2, axis=0)  # a box's corners to its core's
