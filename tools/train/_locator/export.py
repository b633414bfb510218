"""Writes the network as ONNX, with one byte a weight so that it stays under 1 MB."""

import numpy as np
from onnx import TensorProto, checker, helper, numpy_helper
from torch import Tensor

from apnea_edge.vision.locator import CELL, HEIGHT, WIDTH

from .head import Head
from .resnet import Block, Conv, ResNet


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

    def conv(self, x: str, conv: Conv) -> str:
        step = conv.weight.abs().amax(dim=(1, 2, 3)).clamp(min=1e-9) / 127
        levels = (conv.weight / step[:, None, None, None]).round().char()
        stored = map(self.constant, (levels, step, levels.new_zeros(len(step))))
        return self.node(
            "Conv",
            x,
            self.node("DequantizeLinear", *stored, axis=0),
            self.constant(conv.bias),
            kernel_shape=list(conv.weight.shape[2:]),
            strides=[conv.stride] * 2,
            dilations=[conv.dilation] * 2,
            pads=[conv.padding] * 4,
        )

    def blocks(self, x: str, blocks: list[Block]) -> str:
        for first, second, shortcut in blocks:
            skipped = self.conv(x, shortcut) if shortcut else x
            x = self.conv(self.node("Relu", self.conv(x, first)), second)
            x = self.node("Relu", self.node("Add", x, skipped))
        return x


def as_onnx(backbone: ResNet, head: Head) -> bytes:
    graph, (entry, blocks, last) = _Graph(), head.layers()
    x = graph.node("Relu", graph.conv("picture", backbone.stem))
    x = graph.node("MaxPool", x, kernel_shape=[3, 3], strides=[2, 2], pads=[1] * 4)
    x = graph.node("Relu", graph.conv(graph.blocks(x, backbone.blocks), entry))
    x = graph.conv(graph.blocks(x, blocks), last)
    picture = helper.make_tensor_value_info("picture", TensorProto.FLOAT, [1, 1, HEIGHT, WIDTH])
    cells = helper.make_tensor_value_info(
        x, TensorProto.FLOAT, [1, 9, HEIGHT // CELL, WIDTH // CELL]
    )
    model = helper.make_model(
        helper.make_graph(graph.nodes, "locator", [picture], [cells], graph.constants),
        opset_imports=[helper.make_opsetid("", 13)],
        ir_version=7,
    )
    checker.check_model(model)
    return bytes(model.SerializeToString())
