"""The paper's three networks, and how they are trained. Each gives the logit of "central"."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from itertools import pairwise
from math import prod
from typing import Any

import cv2
import numpy as np
import torch
from numpy.random import Generator
from sklearn.metrics import matthews_corrcoef
from torch import nn

from apnea_edge.signals import Floats

from . import layers
from .baselines import histograms
from .cases import Case
from .layers import BODY, DENSE, FRAMES, POOLED, Layer, Size

BATCH, CHECKS, HELD_OUT = 32, 8, 6  # one subject in six chooses the check to keep
DROPOUT = 0.1
LARGEST_PX = 0.5
CROP, CROP_TILES = 21, 8  # at the paper's 19 a side, the last layer of Table 1 has no output
SPECTRUM = 128

Network = Any


def body(table: tuple[Layer, ...], size: Size) -> Network:
    """Takes (batch, channels, frames, rows, columns)."""
    modules = []
    for layer, (*_, channels) in zip(table, layers.shapes(table, size), strict=False):
        modules.append(_module(layer, channels))
    return nn.Sequential(*modules, nn.Flatten())


def _module(layer: Layer, channels: int) -> Network:
    size, stride = ((each[2], *each[:2]) for each in (layer.size, layer.stride))
    makers: dict[str, Callable[[], Network]] = {
        "average": lambda: nn.AvgPool3d(size, stride),
        "convolve": lambda: nn.Conv3d(channels, layer.filters, size, stride),
        "max": lambda: nn.MaxPool3d(size, stride),
        "normalise": lambda: nn.BatchNorm3d(channels),
        "leaky": nn.LeakyReLU,
        "relu": nn.ReLU,
        "dropout": lambda: nn.Dropout3d(DROPOUT),
    }
    return makers[layer.kind]()


def _dense(size: Size, table: tuple[Layer, ...] = BODY, branches: int = 1) -> Network:
    widths = (branches * prod(layers.shapes(table, size)[-1]), *DENSE)
    return nn.Sequential(*(nn.Linear(a, b) for a, b in pairwise(widths)))


def whole_frame(table: tuple[Layer, ...] = BODY, size: Size = (*POOLED, FRAMES)) -> Network:
    return nn.Sequential(body(table, size), _dense(size, table))


class TwoBranches(nn.Module):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        size = (CROP, CROP, FRAMES)
        self.chest, self.abdomen = body(BODY, size), body(BODY, size)
        self.dense = _dense(size, branches=2)

    def forward(self, crops: Any) -> Any:
        return self.dense(torch.cat([self.chest(crops[:, :2]), self.abdomen(crops[:, 2:])], 1))


def small_darknet() -> Network:
    """DarkNet19's stages, with one convolution each and an eighth of the filters."""
    stages = [
        nn.Sequential(
            nn.Conv2d(a, b, 3, padding=1), nn.BatchNorm2d(b), nn.LeakyReLU(0.1), nn.MaxPool2d(2)
        )
        for a, b in pairwise((1, 4, 8, 16, 32, 64))
    ]
    return nn.Sequential(*stages, nn.Conv2d(64, 1, 1), nn.AdaptiveAvgPool2d(1), nn.Flatten())


def count_at_paper_size() -> tuple[int, int]:
    """Run the real network on the paper's input, and count as `layers.parameters` does."""
    network = whole_frame((layers.POOL, *BODY), layers.PAPER_INPUT).eval()
    rows, columns, frames = layers.PAPER_INPUT
    with torch.no_grad():
        assert network(torch.zeros(1, 2, frames, rows, columns)).shape == (1, 1)
    trainable = sum(each.numel() for each in network.parameters())
    running = sum(each.numel() for each in network.buffers() if each.is_floating_point())
    return trainable + running, trainable


def flow_of(case: Case) -> Floats:
    """Shaped (channels, frames, rows, columns)."""
    return np.asarray(np.clip(case.flow.astype(np.float32) / LARGEST_PX, -1, 1)).swapaxes(0, 1)


def frame_of(case: Case) -> Floats:
    """With blank tiles damped, as FlowNet's would be: their noise drowns a whole frame."""
    flow = flow_of(case)
    noise = np.median(abs(np.diff(flow, 2, axis=1)), axis=1, keepdims=True) + 1e-4
    clean = np.median(noise) / 2
    return np.asarray(np.tanh(flow / clean / 4) * np.minimum(clean / noise, 1) ** 2, np.float32)


def crops_of(case: Case, marked: bool = False) -> Floats:
    centres = case.label.marks if marked else case.centres
    assert centres is not None
    flow, zoom = flow_of(case), CROP_TILES / CROP
    crops = []
    for left, top in (centres + 1) / 2 * (np.array(POOLED[::-1]) - 1) - zoom * (CROP // 2):
        source = np.array([[zoom, 0, left], [0, zoom, top]])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        crops += [[cv2.warpAffine(f, source, (CROP, CROP), flags=flags) for f in c] for c in flow]
    return np.array(crops)


def spectrum_of(case: Case) -> Floats:
    spectrum = np.fft.fftshift(np.fft.fft2(histograms(case, SPECTRUM), (SPECTRUM, SPECTRUM)))
    return np.array([np.log(abs(spectrum) + 1e-3)], np.float32)


def windows(clip: Floats, stride: int) -> Floats:
    """A spectrum is one window as it is."""
    if clip.ndim == 3:
        return clip[None]
    starts = range(0, clip.shape[1] - FRAMES + 1, stride)
    return np.array([clip[:, at : at + FRAMES] for at in starts])


def is_central(network: Network, clip: Floats, stride: int = 2) -> bool:
    """The vote of the windows."""
    with torch.no_grad():
        return bool((network.eval()(_tensor(windows(clip, stride))) > 0).float().mean() > 0.5)


def train(
    make: Callable[[], Network], view: Callable[[Case], Floats], cases: Sequence[Case], steps: int
) -> Network:
    """RMSProp on batches with as many of each class, kept where Matthews' coefficient is best."""
    torch.manual_seed(0)
    random, network = np.random.default_rng(0), make()
    held = sorted({case.subject for case in cases})[1::HELD_OUT]
    checks = [(view(c), c.label.cause == "central") for c in cases if c.subject in held]
    clips = [
        [view(c) for c in cases if c.subject not in held and c.label.cause == cause]
        for cause in ("obstructive", "central")
    ]
    truth = torch.arange(BATCH)[:, None] % 2.0
    optimiser = torch.optim.RMSprop(network.parameters(), 0.001, alpha=0.9)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, steps)
    best = -2.0, network
    for step in range(1, steps + 1):
        batch = [_sample(clips[index % 2], random) for index in range(BATCH)]
        logits = network.train()(_tensor(np.array(batch)))
        loss = nn.functional.binary_cross_entropy_with_logits(logits, truth)
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
        if (steps - step) % max(1, steps // CHECKS) == 0:
            votes = [(central, is_central(network, clip, stride=10)) for clip, central in checks]
            score = matthews_corrcoef(*zip(*votes, strict=True))
            print(f"  step {step}: loss {loss.item():.2f}, Matthews {score:.2f}", flush=True)
            best = (score, deepcopy(network)) if score >= best[0] else best
    return best[1]


def _sample(clips: list[Floats], random: Generator) -> Floats:
    """A window, mirrored and scaled at random so that a few subjects go further."""
    clip = clips[random.integers(len(clips))]
    if clip.ndim == 3:
        return clip
    at = random.integers(clip.shape[1] - FRAMES + 1)
    across, down = random.choice([-1, 1], 2)
    gains = np.tile([across, down], len(clip) // 2) * np.exp(random.normal(0, 0.25))
    window = clip[:, at : at + FRAMES, ::down, ::across]
    return np.asarray(window * gains.astype(np.float32)[:, None, None, None])


def _tensor(batch: Floats) -> Any:
    layout = torch.channels_last_3d if batch.ndim == 5 else torch.channels_last
    return torch.from_numpy(batch).contiguous(memory_format=layout)
