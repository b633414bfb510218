"""Trains the network on fresh scenes, then makes its answers probabilities."""

import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import torch
from sklearn.linear_model import LogisticRegression
from torch import Tensor
from torch.nn import functional

from apnea_edge.vision.room.locator import CELL, HEIGHT, STEP, WIDTH, area, cell_centres, normalised

from .network import BELIEF, BODY, DOUBTS, PARTS, WAYS, Network
from .scenes import IN_VIEW, Scene

BATCH = 24
WINDOW = 128, 96


def batch(scenes: Iterator[Scene], count: int = BATCH) -> tuple[Tensor, Tensor, Tensor]:
    pictures, parts, corners = zip(*islice(scenes, count), strict=True)
    return (
        torch.from_numpy(np.array([normalised(each) for each in pictures]))[:, None],
        torch.from_numpy(np.array(parts)).permute(0, 3, 1, 2),
        torch.from_numpy(np.array(corners)),
    )


def cropped(pictures: Tensor, parts: Tensor, corners: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """A window of half the area, about the bodies. It teaches nearly as much for half the work."""
    half, (wide, tall), windows = CELL // 2, WINDOW, []
    for picture, part, boxes in zip(pictures, parts, corners, strict=True):
        mass = part[0] + 1e-6
        spreads = mass.sum(0), mass.sum(1)
        middle = torch.stack([each @ torch.arange(len(each)).float() for each in spreads])
        start = middle / mass.sum() + 3 * torch.randn(2) - torch.tensor(WINDOW) / half / 2
        x, y = start.clamp(min=0).minimum(torch.tensor([WIDTH - wide, HEIGHT - tall]) / half).int()
        kept = (boxes - half * torch.tensor([x, y] * 2)).clamp(min=0)
        kept = kept.minimum(torch.tensor(WINDOW * 2))
        enough = torch.from_numpy(area(kept.numpy()) > IN_VIEW * area(boxes.numpy()))
        windows.append(
            (
                picture[:, half * y : half * y + tall, half * x : half * x + wide],
                part[:, y : y + tall // half, x : x + wide // half],
                kept * enough[:, None],
            )
        )
    pictures, parts, corners = map(torch.stack, zip(*windows, strict=True))
    return pictures, parts, corners


def fit(network: Network, scenes: Iterator[Scene], steps: int, checkpoint: Path) -> None:
    """Goes on from the checkpoint, if there is one. The stem and the first stage are frozen."""
    network.train()
    for frozen in (network.backbone.stem, network.backbone.stages[0]):
        frozen.eval().requires_grad_(False)
    rates = {
        weight: rate
        for part, rate in ((network.backbone, 0.005), (network.merges, 0.01))
        for weight in part.parameters()
        if weight.requires_grad and weight.ndim == 4
    }
    momenta = {weight: torch.zeros_like(weight) for weight in rates}
    others = [each for each in network.parameters() if each.requires_grad and each not in rates]
    adam, recent = torch.optim.Adam(others, betas=(0.9, 0.98), fused=True), []
    done = 0
    if checkpoint.exists():
        done, weights, moments = torch.load(checkpoint)
        network.load_state_dict(weights)
        adam.load_state_dict(moments)
    for step in range(done + 1, steps + 1):
        pace = min(step / 30, 1, (1.01 - step / steps) / 0.7)
        pictures, parts, corners = batch(scenes)
        if step % 5 and step < 0.87 * steps:
            pictures, parts, corners = cropped(pictures, parts, corners)
        each = losses(network(pictures), parts, corners)
        network.zero_grad()
        each.sum().backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 10)
        adam.param_groups[0]["lr"] = 0.003 * pace
        adam.step()
        for weight, rate in rates.items():
            _muon_step(weight, momenta[weight], rate * pace)
        recent.append(each.detach())
        if step % 100 == 0 or step == steps:
            draft = checkpoint.with_suffix(".part")
            torch.save((step, network.state_dict(), adam.state_dict()), draft)
            draft.replace(checkpoint)
            belief, box, body = torch.stack(recent[-100:]).mean(0)
            report = f"{step}: belief {belief:.3f}, box {box:.3f}, body {body:.3f}"
            print(f"{report}, {time.process_time() / 60:.1f} min", flush=True)


def _muon_step(weight: Tensor, momentum: Tensor, rate: float) -> None:
    """A step of about equal length in every direction of the gradient.

    PyTorch's own Muon takes no convolutions, and works in bfloat16, which most processors lack.
    """
    momentum.lerp_(weight.grad, 0.1)
    step = weight.grad.lerp(momentum, 0.9).flatten(1)
    step = step / (step.norm() + 1e-12)
    for _ in range(4):
        gram = step @ step.T
        step = torch.addmm(step, 2.0315 * gram @ gram - 4.775 * gram, step, beta=3.4445)
    weight.data -= rate * step.reshape(weight.shape)
    weight.data /= torch.linalg.vector_norm(weight.data, dim=(1, 2, 3), keepdim=True)


def losses(cells: Tensor, parts: Tensor, corners: Tensor) -> Tensor:
    """Cells in the middle of an infant must fire, and those off any body must not."""
    centres = torch.from_numpy(cell_centres())[:, : cells.shape[2], : cells.shape[3]]
    both = corners[..., None, None]
    size, middle = both[:, :, 2:] - both[:, :, :2], (both[:, :, 2:] + both[:, :, :2]) / 2
    offs = ((centres[:2] - middle).abs() / (size / 2).clamp(min=CELL * 1.3)).amax(dim=2)
    off, nearest = offs.masked_fill(size[:, :, 0] <= 0, 9).min(dim=1)
    truth = torch.where(nearest[:, None] == 0, both[:, 0], both[:, 1])
    core, near = off < 0.4, off < 1.05

    logits, on_a_body = cells[:, BELIEF], functional.max_pool2d(parts[:, 0], 2) > 0.1
    fire = (functional.softplus(-logits) * core).sum((1, 2)) / core.sum((1, 2)).clamp(min=1)
    # The loudest false cell is what misleads, so this is a soft maximum and not a mean.
    loudest = logits.masked_fill(near | on_a_body, -30).flatten(1).logsumexp(dim=1)
    belief = (fire + functional.softplus(loudest)).mean()

    # Each side comes with the log of its expected error, as the scale of a Laplace distribution.
    weight = near / near.sum((1, 2), keepdim=True).clamp(min=1)
    error, doubt = ((centres - truth) / STEP + cells[:, WAYS]).abs(), cells[:, DOUBTS]
    box = (weight * ((error + 0.03) / doubt.exp() + doubt).sum(dim=1)).sum() / len(cells)

    # A small infant matters as much as a large one, and a torso more than a limb.
    maps = functional.pixel_shuffle(cells[:, PARTS], 2)
    wrong = functional.binary_cross_entropy_with_logits(maps, parts, reduction="none")
    share = parts[:, :1].mean((2, 3), keepdim=True)
    weights = 1 + parts[:, 1:2] * (0.15 / (share + 0.01)).clamp(0.5, 4)
    body = (wrong * weights * torch.tensor([1, 0.3, 0.7])[:, None, None]).sum(1).mean()
    # The detector asks at whatever sways, so one false spot on the map misleads it too.
    far = functional.max_pool2d(parts[:, :1], 7, 1, 3) < 0.02
    spot = maps[:, :1].masked_fill(~far, -30).flatten(1).amax(dim=1)
    return torch.stack([belief, 0.7 * box, 8 * body + 0.3 * functional.softplus(spot).mean()])


def calibrate(network: Network, scenes: Iterator[Scene], batches: int = 80) -> None:
    """Platt's scaling on scenes of held-out infants and things, folded into the last layer."""
    network.eval()
    beliefs, bodies = [], []
    with torch.no_grad():
        for _ in range(batches):
            pictures, parts, corners = batch(scenes)
            cells, infant = network(pictures), corners.flatten(1).any(dim=1)
            no_adult = infant | (parts.flatten(1).amax(dim=1) == 0)
            beliefs.append(torch.stack([cells[:, BELIEF].amax((1, 2)), infant])[:, no_adult])
            body = functional.pixel_shuffle(cells[:, BODY], 2)[:, 0]
            bodies.append(torch.stack([body, parts[:, 0] > 0.5]).flatten(1)[:, ::7])
        for rows, pairs in ((BELIEF, beliefs), (BODY, bodies)):
            logits, truths = torch.cat(pairs, dim=1).numpy()
            # Even odds of an infant, before the frame is seen.
            prior = "balanced" if rows == BELIEF else None
            line = LogisticRegression(class_weight=prior).fit(logits[:, None], truths)
            slope, offset = line.coef_.item(), line.intercept_.item()
            network.exit.weight[rows] *= slope
            network.exit.bias[rows] = slope * network.exit.bias[rows] + offset
            print(f"calibrated by {slope:.2f} x {offset:+.2f}")
