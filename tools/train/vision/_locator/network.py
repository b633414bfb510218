"""A narrow ResNet-18, and a decoder that takes its features back to one answer for each cell."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from torch.utils.flop_counter import FlopCounterMode

from apnea_edge.vision.room.locator import HEIGHT, WIDTH

WIDTHS = 32, 72, 144, 128  # of the four stages; ResNet-18 has 64, 128, 256 and 512
# What a cell gives. Its doubts, and its maps of the torso and the head, only help it to learn.
BELIEF, WAYS, DOUBTS, BODY, PARTS = 0, slice(1, 5), slice(5, 9), slice(9, 13), slice(9, 21)
SHIPPED = np.r_[BELIEF, WAYS, BODY].tolist()


class Layer(nn.Sequential):  # type: ignore[misc]
    def __init__(self, inputs: int, outputs: int, side: int = 3, stride: int = 1) -> None:
        conv = nn.Conv2d(inputs, outputs, side, stride, side // 2, bias=False)
        conv.weight.data /= conv.weight.data.flatten(1).norm(dim=1)[:, None, None, None]
        super().__init__(conv, nn.BatchNorm2d(outputs))


class Block(nn.Module):  # type: ignore[misc]
    def __init__(self, inputs: int, outputs: int, stride: int) -> None:
        super().__init__()
        self.first, self.second = Layer(inputs, outputs, 3, stride), Layer(outputs, outputs)
        self.shortcut = Layer(inputs, outputs, 1, stride) if stride > 1 else nn.Identity()

    def forward(self, x: Tensor) -> Tensor:
        return (self.second(self.first(x).relu_()) + self.shortcut(x)).relu_()


class Backbone(nn.Module):  # type: ignore[misc]
    def __init__(self, widths: tuple[int, ...]) -> None:
        super().__init__()
        self.stem = Layer(1, widths[0], 7, 2)
        self.stages = nn.ModuleList(
            nn.Sequential(Block(inputs, width, 2 if index else 1), Block(width, width, 1))
            for index, (inputs, width) in enumerate(zip(widths[:1] + widths, widths, strict=False))
        )

    def forward(self, pictures: Tensor) -> list[Tensor]:
        """Features for every 8, 16 and 32 pixels."""
        features = [functional.max_pool2d(self.stem(pictures), 3, 2, 1).relu_()]
        for stage in self.stages:
            features.append(stage(features[-1]))
        return features[2:]


class Merge(nn.Module):  # type: ignore[misc]
    """Adds what coarse features know to finer ones."""

    def __init__(self, coarse: int, fine: int, outputs: int) -> None:
        super().__init__()
        self.coarse, self.fine = Layer(coarse, outputs, 1), Layer(fine, outputs, 1)
        self.mix = Layer(outputs, outputs)

    def forward(self, coarse: Tensor, fine: Tensor) -> Tensor:
        doubled = functional.interpolate(self.coarse(coarse), scale_factor=2, mode="bilinear")
        return self.mix((doubled + self.fine(fine)).relu_()).relu_()


class Network(nn.Module):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.backbone = Backbone(WIDTHS)
        self.merges = nn.ModuleList([Merge(WIDTHS[3], WIDTHS[2], 112), Merge(112, WIDTHS[1], 72)])
        self.exit = nn.Conv2d(72, PARTS.stop, 1)
        self.exit.weight.data *= 0.3
        self.exit.bias.data = torch.tensor([-5.0, -2, -2, 2, 2, 0, 0, 0, 0, *[-2] * 12])
        self.to(memory_format=torch.channels_last)

    def forward(self, pictures: Tensor) -> Tensor:
        fine, middle, coarse = self.backbone(pictures)
        return self.exit(self.merges[1](self.merges[0](coarse, middle), fine))

    def multiply_adds(self) -> int:
        with FlopCounterMode(display=False) as counter:
            self.eval()(torch.zeros(1, 1, HEIGHT, WIDTH))
        return int(counter.get_total_flops()) // 2
