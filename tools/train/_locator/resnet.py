"""ResNet-18 as trained on ImageNet. Its first half is shipped; the whole studies the photos."""

from typing import NamedTuple

import torch
from huggingface_hub import hf_hub_download
from safetensors.torch import load_file
from torch import Tensor
from torch.nn import functional

WEIGHTS = "timm/resnet18.a1_in1k"
# Three times as fast where the processor has it, and far slower where it has not.
FLOAT = torch.bfloat16 if torch.cpu._is_avx512_bf16_supported() else torch.float32


class Conv(NamedTuple):
    weight: Tensor
    bias: Tensor
    stride: int = 1
    dilation: int = 1

    @property
    def padding(self) -> int:
        return int(self.dilation * (self.weight.shape[-1] // 2))

    def __call__(self, x: Tensor) -> Tensor:
        return functional.conv2d(
            x, self.weight, self.bias, self.stride, self.padding, self.dilation
        )


class Block(NamedTuple):
    first: Conv
    second: Conv
    shortcut: Conv | None = None

    def __call__(self, x: Tensor) -> Tensor:
        skipped = self.shortcut(x) if self.shortcut else x
        return self.second(self.first(x).relu_()).add_(skipped).relu_()


def folded(weight: Tensor, norm: dict[str, Tensor], stride: int = 1, dilation: int = 1) -> Conv:
    """One convolution that does the work of a convolution and its batch normalisation."""
    gain = norm["weight"] / (norm["running_var"] + 1e-5).sqrt()
    bias = norm["bias"] - gain * norm["running_mean"]
    return Conv(weight * gain[:, None, None, None], bias, stride, dilation)


class ResNet:
    def __init__(self, stages: int, grey: bool, dtype: torch.dtype = FLOAT) -> None:
        saved = load_file(hf_hub_download(WEIGHTS, "model.safetensors"))
        if grey:
            saved["conv1.weight"] = saved["conv1.weight"].sum(1, keepdim=True)

        def conv(name: str, norm: str, stride: int = 1) -> Conv:
            keys = ("weight", "bias", "running_mean", "running_var")
            weight, bias, *_ = folded(
                saved[f"{name}.weight"], {k: saved[f"{norm}.{k}"] for k in keys}
            )
            return Conv(weight.to(dtype, memory_format=torch.channels_last), bias.to(dtype), stride)

        def block(name: str, stride: int) -> Block:
            return Block(
                conv(f"{name}.conv1", f"{name}.bn1", stride),
                conv(f"{name}.conv2", f"{name}.bn2"),
                conv(f"{name}.downsample.0", f"{name}.downsample.1", 2) if stride > 1 else None,
            )

        self.stem = conv("conv1", "bn1", 2)
        self.blocks = [
            block(f"layer{stage}.{index}", 2 if stage > 1 and index == 0 else 1)
            for stage in range(1, stages + 1)
            for index in range(2)
        ]

    def __call__(self, pictures: Tensor) -> list[Tensor]:
        """The features after each stage."""
        x = self.stem(pictures.to(self.stem.weight.dtype, memory_format=torch.channels_last))
        features = [functional.max_pool2d(x, 3, 2, 1).relu_()]
        for block in self.blocks:
            features.append(block(features[-1]))
        return features[2::2]
