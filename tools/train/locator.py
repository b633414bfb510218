"""Trains the infant locator from the labelled photos. `docs/locator.md` is its card."""

import argparse
import json
import time
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor

from apnea_edge.monitor.locating import MODEL
from apnea_edge.vision.locator import HEIGHT, WIDTH, normalised

from ._locator import stills, study
from ._locator.cutouts import Cutout, cut_out
from ._locator.export import as_onnx
from ._locator.head import Head
from ._locator.resnet import FLOAT, ResNet
from ._locator.scenes import Scenes

AT_ONCE = 4  # pictures through the backbone: more would overflow the cache


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenes", type=int, default=36_000)
    parser.add_argument("--epochs", type=int, default=8)
    parser.add_argument("--output", type=Path, default=MODEL)
    options = parser.parse_args()
    cv2.setNumThreads(1)
    torch.set_num_threads(1)
    torch.manual_seed(0)

    scenes = Scenes(np.random.default_rng(0), training_cutouts())
    head = Head()
    head.fit(*examples(scenes, options.scenes), options.epochs)
    size = options.output.write_bytes(as_onnx(ResNet(2, grey=True, dtype=torch.float32), head))
    print(f"{options.output}: {size:,} bytes, in {time.process_time() / 60:.1f} CPU minutes")


def training_cutouts() -> list[Cutout]:
    """Split the photos, record the split, and go on with those that are not held out."""
    photos = stills.load()
    features = study.describe(photos)
    shoots = study.shoots(features)
    parts = study.split(photos, shoots)
    stills.SPLIT.write_text(json.dumps(parts) + "\n")
    kept = [all(photo.name not in names for names in parts.values()) for photo in photos]
    print(f"{len(photos)} photos in {max(shoots) + 1} groups; {sum(kept)} to train on", flush=True)
    photos = stills.load("train")
    return list(map(cut_out, photos, study.silhouettes(photos, features[kept])))


def examples(scenes: Scenes, count: int) -> tuple[Tensor, Tensor]:
    """The backbone is not trained, so each scene goes through it only once."""
    backbone = ResNet(stages=2, grey=True)
    features = torch.empty(count, HEIGHT // 8, WIDTH // 8, 128, dtype=FLOAT)
    corners = torch.empty(count, 4)
    for some, their_corners in zip(features.split(AT_ONCE), corners.split(AT_ONCE), strict=True):
        made = [scenes.make() for _ in some]
        pictures = torch.from_numpy(np.array([normalised(scene.picture) for scene in made]))
        some[:] = backbone(pictures[:, None])[-1].permute(0, 2, 3, 1)
        their_corners[:] = torch.from_numpy(np.array([scene.corners for scene in made]))
    return features, corners
