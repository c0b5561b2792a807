"""An encoder's layers as a graph."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from lexparse.models.pretrained.architecture import Affine, Architecture, Layer, Weights
from lexparse.models.pretrained.graph import Graph

_ACTIVATION_OPERATORS = {"gelu": "Gelu", "gelu_tanh": "FastGelu", "relu": "Relu"}


class Linears(Protocol):
    """A way to write linear layers into a graph."""

    graph: Graph

    def __call__(self, inputs: str, parts: Sequence[Affine], activated: bool = False) -> list[str]:
        """Apply each part to the same inputs. Those are `activated` if they are hardly ever far below zero."""


class FloatLinears:
    def __init__(self) -> None:
        self.graph = Graph()
        self.inputs: list[str] = []

    def __call__(self, inputs: str, parts: Sequence[Affine], activated: bool = False) -> list[str]:
        self.inputs.append(inputs)
        return [self.graph.apply("Gemm", inputs, self.graph.borrow(weight), bias, transB=1) for weight, bias in parts]


def write_transformer(linears: Linears, shape: Architecture, weights: Weights, layers: int) -> str:
    """Write the first `layers` layers into a graph, and return the name of the mean of their upper half.

    The graph's inputs are `embeddings` and those of `attention_layout`.
    """
    graph = linears.graph
    graph.input("embeddings", np.float32, None, shape.width)
    graph.input("to_padded", np.int64, None, shape.heads, None)
    graph.input("to_packed", np.int64, None, shape.heads)
    graph.input("mask", np.float32, None, 1, 1, None)
    states = [graph.apply("LayerNormalization", "embeddings", *weights.input_norm(), epsilon=shape.epsilon)]
    for number in range(layers):
        states.append(_layer(linears, shape, states[-1], weights.layer(number)))
    return graph.apply("Mean", *states[1 + layers // 2 :])


def _layer(linears: Linears, shape: Architecture, states: str, layer: Layer) -> str:
    apply = linears.graph.apply
    (change,) = linears(_attention(linears, shape, states, layer), [layer.attention_output])
    states = apply("LayerNormalization", apply("Add", states, change), *layer.attention_norm, epsilon=shape.epsilon)
    (inner,) = linears(states, [layer.expansion])
    (change,) = linears(apply(_ACTIVATION_OPERATORS[shape.activation], inner), [layer.contraction], activated=True)
    return apply("LayerNormalization", apply("Add", states, change), *layer.output_norm, epsilon=shape.epsilon)


def _attention(linears: Linears, shape: Architecture, states: str, layer: Layer) -> str:
    apply, head_width = linears.graph.apply, shape.width // shape.heads
    by_head = np.array([-1, head_width], np.int64)
    queries, keys, values = (
        apply("Gather", apply("Reshape", packed, by_head), "to_padded")
        for packed in linears(states, [layer.query, layer.key, layer.value])
    )
    scores = apply("FusedMatMul", queries, keys, transB=1, alpha=head_width**-0.5)
    mixed = apply("MatMul", apply("Softmax", apply("Add", scores, "mask")), values)
    packed = apply("Gather", apply("Reshape", mixed, by_head), "to_packed")
    return apply("Reshape", packed, np.array([-1, shape.width], np.int64))
