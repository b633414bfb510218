"""Starts the narrow backbone from ResNet-18 as trained on ImageNet.

Each layer keeps the channels that best explain the others, and is fitted by least squares to give
what they gave in the wide network, from the narrow layer before it.
"""

import torch
from huggingface_hub import hf_hub_download
from safetensors.torch import load_file
from torch import Tensor
from torch.nn import functional

from .network import Backbone, Layer

WEIGHTS = "timm/resnet18.a1_in1k"
RENAMED = {
    "conv1": "first.0", "bn1": "first.1", "conv2": "second.0", "bn2": "second.1",
    "downsample": "shortcut",
}  # fmt: skip


def resnet18() -> Backbone:
    saved = load_file(hf_hub_download(WEIGHTS, "model.safetensors"))
    state = {"stem.0.weight": saved["conv1.weight"].sum(1, keepdim=True)}  # for grey pictures
    for name, values in saved.items():
        match name.split("."):
            case ["bn1", key]:
                state[f"stem.1.{key}"] = values
            case [stage, block, layer, *keys]:
                state[".".join([f"stages.{int(stage[-1]) - 1}", block, RENAMED[layer], *keys])] = (
                    values
                )
    wide = Backbone((64, 128, 256, 512))
    wide.load_state_dict(state)
    wide.eval().to(memory_format=torch.channels_last)
    return wide


def imitate(narrow: Backbone, pictures: Tensor) -> None:
    wide = resnet18()
    narrow.eval()
    with torch.no_grad():
        stem = wide.stem(pictures)
        theirs = functional.max_pool2d(stem, 3, 2, 1).relu_()
        kept = _telling(theirs, narrow.stem[0].out_channels)
        _fit(narrow.stem, pictures, stem[:, kept])
        ours = functional.max_pool2d(narrow.stem(pictures), 3, 2, 1).relu_()
        for wide_stage, stage in zip(wide.stages, narrow.stages, strict=True):
            width = stage[0].first[0].out_channels
            if isinstance(stage[0].shortcut, Layer):
                kept = _telling(wide_stage(theirs), width)
            for wide_block, block in zip(wide_stage, stage, strict=True):
                inner, skipped = wide_block.first(theirs), wide_block.shortcut(theirs)
                total = wide_block.second(inner.relu()) + skipped
                _fit(block.first, ours, inner[:, _telling(inner.relu(), width)])
                if isinstance(block.shortcut, Layer):
                    _fit(block.shortcut, ours, skipped[:, kept])
                _fit(block.second, block.first(ours).relu_(), total[:, kept] - block.shortcut(ours))
                theirs, ours = total.relu_(), block(ours)


def _telling(features: Tensor, count: int) -> list[int]:
    """One at a time, the channel that explains the most of what is still unexplained."""
    left, kept = torch.cov(features.transpose(0, 1).flatten(1)).double(), []
    for _ in range(count):
        best = int((left.square().sum(0) / (left.diagonal() + 1e-6)).argmax())
        left = left - left[:, best, None] * left[best] / left[best, best]
        kept.append(best)
    return kept


def _fit(layer: Layer, inputs: Tensor, wanted: Tensor) -> None:
    conv, norm = layer
    every = 1 + wanted[:, 0].numel() // 50_000
    patches = (
        functional.unfold(some, conv.kernel_size, 1, conv.padding, conv.stride)[..., ::every]
        for some in inputs.split(16)
    )
    x = torch.cat([some.transpose(1, 2).flatten(0, 1) for some in patches])
    y = wanted.flatten(2)[..., ::every].transpose(1, 2).flatten(0, 1)
    centred = x - x.mean(0)
    gram = (centred.T @ centred).double()
    gram += 0.01 * gram.diagonal().mean() * torch.eye(len(gram))
    weight = torch.linalg.solve(gram, (centred.T @ y).double()).float()
    length = weight.norm(dim=0) + 1e-9
    given = x @ (weight / length)
    conv.weight[:] = (weight / length).T.reshape(conv.weight.shape)
    norm.running_mean[:], norm.running_var[:] = given.mean(0), given.var(0)
    norm.weight[:], norm.bias[:] = length * (given.var(0) + norm.eps).sqrt(), y.mean(0)
