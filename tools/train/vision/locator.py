"""Trains the locator from labelled photos and free pictures. `docs/locator.md` is its card."""

import argparse
import time
from pathlib import Path

import cv2
import numpy as np
import torch

from apnea_edge.monitor.locating import MODEL

from ._locator import adults, fitting, packages, pruning, stills
from ._locator.export import as_onnx
from ._locator.network import Network
from ._locator.scenes import Scenes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=6000)
    parser.add_argument("--output", type=Path, default=MODEL)
    parser.add_argument(
        "--cache",
        type=Path,
        default=Path("build/locator"),
        help="where Debian's packages are unpacked, and a checkpoint is kept to go on from",
    )
    parser.add_argument("--trace", action="store_true", help="trace the infants' outlines again")
    options = parser.parse_args()
    cv2.setNumThreads(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)

    if options.trace or not stills.OUTLINES.exists():
        from ._locator import teacher  # slow to import

        teacher.write_outlines()
    pictures, checkpoint = packages.load(options.cache), options.cache / f"{options.steps}-steps.pt"
    # A run that is taken up again must not see the same scenes again.
    random = np.random.default_rng(torch.load(checkpoint)[0] if checkpoint.exists() else 0)
    people, network = adults.photographed(packages.portraits(options.cache)), Network()
    scenes = iter(Scenes(random, stills.load("train"), pictures.part(False), people))
    if not checkpoint.exists():
        pruning.imitate(network.backbone, fitting.batch(scenes, 320)[0])
    fitting.fit(network, scenes, options.steps, checkpoint)
    unseen = Scenes(np.random.default_rng(1), stills.load("tune"), pictures.part(True), people)
    fitting.calibrate(network, iter(unseen))
    size = options.output.write_bytes(as_onnx(network))
    cost = f"{size:,} bytes and {network.multiply_adds():,} multiply-adds"
    print(f"{options.output}: {cost}, in {time.process_time() / 60:.1f} CPU minutes")
