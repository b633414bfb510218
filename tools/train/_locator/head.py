"""The part of the network that is trained here: from features to a belief and a box a cell."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from apnea_edge.vision.locator import CELL, cell_centres

from .resnet import FLOAT, Block, Conv, folded

CHANNELS = 64
DILATIONS = ((1, 2), (1, 3), (2, 1))  # of each residual block: together they span the frame
BATCH = 32


def _layer(inputs: int = CHANNELS, stride: int = 1, dilation: int = 1) -> nn.Sequential:
    conv = nn.Conv2d(inputs, CHANNELS, 3, stride, dilation, dilation, bias=False)
    return nn.Sequential(conv, nn.BatchNorm2d(CHANNELS))


def _folded(layer: nn.Sequential) -> Conv:
    conv, norm = layer
    return folded(conv.weight.detach(), norm.state_dict(), conv.stride[0], conv.dilation[0])


class Head:
    def __init__(self) -> None:
        self._entry, self._exit = _layer(128, stride=2), nn.Conv2d(CHANNELS, 9, 1)
        self._blocks = [[_layer(dilation=dilation) for dilation in pair] for pair in DILATIONS]
        self._all = nn.ModuleList([self._entry, self._exit, *map(nn.ModuleList, self._blocks)])
        self._all.to(memory_format=torch.channels_last)
        self._exit.bias.data = torch.tensor([-3.0, -2, -2, 2, 2, 0, 0, 0, 0])
        for _, second in self._blocks:
            nn.init.constant_(second[1].weight, 0.3)

    def __call__(self, features: Tensor) -> Tensor:
        with torch.autocast("cpu", enabled=torch.bfloat16 == FLOAT):
            x = self._entry(features).relu_()
            for first, second in self._blocks:
                x = (x + second(first(x).relu_())).relu_()
        return self._exit(x.float())

    def fit(self, features: Tensor, corners: Tensor, epochs: int) -> None:
        batches = len(features) // BATCH
        optimiser = torch.optim.AdamW(self._all.parameters(), weight_decay=0.1, fused=True)
        schedule = torch.optim.lr_scheduler.OneCycleLR(
            optimiser, 4e-3, epochs * batches, pct_start=0.1
        )
        for epoch in range(epochs):
            total = torch.zeros(2)
            for chosen in torch.randperm(len(features))[: batches * BATCH].split(BATCH):
                kept = functional.dropout(torch.ones(BATCH, 1, 1, 128, dtype=FLOAT), 0.05)
                batch = features[chosen].mul_(kept).permute(0, 3, 1, 2)
                both = losses(self(batch), corners[chosen])
                optimiser.zero_grad()
                both.sum().backward()
                optimiser.step()
                schedule.step()
                total += both.detach() / batches
            print(f"epoch {epoch + 1}: belief {total[0]:.3f}, box {total[1]:.3f}", flush=True)

    def layers(self) -> tuple[Conv, list[Block], Conv]:
        blocks = [Block(_folded(first), _folded(second)) for first, second in self._blocks]
        return _folded(self._entry), blocks, Conv(self._exit.weight.data, self._exit.bias.data)


def losses(cells: Tensor, corners: Tensor) -> Tensor:
    """Cells in the middle of a box must fire, and those outside must not. All inside give it."""
    centres, truth = torch.from_numpy(cell_centres()), corners[:, :, None, None]
    size, middle = truth[:, 2:] - truth[:, :2], (truth[:, 2:] + truth[:, :2]) / 2
    present = size[:, 0] > 0
    off = ((centres[:2] - middle).abs() / (size / 2).clamp(min=CELL * 1.01)).amax(dim=1)
    core, near = present & (off < 0.5), present & (off < 1)

    logits = cells[:, 0]
    fire = (functional.softplus(-logits) * core).sum((1, 2)) / core.sum((1, 2)).clamp(min=1)
    # The loudest false cell is what misleads, so this is a soft maximum and not a mean.
    loudest = logits.masked_fill(near, -30).flatten(1).logsumexp(dim=1)
    belief = (fire + functional.softplus(loudest)).mean()

    # Each side comes with the log of its expected error, as the scale of a Laplace distribution.
    weight = near / near.sum((1, 2), keepdim=True).clamp(min=1)
    error, doubt = ((centres - truth) / CELL + cells[:, 1:5]).abs(), cells[:, 5:]
    surprise = (error + 0.03) / doubt.exp() + doubt
    return torch.stack([belief, 0.7 * (weight * surprise.sum(dim=1)).sum() / len(cells)])
