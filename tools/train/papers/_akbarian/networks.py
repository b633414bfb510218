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
from torch import nn

from apnea_edge.signals import Floats

from . import layers
from .baselines import best_threshold, histograms
from .flow import Clip
from .layers import BODY, DENSE, FRAMES, POOLED, Layer, Size

BATCH, CHECKS = 32, 5
HELD_OUT = 5  # one subject in so many chooses the check to keep, and its threshold
DROPOUT = 0.1
FAINT_PX = 0.004  # a frame: flow is compressed above this
CROP, CROP_TILES = 21, 8  # at the paper's 19 a side, the last layer of Table 1 has no output
SPECTRUM = 128

Network = Any


def body(table: tuple[Layer, ...], size: Size) -> Network:
    """Takes (batch, channels, frames, rows, columns)."""
    modules = []
    for layer, (*_, channels) in zip(table, layers.shapes(table, size), strict=False):
        modules.append(_module(layer, channels))
    first = table.index(BODY[0])
    modules[first : first + 3] = [_Folded(*modules[first : first + 3])]
    return nn.Sequential(*modules, nn.Flatten())


class _Folded(nn.Module):  # type: ignore[misc]
    """Table 1's first two convolutions have no activation between them, so they can run as one.

    It halves the time of training. The dropout between them is drawn once for a batch.
    """

    def __init__(self, first: Network, dropout: Network, second: Network) -> None:
        super().__init__()
        self.first, self.dropout, self.second = first, dropout, second

    def forward(self, flow: Any) -> Any:
        second = self.second.weight * self.dropout(torch.ones(1, self.first.out_channels, 1, 1, 1))
        kernel = nn.functional.conv_transpose3d(second, self.first.weight)
        bias = self.second.bias + second.sum(dim=(2, 3, 4)) @ self.first.bias
        # With its frames taken as channels it is a 2D convolution, which is quicker again.
        stacks = flow.unfold(2, kernel.shape[2], 1).permute(0, 2, 3, 4, 1, 5).flatten(4)
        flat = stacks.flatten(0, 1).permute(0, 3, 1, 2)
        found = nn.functional.conv2d(flat, kernel.flatten(1, 2), bias)
        return found.unflatten(0, stacks.shape[:2]).transpose(1, 2)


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
        folded, flow = network[0][1], torch.randn(2, 2, frames, *POOLED)
        assert torch.allclose(folded(flow), folded.second(folded.first(flow)), atol=1e-4)
    trainable = sum(each.numel() for each in network.parameters())
    running = sum(each.numel() for each in network.buffers() if each.is_floating_point())
    return trainable + running, trainable


def frame_of(clip: Clip) -> Floats:
    """Shaped (channels, frames, rows, columns). A faint effort must count beside a curtain."""
    return np.asarray(np.arcsinh(clip.flow / FAINT_PX), np.float32).swapaxes(0, 1)


def crops_of(clip: Clip, marked: bool = True) -> Floats:
    centres = clip.label.marks if marked and clip.label.marks is not None else clip.centres()
    flow, zoom = frame_of(clip), CROP_TILES / CROP
    crops = []
    for left, top in (centres + 1) / 2 * (np.array(POOLED[::-1]) - 1) - zoom * (CROP // 2):
        source = np.array([[zoom, 0, left], [0, zoom, top]])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        crops += [[cv2.warpAffine(f, source, (CROP, CROP), flags=flags) for f in c] for c in flow]
    return np.array(crops)


def spectrum_of(clip: Clip) -> Floats:
    spectrum = np.fft.fftshift(np.fft.fft2(histograms(clip, SPECTRUM), (SPECTRUM, SPECTRUM)))
    return np.array([np.log(abs(spectrum) + 1e-3)], np.float32)


def windows(seen: Floats, stride: int) -> Floats:
    """A spectrum is one window as it is."""
    if seen.ndim == 3:
        return seen[None]
    starts = range(0, seen.shape[1] - FRAMES + 1, stride)
    return np.array([seen[:, at : at + FRAMES] for at in starts])


def vote(network: Network, seen: Floats, stride: int = 2) -> float:
    """The median logit, which is over a threshold if most of the windows' are."""
    with torch.no_grad():
        return float(network.eval()(_tensor(windows(seen, stride))).median())


def train(
    make: Callable[[], Network], view: Callable[[Clip], Floats], clips: Sequence[Clip], steps: int
) -> tuple[Network, float]:
    """RMSProp on batches with as many of each class, kept where Matthews' coefficient is best."""
    torch.manual_seed(0)
    random, network = np.random.default_rng(0), make()
    held = sorted({clip.subject for clip in clips})[1::HELD_OUT]
    checks = [(view(c), c.label.cause == "central") for c in clips if c.subject in held]
    classes = [
        [view(c) for c in clips if c.subject not in held and c.label.cause == cause]
        for cause in ("obstructive", "central")
    ]
    truth = torch.arange(BATCH)[:, None] % 2.0
    optimiser = torch.optim.RMSprop(network.parameters(), 0.001, alpha=0.9)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, steps)
    best = -2.0, network, 0.0
    for step in range(1, steps + 1):
        batch = [_sample(classes[index % 2], random) for index in range(BATCH)]
        logits = network.train()(_tensor(np.array(batch)))
        loss = nn.functional.binary_cross_entropy_with_logits(logits, truth)
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
        if (steps - step) % max(1, steps // CHECKS) == 0:
            votes = np.array([vote(network, seen, stride=6) for seen, _ in checks])
            score, threshold = best_threshold(votes, [central for _, central in checks])
            print(f"  step {step}: loss {loss.item():.2f}, Matthews {score:.2f}", flush=True)
            best = (score, deepcopy(network), threshold) if score >= best[0] else best
    return best[1:]


def _sample(views: list[Floats], random: Generator) -> Floats:
    """A window, mirrored and reversed at random so that a few subjects go further."""
    seen = views[random.integers(len(views))]
    if seen.ndim == 3:
        return seen
    at = random.integers(seen.shape[1] - FRAMES + 1)
    across, down, time = random.choice([-1, 1], 3)
    gains = np.tile([across, down], len(seen) // 2) * time * np.exp(random.normal(0, 0.15))
    window = seen[:, at : at + FRAMES][:, ::time, ::down, ::across]
    return np.asarray(window * gains.astype(np.float32)[:, None, None, None])


def _tensor(batch: Floats) -> Any:
    layout = torch.channels_last_3d if batch.ndim == 5 else torch.channels_last
    return torch.from_numpy(batch).contiguous(memory_format=layout)
