"""The guide in floating point, for training: its weights, forward pass and gradients."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from lexparse.models.guide import loops
from lexparse.models.guide.choices import Choices
from lexparse.models.guide.shapes import GATES, LABEL_DEPENDENT, LABEL_HEAD, TAG, Size, projection_columns
from lexparse.trees.treebank import head_indices

_LABEL_WEIGHT = 0.7
_TAG_WEIGHTS = (0.7, 0.7, 0.3)  # the grammar's tag, the full tag and the supertag; an arc weighs 1

Dropout = Callable[[tuple[int, ...]], np.ndarray] | None  # draws a mask of the given shape


class Weights:
    """The network's weights other than the embeddings, as views of one flat array. Gradients have the same form."""

    def __init__(self, size: Size, part_count: int, input_width: int = 0, dtype: DTypeLike = np.float32) -> None:
        width, gates = 2 * size.units, GATES * size.units
        columns = projection_columns(size.projection_width)
        matrix_shapes = [
            *((width, len(sides) * gates) for sides in size.layers),
            *((len(sides), size.units, gates) for sides in size.layers),
            (width, columns),
        ]
        other_shapes = [
            *((len(sides), GATES, size.units) for sides in size.layers),
            (columns,),
            (size.projection_width,),
            (part_count, size.projection_width),
            (input_width, width),
        ]
        shapes, depth = [*matrix_shapes, *other_shapes], len(size.layers)
        ends = np.cumsum([math.prod(shape) for shape in shapes])
        self.size, self.sides, self.flat = size, size.layers, np.zeros(ends[-1], dtype)
        self.others = self.flat[ends[len(matrix_shapes) - 1] :]  # all but `matrices`
        views = [view.reshape(shape) for view, shape in zip(np.split(self.flat, ends[:-1]), shapes, strict=True)]
        self.inputs, self.recurrent, self.projections = views[:depth], views[depth : 2 * depth], views[2 * depth]
        *self.biases, self.projection_biases, self.root, self.parts, self.pretrained = views[len(matrix_shapes) :]

    def zeros_like(self) -> "Weights":
        return Weights(self.size, len(self.parts), len(self.pretrained), self.flat.dtype)

    @property
    def matrices(self) -> list[np.ndarray]:
        """The two-dimensional weights that map one hidden vector to another."""
        return [*self.inputs, *(side for layer in self.recurrent for side in layer), self.projections]

    def randomize(self, random: np.random.Generator) -> None:
        for matrix in (*self.inputs, *self.recurrent, self.projections):
            matrix[:] = random.normal(0, 0.7 / math.sqrt(matrix.shape[-2]), matrix.shape)
        self.parts[:] = random.normal(0, 0.05, self.parts.shape)
        self.pretrained[:] = random.normal(0, 0.05, self.pretrained.shape)


class Shard(NamedTuple):
    """The sentences of a batch that one thread takes, the longest first."""

    offsets: np.ndarray
    features: np.ndarray  # [word, Part] -> a row of the embeddings, or -1
    heads: np.ndarray  # -1 where unknown
    answers: np.ndarray  # [word, (label, tag, full tag, supertag), (group, row or -1)], of the Choices
    pretrained: np.ndarray | None = None  # [word, input]: its pretrained inputs side by side
    trust: np.ndarray | None = None  # [word]: the weight of its head and label, if not 1

    @property
    def feature_runs(self) -> tuple[np.ndarray, np.ndarray]:
        return np.arange(0, self.features.size + 1, self.features.shape[1], dtype=np.int32), self.features.ravel()


class Layer(NamedTuple):
    """What the backward pass needs to know of a layer's forward pass."""

    mask: np.ndarray | None
    inputs: np.ndarray
    gates: np.ndarray
    cells: np.ndarray
    previous: np.ndarray


class Encoding(NamedTuple):
    states: np.ndarray  # [word, width], after the last layer
    layers: list[Layer]


class Backpropagation(NamedTuple):
    loss: float
    word_gradient: np.ndarray  # the loss's gradient by each word's summed embedding
    is_right: np.ndarray  # [(head, label given the right head, tag), word]: the answer scored best


def _halves(state: np.ndarray, sides: range) -> np.ndarray:
    """Return a view, shaped [word, side, unit], of the part of the state that a layer adds to."""
    return state.reshape(len(state), 2, -1)[:, sides.start : sides.stop]


def _masked(values: np.ndarray, mask: np.ndarray | None) -> np.ndarray:
    return values if mask is None else np.multiply(values, mask, out=values)


def encode(weights: Weights, embeddings: np.ndarray, shard: Shard, dropout: Dropout = None) -> Encoding:
    """Run the embeddings and the LSTM layers over a shard."""
    state = loops.sum_rows(embeddings, *shard.feature_runs)
    if shard.pretrained is not None:
        state += shard.pretrained @ weights.pretrained
    layers = []
    for sides, inputs, recurrent, biases in zip(
        weights.sides, weights.inputs, weights.recurrent, weights.biases, strict=True
    ):
        mask = dropout(state.shape) if dropout else None
        dropped = state.copy() if mask is None else state * mask
        gates = (dropped @ inputs).reshape(len(state), *biases.shape)
        cells, outputs, previous = np.empty((3, len(state), len(sides), recurrent.shape[1]), state.dtype)
        loops.recur(gates, recurrent, biases, sides.start, shard.offsets, cells, outputs, previous)
        _halves(state, sides)[...] += outputs
        layers.append(Layer(mask, dropped, gates, cells, previous))
    return Encoding(state, layers)


def backpropagate(
    weights: Weights, embeddings: np.ndarray, choices: Choices, shard: Shard, dropout: Dropout, gradients: Weights
) -> Backpropagation:
    """Compute a shard's loss, and write its gradient by the weights into `gradients`."""
    state, layers = encode(weights, embeddings, shard, dropout)
    mask = dropout(state.shape) if dropout else None
    state = _masked(state, mask)
    projections = state @ weights.projections
    projections += weights.projection_biases
    loss, projection_gradient, is_right = _projection_loss(weights, choices, shard, projections, gradients)

    np.matmul(state.T, projection_gradient, out=gradients.projections)
    ones = np.ones(len(state), state.dtype)  # BLAS sums columns faster than NumPy does
    np.matmul(ones, projection_gradient, out=gradients.projection_biases)
    state_gradient = _masked(projection_gradient @ weights.projections.T, mask)
    for depth, layer in reversed(list(enumerate(layers))):
        sides = weights.sides[depth]
        output_gradient = np.ascontiguousarray(_halves(state_gradient, sides))
        loops.recur_backward(
            layer.gates, weights.recurrent[depth], sides.start, shard.offsets, layer.cells, output_gradient
        )
        gate_gradient = layer.gates.reshape(len(state), -1)
        np.matmul(
            layer.previous.transpose(1, 2, 0),
            gate_gradient.reshape(len(state), len(sides), -1).transpose(1, 0, 2),
            out=gradients.recurrent[depth],
        )
        np.matmul(layer.inputs.T, gate_gradient, out=gradients.inputs[depth])
        np.matmul(ones, gate_gradient, out=gradients.biases[depth].reshape(-1))
        state_gradient += _masked(gate_gradient @ weights.inputs[depth].T, layer.mask)
    if shard.pretrained is not None:
        np.matmul(shard.pretrained.T, state_gradient, out=gradients.pretrained)
    return Backpropagation(loss, state_gradient, is_right)


def _projection_loss(
    weights: Weights, choices: Choices, shard: Shard, projections: np.ndarray, gradients: Weights
) -> tuple[float, np.ndarray, np.ndarray]:
    """Return the loss of arcs, labels and tags, its gradient by the projections, and which answers scored best."""
    width, count = len(weights.root), len(projections)

    def projection(array: np.ndarray, number: int) -> np.ndarray:
        return array[:, number * width : (number + 1) * width]

    table = loops.sum_rows(weights.parts, choices.part_offsets, choices.parts)
    gradient, table_gradient = np.zeros_like(projections), np.zeros_like(table)
    is_right, ones = np.zeros((2 + len(_TAG_WEIGHTS), count), bool), np.ones(count, projections.dtype)

    def choice_loss(question: int, queries: np.ndarray, word_weights: np.ndarray, query_gradient: np.ndarray) -> float:
        answers, found = shard.answers[:, question], is_right[1 + question]
        return loops.choice_loss(
            queries, answers, choices.groups, table, word_weights, query_gradient, table_gradient, found
        )

    trust = ones if shard.trust is None else shard.trust.astype(projections.dtype)
    loss = loops.arc_loss(projections, shard.offsets, shard.heads, trust, gradient, is_right[0])

    # A label is chosen for a word and its head, so it teaches nothing where the head is unknown.
    above = (head_indices(np.maximum(shard.heads, 0), shard.offsets) + 1).astype(np.int32)
    head_projections = np.concatenate([weights.root[None], projection(projections, LABEL_HEAD)])
    pairs = np.maximum(projection(projections, LABEL_DEPENDENT) + head_projections[above], 0)
    pair_gradient, head_gradient = np.zeros_like(pairs), np.zeros_like(head_projections)
    loss += choice_loss(0, pairs, _LABEL_WEIGHT * trust * (shard.heads >= 0), pair_gradient)
    pair_gradient *= pairs > 0
    loops.spread_rows(pair_gradient, np.arange(count + 1, dtype=np.int32), above, head_gradient)
    projection(gradient, LABEL_DEPENDENT)[:] = pair_gradient
    gradients.root[:], projection(gradient, LABEL_HEAD)[:] = head_gradient[0], head_gradient[1:]

    queries = np.ascontiguousarray(projection(projections, TAG))
    query_gradient = np.zeros_like(queries)
    for question, weight in enumerate(_TAG_WEIGHTS, 1):
        loss += choice_loss(question, queries, weight * ones, query_gradient)
    projection(gradient, TAG)[:] = query_gradient

    gradients.parts[:] = 0
    loops.spread_rows(table_gradient, choices.part_offsets, choices.parts, gradients.parts)
    return loss, gradient, is_right[:3]
