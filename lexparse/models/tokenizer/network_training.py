"""Training the network of `_recurrent.pyx`, by backpropagation through short windows of text.

Beside the starts of sentences it learns to guess each token's tag and relation. That output is dropped afterwards, but
it teaches the states what a clause looks like from far fewer words than the sentences' ends alone would.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lexparse.modelfile import Section
from lexparse.models.tokenizer._recurrent import HIDDEN, INPUTS, STATE, WIDTH, descend_rows, summed_rows
from lexparse.models.tokenizer.samples import ROLES

_WINDOW = 32  # tokens
_STEPS = 2500  # the batch grows with the data, so that there are about so many
_BATCH_SIZES = (16, 96)  # windows
_UNKNOWN = 0x4D0A2BBE35B3010F  # the hash that `input_rows` gives a word that the network has no row for


class Recipe(NamedTuple):
    rate: float
    table_rate: float
    role_weight: float  # of the loss on tags and relations
    word_dropout: float
    dropout: float


FOR_LITTLE_TEXT = Recipe(0.008, 0.25, 0.25, 0.2, 0.15)
FOR_MUCH_TEXT = Recipe(0.012, 0.35, 0.05, 0.05, 0.03)


class Lesson(NamedTuple):
    """Tokens to learn from, in their order in a text."""

    rows: np.ndarray  # [token, INPUTS]
    begins_paragraph: np.ndarray
    begins_sentence: np.ndarray
    roles: np.ndarray


class Weights(NamedTuple):
    """The tokenizer network's recurrent, hidden and output matrices. The last row of each is its bias."""

    cells: np.ndarray  # [direction, WIDTH + STATE + 1, 2 * STATE]
    hidden: np.ndarray  # [2 * STATE + 1, HIDDEN]
    output: np.ndarray  # [HIDDEN + 1, 1 + ROLES]


def _both_ways(forward: np.ndarray, backward: np.ndarray) -> np.ndarray:
    """Stack two arrays over time as [step, direction, …], in the order in which each direction reads."""
    return np.stack([forward, backward[::-1]], axis=1)


class Pass:
    """The network run over windows of inputs [time, WIDTH, window], with what its gradients need.

    Windows come last, so that each gate is a contiguous block.
    """

    def __init__(self, weights: Weights, inputs: np.ndarray, begins_paragraph: np.ndarray) -> None:
        length, _, count = inputs.shape
        self.weights, goes_on = weights, (~begins_paragraph[:, None]).astype(inputs.dtype)
        self.carries = _both_ways(goes_on, np.roll(goes_on, -1, axis=0))  # a paragraph is read from zeros
        self.reads = np.ones((length, 2, WIDTH + STATE + 1, count), inputs.dtype)  # [x, h, 1]
        self.reads[:, :, :WIDTH] = _both_ways(inputs, inputs)
        self.gates = np.empty((length, 2, 2 * STATE, count), inputs.dtype)
        states = np.zeros((length + 1, 2, STATE, count), inputs.dtype)
        cells = np.ascontiguousarray(weights.cells.transpose(0, 2, 1))
        for step in range(length):
            before = np.multiply(states[step], self.carries[step], out=self.reads[step, :, WIDTH:-1])
            gates = np.matmul(cells, self.reads[step], out=self.gates[step])
            gates /= 1 + np.abs(gates)
            np.add(before, (0.5 + 0.5 * gates[:, :STATE]) * (gates[:, STATE:] - before), out=states[step + 1])
        ones = np.ones((length, 1, count), inputs.dtype)
        self.around = np.concatenate([self.reads[:, 0, WIDTH:-1], states[:0:-1, 1], ones], axis=1)
        self.hidden = np.concatenate([np.maximum(weights.hidden.T @ self.around, 0), ones], axis=1)
        self.scores = weights.output.T @ self.hidden  # [time, 1 + ROLES, window]

    def gradients(self, score_gradient: np.ndarray) -> tuple[Weights, np.ndarray]:
        """Return the gradients of the weights and of the inputs."""
        weights = self.weights
        hidden_gradient = (weights.output[:-1] @ score_gradient) * (self.hidden[:, :-1] > 0)
        around_gradient = weights.hidden[:-1] @ hidden_gradient
        before_gradient, after_gradient = around_gradient[:, :STATE], around_gradient[::-1, STATE:]
        gate_gradient, state_gradient = np.empty_like(self.gates), np.zeros_like(self.gates[0, :, :STATE])
        recurrent = np.ascontiguousarray(weights.cells[:, WIDTH:-1])
        for step in reversed(range(len(self.gates))):
            gates, gradient = self.gates[step], gate_gradient[step]
            state_gradient[1] += after_gradient[step]
            half = 0.5 * state_gradient
            np.multiply(half, gates[:, STATE:] - self.reads[step, :, WIDTH:-1], out=gradient[:, :STATE])
            state_gradient -= np.multiply(half, 1 + gates[:, :STATE], out=gradient[:, STATE:])
            gradient *= np.square(1 - np.abs(gates))
            state_gradient += recurrent @ gradient
            state_gradient[0] += before_gradient[step]
            state_gradient *= self.carries[step]
        input_gradient = weights.cells[:, :WIDTH] @ gate_gradient
        pairs = (self.reads, gate_gradient), (self.around, hidden_gradient), (self.hidden, score_gradient)
        of_weights = Weights(*((inputs @ gradient.swapaxes(-1, -2)).sum(axis=0) for inputs, gradient in pairs))
        return of_weights, input_gradient[:, 0] + input_gradient[::-1, 1]


def _loss_gradient(scores: np.ndarray, batch: Lesson, role_weight: float) -> np.ndarray:
    """Differentiate the cross-entropies of the sentences' starts and of the roles."""
    gradient = np.exp(np.clip(scores, -30, 30))
    gradient[:, 0] = (gradient[:, 0] / (1 + gradient[:, 0]) - batch.begins_sentence) * ~batch.begins_paragraph
    gradient[:2, 0] = 0  # too little of the text before them is in the window
    gradient[:, 1:] *= role_weight / gradient[:, 1:].sum(axis=1, keepdims=True)
    times, windows = np.arange(len(scores))[:, None], np.arange(scores.shape[2])
    gradient[times, 1 + batch.roles, windows] -= role_weight
    return gradient


def random_weights(random: np.random.Generator) -> Weights:
    shapes = (2, WIDTH + STATE + 1, 2 * STATE), (2 * STATE + 1, HIDDEN), (HIDDEN + 1, 1 + ROLES)
    return Weights(*(random.normal(0, shape[-2] ** -0.5, shape).astype(np.float32) for shape in shapes))


def train_network(
    lessons: Sequence[tuple[Lesson, int]], bits: int, recipe: Recipe, random: np.random.Generator
) -> Section:
    """Learn from each lesson as many times as it says, all mixed. The table has 2^bits rows."""
    from threadpoolctl import threadpool_limits

    everything = Lesson(*map(np.concatenate, zip(*(lesson for lesson, _ in lessons), strict=True)))
    ends = np.cumsum([len(lesson.rows) for lesson, _ in lessons])
    passes = [
        np.arange(end - len(lesson.rows) + random.integers(_WINDOW), end - _WINDOW, _WINDOW)
        for (lesson, times), end in zip(lessons, ends, strict=True)
        for _ in range(times)
    ]
    starts = random.permutation(np.concatenate(passes))
    size = int(np.clip(len(starts) // _STEPS // 8 * 8, *_BATCH_SIZES))
    table, squares = np.zeros((1 << bits, WIDTH), np.float32), np.full(1 << bits, 1, np.float32)
    weights, steps = random_weights(random), len(starts) // size
    means, variances = ([np.zeros_like(matrix) for matrix in weights] for _ in range(2))
    # One mask of dropout is made, and each step takes a different stretch of it.
    masks = (random.random((4 * _WINDOW * size, WIDTH)) >= recipe.dropout) / np.float32(1 - recipe.dropout)
    with threadpool_limits(1):
        for step in range(steps):
            tokens = starts[step * size : (step + 1) * size] + np.arange(_WINDOW)[:, None]
            batch = Lesson(*(column[tokens] for column in everything))
            rows = batch.rows.reshape(-1, INPUTS)
            rows[random.random(len(rows)) < recipe.word_dropout, 0] = _UNKNOWN >> 64 - bits
            mask = masks[random.integers(len(masks) - len(rows)) :][: len(rows)]
            inputs = (summed_rows(table, rows) * mask).reshape(_WINDOW, size, WIDTH).swapaxes(1, 2)
            run = Pass(weights, inputs, batch.begins_paragraph)
            gradients, input_gradient = run.gradients(_loss_gradient(run.scores, batch, recipe.role_weight))
            share = min(1.0, (step + 1) / 50, 1.2 * (1 - step / steps))
            input_gradient = input_gradient.swapaxes(1, 2).reshape(-1, WIDTH) * mask
            descend_rows(table, squares, rows, input_gradient, recipe.table_rate * share)
            for matrix, gradient, mean, variance in zip(weights, gradients, means, variances, strict=True):  # Adam
                mean += 0.1 * (gradient - mean)
                variance += max(0.01, 1 / (step + 1)) * (gradient * gradient - variance)
                matrix -= recipe.rate * share * mean / (np.sqrt(variance) + 1e-6)
    scale = float(np.abs(table).max()) / 127 or 1.0
    arrays = {"cells": weights.cells, "hidden": weights.hidden, "output": weights.output[:, 0].copy()}
    return Section({"scale": scale}, {"table": np.rint(table / scale).astype(np.int8), **arrays})
