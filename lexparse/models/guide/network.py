"""The guide in floating point, for training: its weights, forward pass and gradients."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from lexparse.models.guide import loops
from lexparse.models.guide.choices import Choices
from lexparse.models.guide.shapes import GATES, LABEL_DEPENDENT, LABEL_HEAD, PROJECTION_WIDTH, PROJECTIONS, TAG, Size
from lexparse.trees.treebank import head_indices

_LABEL_WEIGHT = 0.7
_TAG_WEIGHTS = (0.7, 0.7, 0.3)  # the grammar's tag, the full tag and the supertag; an arc weighs 1

Dropout = Callable[[tuple[int, ...]], np.ndarray]


def no_dropout(shape: tuple[int, ...]) -> np.ndarray:
    return np.ones(shape, np.float32)


class Weights:
    """All but the embeddings, as views of one flat array. Gradients have the same form."""

    def __init__(self, size: Size, part_count: int, input_width: int = 0, dtype: DTypeLike = np.float32) -> None:
        width, gates = 2 * size.units, GATES * size.units
        shapes = [
            *((width, len(sides) * gates) for sides in size.layers),
            *((len(sides), size.units, gates) for sides in size.layers),
            *((len(sides), GATES, size.units) for sides in size.layers),
            (width, PROJECTIONS),
            (PROJECTIONS,),
            (PROJECTION_WIDTH,),
            (part_count, PROJECTION_WIDTH),
            (input_width, width),
        ]
        ends = np.cumsum([math.prod(shape) for shape in shapes])
        self.flat = np.zeros(ends[-1], dtype)
        views = [view.reshape(shape) for view, shape in zip(np.split(self.flat, ends[:-1]), shapes, strict=True)]
        self.sides, depth = size.layers, len(size.layers)
        self.inputs, self.recurrent, self.biases = (views[start : start + depth] for start in (0, depth, 2 * depth))
        self.projections, self.projection_biases, self.root, self.parts, self.pretrained = views[3 * depth :]

    def randomize(self, random: np.random.Generator) -> None:
        for matrix in (*self.inputs, *self.recurrent, self.projections):
            matrix[:] = random.normal(0, 0.7 / math.sqrt(matrix.shape[-2]), matrix.shape)
        self.parts[:] = random.normal(0, 0.05, self.parts.shape)
        self.pretrained[:] = random.normal(0, 0.05, self.pretrained.shape)


class Shard(NamedTuple):
    """Sentences by falling length, for one thread."""

    offsets: np.ndarray
    features: np.ndarray  # [word, Part] -> a row of the embeddings, or -1
    heads: np.ndarray
    answers: np.ndarray  # [word, (label, tag, full tag, supertag), (group, row or -1)], of the Choices
    pretrained: np.ndarray | None = None  # [word, input]: its pretrained inputs side by side

    @property
    def feature_runs(self) -> tuple[np.ndarray, np.ndarray]:
        return np.arange(0, self.features.size + 1, self.features.shape[1], dtype=np.int32), self.features.ravel()


class Layer(NamedTuple):
    """What the backward pass needs of the forward one."""

    mask: np.ndarray
    inputs: np.ndarray
    gates: np.ndarray
    cells: np.ndarray
    previous: np.ndarray


class Encoding(NamedTuple):
    states: np.ndarray  # [word, width], after the last layer
    layers: list[Layer]


class Backpropagation(NamedTuple):
    loss: float
    by_words: np.ndarray  # its gradient by each word's summed embedding


def _halves(state: np.ndarray, sides: range) -> np.ndarray:
    """A view, [word, side, unit], of what a layer adds to."""
    return state.reshape(len(state), 2, -1)[:, sides.start : sides.stop]


def encode(weights: Weights, embeddings: np.ndarray, shard: Shard, dropout: Dropout) -> Encoding:
    state = loops.sum_rows(embeddings, *shard.feature_runs)
    if shard.pretrained is not None:
        state += shard.pretrained @ weights.pretrained
    layers = []
    for sides, inputs, recurrent, biases in zip(
        weights.sides, weights.inputs, weights.recurrent, weights.biases, strict=True
    ):
        mask = dropout(state.shape)
        dropped = state * mask
        gates = (dropped @ inputs).reshape(len(state), *biases.shape)
        cells, outputs, previous = np.empty((3, len(state), len(sides), recurrent.shape[1]), state.dtype)
        loops.recur(gates, recurrent, biases, sides.start, shard.offsets, cells, outputs, previous)
        _halves(state, sides)[...] += outputs
        layers.append(Layer(mask, dropped, gates, cells, previous))
    return Encoding(state, layers)


def backpropagate(
    weights: Weights, embeddings: np.ndarray, choices: Choices, shard: Shard, dropout: Dropout, gradients: Weights
) -> Backpropagation:
    """Overwrites `gradients`."""
    state, layers = encode(weights, embeddings, shard, dropout)
    mask = dropout(state.shape)
    state *= mask
    projections = state @ weights.projections
    projections += weights.projection_biases
    loss, by_projections = _projection_loss(weights, choices, shard, projections, gradients)

    np.matmul(state.T, by_projections, out=gradients.projections)
    ones = np.ones(len(state), state.dtype)  # BLAS sums columns faster than NumPy does
    np.matmul(ones, by_projections, out=gradients.projection_biases)
    by_state = by_projections @ weights.projections.T
    by_state *= mask
    for depth, layer in reversed(list(enumerate(layers))):
        sides = weights.sides[depth]
        by_outputs = np.ascontiguousarray(_halves(by_state, sides))
        loops.recur_backward(layer.gates, weights.recurrent[depth], sides.start, shard.offsets, layer.cells, by_outputs)
        by_gates = layer.gates.reshape(len(state), -1)
        np.matmul(
            layer.previous.transpose(1, 2, 0),
            by_gates.reshape(len(state), len(sides), -1).transpose(1, 0, 2),
            out=gradients.recurrent[depth],
        )
        np.matmul(layer.inputs.T, by_gates, out=gradients.inputs[depth])
        np.matmul(ones, by_gates, out=gradients.biases[depth].reshape(-1))
        by_state += by_gates @ weights.inputs[depth].T * layer.mask
    if shard.pretrained is not None:
        np.matmul(shard.pretrained.T, by_state, out=gradients.pretrained)
    return Backpropagation(loss, by_state)


def _projection_loss(
    weights: Weights, choices: Choices, shard: Shard, projections: np.ndarray, gradients: Weights
) -> tuple[float, np.ndarray]:
    def projection(array: np.ndarray, start: int) -> np.ndarray:
        return array[:, start : start + PROJECTION_WIDTH]

    table = loops.sum_rows(weights.parts, choices.part_offsets, choices.parts)
    by_projections, by_table = np.zeros_like(projections), np.zeros_like(table)
    loss = loops.arc_loss(projections, shard.offsets, shard.heads, by_projections)

    above = (head_indices(shard.heads, shard.offsets) + 1).astype(np.int32)
    head_projections = np.concatenate([weights.root[None], projection(projections, LABEL_HEAD)])
    pairs = np.maximum(projection(projections, LABEL_DEPENDENT) + head_projections[above], 0)
    queries = np.ascontiguousarray(projection(projections, TAG))
    by_pairs, by_queries, by_heads = np.zeros_like(pairs), np.zeros_like(queries), np.zeros_like(head_projections)
    loss += loops.choice_loss(pairs, shard.answers[:, 0], choices.groups, table, _LABEL_WEIGHT, by_pairs, by_table)
    for question, weight in enumerate(_TAG_WEIGHTS, 1):
        answers = shard.answers[:, question]
        loss += loops.choice_loss(queries, answers, choices.groups, table, weight, by_queries, by_table)

    by_pairs *= pairs > 0
    loops.spread_rows(by_pairs, np.arange(len(above) + 1, dtype=np.int32), above, by_heads)
    projection(by_projections, TAG)[:], projection(by_projections, LABEL_DEPENDENT)[:] = by_queries, by_pairs
    gradients.root[:], projection(by_projections, LABEL_HEAD)[:] = by_heads[0], by_heads[1:]
    gradients.parts[:] = 0
    loops.spread_rows(by_table, choices.part_offsets, choices.parts, gradients.parts)
    return loss, by_projections
