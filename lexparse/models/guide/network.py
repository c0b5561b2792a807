"""The guide in floating point, for training: its weights, forward pass and gradients."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from lexparse.models.guide import loops
from lexparse.models.guide.choices import Choices
from lexparse.models.guide.shapes import GATES, LABEL_DEPENDENT, LABEL_HEAD, ROLE_WIDTH, ROLES, TAG, Size
from lexparse.trees.treebank import head_indices

_LABEL_WEIGHT = 0.7
_TAG_WEIGHTS = (0.7, 0.7, 0.3)  # the grammar's tag, the full tag and the sign; an arc weighs 1

Dropout = Callable[[tuple[int, ...]], np.ndarray]


def no_dropout(shape: tuple[int, ...]) -> np.ndarray:
    return np.ones(shape, np.float32)


class Weights:
    """All but the embeddings, as views of one flat array. Gradients have the same form."""

    def __init__(self, size: Size, part_count: int, dtype: DTypeLike = np.float32) -> None:
        width, gates = 2 * size.units, GATES * size.units
        shapes = [
            (size.layers, width, 2 * gates),
            (size.layers, 2, size.units, gates),
            (size.layers, 2, GATES, size.units),
            (width, ROLES),
            (ROLES,),
            (ROLE_WIDTH,),
            (part_count, ROLE_WIDTH),
        ]
        ends = np.cumsum([math.prod(shape) for shape in shapes])
        self.flat = np.zeros(ends[-1], dtype)
        self.inputs, self.recurrent, self.biases, self.roles, self.role_biases, self.root, self.parts = (
            view.reshape(shape) for view, shape in zip(np.split(self.flat, ends[:-1]), shapes, strict=True)
        )

    def randomize(self, random: np.random.Generator) -> None:
        for matrix in (self.inputs, self.recurrent, self.roles):
            matrix[:] = random.normal(0, 0.7 / math.sqrt(matrix.shape[-2]), matrix.shape)
        self.parts[:] = random.normal(0, 0.05, self.parts.shape)


class Shard(NamedTuple):
    """Sentences by falling length, for one thread."""

    offsets: np.ndarray
    features: np.ndarray  # [word, Part] -> a row of the embeddings, or -1
    heads: np.ndarray
    answers: np.ndarray  # as in Choices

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


def encode(weights: Weights, embeddings: np.ndarray, shard: Shard, dropout: Dropout) -> tuple[np.ndarray, list[Layer]]:
    """The last state of each word."""
    state = loops.sum_rows(embeddings, *shard.feature_runs)
    layers = []
    for inputs, recurrent, biases in zip(weights.inputs, weights.recurrent, weights.biases, strict=True):
        mask = dropout(state.shape)
        dropped = state * mask
        gates = (dropped @ inputs).reshape(len(state), *biases.shape)
        cells, outputs, previous = np.empty((3, len(state), 2, recurrent.shape[1]), state.dtype)
        loops.recur(gates, recurrent, biases, shard.offsets, cells, outputs, previous)
        state += outputs.reshape(state.shape)
        layers.append(Layer(mask, dropped, gates, cells, previous))
    return state, layers


def backpropagate(
    weights: Weights, embeddings: np.ndarray, choices: Choices, shard: Shard, dropout: Dropout, gradients: Weights
) -> tuple[float, np.ndarray]:
    """Overwrites `gradients`. Returns the loss, and its gradient by each word's summed embedding."""
    state, layers = encode(weights, embeddings, shard, dropout)
    mask = dropout(state.shape)
    state *= mask
    roles = state @ weights.roles
    roles += weights.role_biases
    loss, by_roles = _role_loss(weights, choices, shard, roles, gradients)

    np.matmul(state.T, by_roles, out=gradients.roles)
    ones = np.ones(len(state), state.dtype)  # BLAS sums columns faster than NumPy does
    np.matmul(ones, by_roles, out=gradients.role_biases)
    by_state = by_roles @ weights.roles.T
    by_state *= mask
    for depth, layer in reversed(list(enumerate(layers))):
        loops.recur_backward(
            layer.gates, weights.recurrent[depth], shard.offsets, layer.cells, by_state.reshape(layer.cells.shape)
        )
        by_gates = layer.gates.reshape(len(state), -1)
        np.matmul(
            layer.previous.transpose(1, 2, 0),
            by_gates.reshape(len(state), 2, -1).transpose(1, 0, 2),
            out=gradients.recurrent[depth],
        )
        np.matmul(layer.inputs.T, by_gates, out=gradients.inputs[depth])
        np.matmul(ones, by_gates, out=gradients.biases[depth].reshape(-1))
        by_state += by_gates @ weights.inputs[depth].T * layer.mask
    return loss, by_state


def _role_loss(
    weights: Weights, choices: Choices, shard: Shard, roles: np.ndarray, gradients: Weights
) -> tuple[float, np.ndarray]:
    def role(array: np.ndarray, start: int) -> np.ndarray:
        return array[:, start : start + ROLE_WIDTH]

    table = loops.sum_rows(weights.parts, choices.part_offsets, choices.parts)
    by_roles, by_table = np.zeros_like(roles), np.zeros_like(table)
    loss = loops.arc_loss(roles, shard.offsets, shard.heads, by_roles)

    above = (head_indices(shard.heads, shard.offsets) + 1).astype(np.int32)
    head_roles = np.concatenate([weights.root[None], role(roles, LABEL_HEAD)])
    pairs = np.maximum(role(roles, LABEL_DEPENDENT) + head_roles[above], 0)
    queries = np.ascontiguousarray(role(roles, TAG))
    by_pairs, by_queries, by_heads = np.zeros_like(pairs), np.zeros_like(queries), np.zeros_like(head_roles)
    loss += loops.choice_loss(pairs, shard.answers[:, 0], choices.groups, table, _LABEL_WEIGHT, by_pairs, by_table)
    for question, weight in enumerate(_TAG_WEIGHTS, 1):
        answers = shard.answers[:, question]
        loss += loops.choice_loss(queries, answers, choices.groups, table, weight, by_queries, by_table)

    by_pairs *= pairs > 0
    loops.spread_rows(by_pairs, np.arange(len(above) + 1, dtype=np.int32), above, by_heads)
    role(by_roles, TAG)[:], role(by_roles, LABEL_DEPENDENT)[:] = by_queries, by_pairs
    gradients.root[:], role(by_roles, LABEL_HEAD)[:] = by_heads[0], by_heads[1:]
    gradients.parts[:] = 0
    loops.spread_rows(by_table, choices.part_offsets, choices.parts, gradients.parts)
    return loss, by_roles
