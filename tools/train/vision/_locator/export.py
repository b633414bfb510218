"""Writes the network as ONNX, with one byte a weight so that it stays under 2 MB."""

import numpy as np
import torch
from onnx import TensorProto, checker, helper, numpy_helper
from torch import Tensor, nn

from apnea_edge.vision.room.locator import CELL, HEIGHT, WIDTH

from .network import SHIPPED, Block, Layer, Merge, Network


class _Graph:
    def __init__(self) -> None:
        self.nodes: list[object] = []
        self.constants: list[object] = []

    def constant(self, values: Tensor) -> str:
        name = f"c{len(self.constants)}"
        self.constants.append(numpy_helper.from_array(np.ascontiguousarray(values), name))
        return name

    def node(self, kind: str, *inputs: str, **attributes: object) -> str:
        name = f"n{len(self.nodes)}"
        self.nodes.append(helper.make_node(kind, inputs, [name], **attributes))
        return name

    def conv(self, x: str, weight: str, bias: Tensor, side: int = 1, stride: int = 1) -> str:
        shape = {"kernel_shape": [side] * 2, "strides": [stride] * 2, "pads": [side // 2] * 4}
        return self.node("Conv", x, weight, self.constant(bias), **shape)

    def layer(self, x: str, layer: Layer) -> str:
        conv = nn.utils.fuse_conv_bn_eval(*layer).requires_grad_(False)
        step = conv.weight.abs().amax(dim=(1, 2, 3)).clamp(min=1e-9) / 127
        levels = (conv.weight / step[:, None, None, None]).round().char()
        stored = map(self.constant, (levels, step, levels.new_zeros(len(step))))
        weight = self.node("DequantizeLinear", *stored, axis=0)
        return self.conv(x, weight, conv.bias, conv.kernel_size[0], conv.stride[0])

    def block(self, x: str, block: Block) -> str:
        skipped = self.layer(x, block.shortcut) if isinstance(block.shortcut, Layer) else x
        x = self.layer(self.node("Relu", self.layer(x, block.first)), block.second)
        return self.node("Relu", self.node("Add", x, skipped))

    def merge(self, coarse: str, fine: str, merge: Merge) -> str:
        scales = self.constant(torch.tensor([1.0, 1, 2, 2]))
        doubled = self.node("Resize", self.layer(coarse, merge.coarse), "", scales, mode="linear")
        x = self.node("Relu", self.node("Add", doubled, self.layer(fine, merge.fine)))
        return self.node("Relu", self.layer(x, merge.mix))


def as_onnx(network: Network) -> bytes:
    graph, features = _Graph(), []
    x = graph.node("Relu", graph.layer("picture", network.eval().backbone.stem))
    x = graph.node("MaxPool", x, kernel_shape=[3, 3], strides=[2, 2], pads=[1] * 4)
    for first, second in network.backbone.stages:
        x = graph.block(graph.block(x, first), second)
        features.append(x)
    for merge, fine in zip(network.merges, (features[2], features[1]), strict=True):
        x = graph.merge(x, fine, merge)
    weight, bias = (each.data[SHIPPED] for each in network.exit.parameters())
    x = graph.conv(x, graph.constant(weight), bias)
    picture = helper.make_tensor_value_info("picture", TensorProto.FLOAT, [1, 1, HEIGHT, WIDTH])
    cells = helper.make_tensor_value_info(
        x, TensorProto.FLOAT, [1, len(SHIPPED), HEIGHT // CELL, WIDTH // CELL]
    )
    model = helper.make_model(
        helper.make_graph(graph.nodes, "locator", [picture], [cells], graph.constants),
        opset_imports=[helper.make_opsetid("", 13)],
        ir_version=7,
    )
    checker.check_model(model)
    return bytes(model.SerializeToString())
