"""Table 1 of Akbarian et al. (2020) as data. `networks` builds from it, and it needs no torch."""

from math import prod
from typing import Literal, NamedTuple

Size = tuple[int, int, int]  # rows, columns, frames

FRAMES = 20
PAPER_INPUT = (480, 640, FRAMES)
PAPER_COUNTS = (95_649, 95_393)  # all its parameters, and the trainable ones
POOLED = (23, 31)


class Layer(NamedTuple):
    kind: Literal["average", "convolve", "max", "normalise", "leaky", "relu", "dropout"]
    size: Size = (1, 1, 1)
    stride: Size = (1, 1, 1)
    filters: int = 0  # none keeps the channels


POOL = Layer("average", (25, 25, 1), (20, 20, 1))  # tile motion comes pooled already
BODY = (
    Layer("convolve", (2, 2, 1), filters=8),
    Layer("dropout"),
    Layer("convolve", (3, 3, 5), filters=16),
    Layer("max", (8, 8, 1), (2, 2, 1)),
    Layer("normalise"),
    Layer("leaky"),
    Layer("convolve", (2, 2, 2), filters=64),
    Layer("normalise"),
    Layer("leaky"),
    Layer("convolve", (4, 4, 1), filters=32),
    Layer("normalise"),
    Layer("relu"),
    Layer("dropout"),
    Layer("convolve", (2, 2, 1), filters=16),
    Layer("normalise"),
    Layer("relu"),
)
DENSE = (16, 4, 1)


def shapes(layers: tuple[Layer, ...], size: Size) -> list[tuple[int, ...]]:
    """Rows, columns, frames and channels: of the flow, and then after each layer."""
    found: list[tuple[int, ...]] = [(*size, 2)]
    for layer in layers:
        *sides, channels = found[-1]
        steps = zip(sides, layer.size, layer.stride, strict=True)
        found.append((*((n - k) // s + 1 for n, k, s in steps), layer.filters or channels))
    return found


def parameters(layers: tuple[Layer, ...], size: Size) -> tuple[int, int]:
    """All of them, and the trainable ones. As in Keras, running means and variances count."""
    *inputs, output = shapes(layers, size)
    trainable = running = 0
    for layer, (*_, channels) in zip(layers, inputs, strict=True):
        trainable += (prod(layer.size) * channels + 1) * layer.filters
        running += 2 * channels * (layer.kind == "normalise")
    trainable += running  # a scale and an offset for each mean and variance
    trainable += sum((a + 1) * b for a, b in zip((prod(output), *DENSE), DENSE, strict=False))
    return trainable + running, trainable
