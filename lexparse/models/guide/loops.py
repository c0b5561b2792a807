"""The loops of training that NumPy cannot vectorize. They run in the precision of their arguments.

Words lie in sentence order, and sentences by falling length, so those still running at a step are a prefix.
The recurrence of a layer, with squash(x) = x (1 - |x| / 4) for x clipped to [-2, 2]:

    keep, write, show = squash(input's product + previous output's product), [word, direction, gate, unit]
    cell   = write + (1 + keep) / 2 * (previous cell - write)
    output = (1 + show) / 2 * cell
"""

import math

import numpy as np
import scipy.linalg  # noqa: F401  (Numba's BLAS must be loaded before its threads are limited)

from lexparse.models.guide.shapes import (
    BUCKETS,
    DEPENDENT,
    DEPENDENT_DISTANCES,
    FARTHEST,
    GATES,
    HEAD,
    HEAD_DISTANCES,
    PROJECTION_WIDTH,
    ROOT_DISTANCE,
)
from lexparse.util.compiling import compiler

Array = np.ndarray
# Bare literals would promote single precision to double.
_ZERO, _QUARTER, _HALF, _ONE, _TWO = np.array([0, 0.25, 0.5, 1, 2], np.float32)
_NEGLIGIBLE = -10  # nats behind the best choice; such a one gets no gradient, which saves most of the work

# Loops index whole arrays: a view of a row would count a reference, atomically.
_compiled = compiler(nogil=True, fastmath=True, error_model="numpy")
# Called from another loop, a loop sums in one order when just compiled and in another when cached.
_inlined = compiler(nogil=True, fastmath=True, error_model="numpy", inline="always")


@_compiled
def sum_rows(table: Array, offsets: Array, rows: Array) -> Array:
    """Row i is the sum of the table's `rows[offsets[i]:offsets[i + 1]]`, negative ones left out."""
    sums = np.zeros((len(offsets) - 1, table.shape[1]), table.dtype)
    for i in range(len(sums)):
        for at in range(offsets[i], offsets[i + 1]):
            row = rows[at]
            if row >= 0:
                for k in range(table.shape[1]):
                    sums[i, k] += table[row, k]
    return sums


@_compiled
def spread_rows(gradients: Array, offsets: Array, rows: Array, table: Array) -> None:
    """The backward pass of `sum_rows`, added to `table`."""
    for i in range(len(gradients)):
        for at in range(offsets[i], offsets[i + 1]):
            row = rows[at]
            if row >= 0:
                for k in range(table.shape[1]):
                    table[row, k] += gradients[i, k]


@_compiled
def _squash(clipped: float) -> float:
    return clipped * (_ONE - _QUARTER * abs(clipped))


@_compiled
def recur(
    gates: Array,
    recurrent: Array,
    biases: Array,
    first_side: int,
    offsets: Array,
    cells: Array,
    outputs: Array,
    previous: Array,
) -> None:
    """Turns `gates` from the input's product into the clipped sums, and fills the last three arrays.

    The arrays have one side or two. `first_side` is 1 if their only side reads backward.
    """
    units, count = cells.shape[2], len(offsets) - 1
    buffer = np.zeros((count, GATES * units), gates.dtype)
    products = buffer.reshape(count, GATES, units)
    for side in range(len(recurrent)):
        is_backward = first_side + side
        state, memory = np.zeros((count, units), gates.dtype), np.zeros((count, units), gates.dtype)
        running = count
        for step in range(offsets[1]):
            while offsets[running] - offsets[running - 1] <= step:
                running -= 1
            np.dot(state[:running], recurrent[side], buffer[:running])
            for row in range(running):
                word = offsets[row + 1] - 1 - step if is_backward else offsets[row] + step
                for gate in range(GATES):
                    for k in range(units):
                        total = gates[word, side, gate, k] + products[row, gate, k] + biases[side, gate, k]
                        gates[word, side, gate, k] = min(max(total, -_TWO), _TWO)
                for k in range(units):
                    keep, write = _squash(gates[word, side, 0, k]), _squash(gates[word, side, 1, k])
                    memory[row, k] = write + (_HALF + _HALF * keep) * (memory[row, k] - write)
                    cells[word, side, k] = memory[row, k]
                for k in range(units):
                    previous[word, side, k] = state[row, k]
                for k in range(units):
                    state[row, k] = (_HALF + _HALF * _squash(gates[word, side, 2, k])) * memory[row, k]
                    outputs[word, side, k] = state[row, k]


@_compiled
def recur_backward(
    gates: Array, recurrent: Array, first_side: int, offsets: Array, cells: Array, by_outputs: Array
) -> None:
    """Turns `gates` from what `recur` left into the gradient of the sums."""
    units, count = cells.shape[2], len(offsets) - 1
    buffer = np.zeros((count, GATES * units), gates.dtype)
    by_gates = buffer.reshape(count, GATES, units)
    for side in range(len(recurrent)):
        is_backward = first_side + side
        by_state, by_memory = np.zeros((count, units), gates.dtype), np.zeros((count, units), gates.dtype)
        transposed = recurrent[side].T.copy()
        running = 0
        for step in range(offsets[1] - 1, -1, -1):
            while running < count and offsets[running + 1] - offsets[running] > step:
                running += 1
            for row in range(running):
                word = offsets[row + 1] - 1 - step if is_backward else offsets[row] + step
                before, has_before = (word + 2 * is_backward - 1, _ONE) if step else (word, _ZERO)
                for k in range(units):
                    by_state[row, k] = _HALF * (by_state[row, k] + by_outputs[word, side, k])
                    by_gates[row, 2, k] = by_state[row, k] * cells[word, side, k]
                for k in range(units):
                    shown = by_state[row, k] * (_ONE + _squash(gates[word, side, 2, k]))
                    by_memory[row, k] = _HALF * (by_memory[row, k] + shown)
                for k in range(units):
                    change = has_before * cells[before, side, k] - _squash(gates[word, side, 1, k])
                    by_gates[row, 0, k] = by_memory[row, k] * change
                for k in range(units):
                    keep = _squash(gates[word, side, 0, k])
                    by_gates[row, 1, k] = by_memory[row, k] * (_ONE - keep)
                    by_memory[row, k] *= _ONE + keep
                for gate in range(GATES):
                    for k in range(units):
                        by_gates[row, gate, k] *= _ONE - _HALF * abs(gates[word, side, gate, k])
                        gates[word, side, gate, k] = by_gates[row, gate, k]
            np.dot(buffer[:running], transposed, by_state[:running])


@_inlined
def _softmax_gradient(scores: Array, count: int, answer: int) -> float:
    """Turns the first `count` scores into the gradient of the cross-entropy, which it returns."""
    best, total = scores[0], _ZERO
    for i in range(count):
        best = max(best, scores[i])
    loss = best - scores[answer]
    for i in range(count):
        scores[i] = math.exp(scores[i] - best) if scores[i] - best > _NEGLIGIBLE else _ZERO
        total += scores[i]
    for i in range(count):
        scores[i] /= total
    scores[answer] -= _ONE
    return loss + math.log(total)


@_compiled
def arc_loss(projections: Array, offsets: Array, heads: Array, by_projections: Array) -> float:
    """Cross-entropy over each word's heads. Adds its gradient to `by_projections`."""
    loss = 0.0
    scores = np.zeros(offsets[1] + 1, projections.dtype)
    dependent, by_dependent = (
        np.zeros(PROJECTION_WIDTH, projections.dtype),
        np.zeros(PROJECTION_WIDTH, projections.dtype),
    )
    for sentence in range(len(offsets) - 1):
        first, last = offsets[sentence], offsets[sentence + 1]
        for word in range(first, last):
            for k in range(PROJECTION_WIDTH):
                dependent[k], by_dependent[k] = projections[word, DEPENDENT + k], _ZERO
            scores[0] = projections[word, DEPENDENT_DISTANCES + ROOT_DISTANCE]
            for head in range(first, last):
                bucket = BUCKETS[min(max(head - word, -FARTHEST), FARTHEST) + FARTHEST]
                score = projections[word, DEPENDENT_DISTANCES + bucket] + projections[head, HEAD_DISTANCES + bucket]
                for k in range(len(dependent)):
                    score += dependent[k] * projections[head, HEAD + k]
                scores[head - first + 1] = score
            scores[word - first + 1] = -1e9
            loss += _softmax_gradient(scores, last - first + 1, heads[word])
            by_projections[word, DEPENDENT_DISTANCES + ROOT_DISTANCE] += scores[0]
            for head in range(first, last):
                gradient = scores[head - first + 1]
                if gradient != 0:
                    bucket = BUCKETS[min(max(head - word, -FARTHEST), FARTHEST) + FARTHEST]
                    by_projections[word, DEPENDENT_DISTANCES + bucket] += gradient
                    by_projections[head, HEAD_DISTANCES + bucket] += gradient
                    for k in range(len(dependent)):
                        by_dependent[k] += gradient * projections[head, HEAD + k]
                        by_projections[head, HEAD + k] += gradient * dependent[k]
            for k in range(PROJECTION_WIDTH):
                by_projections[word, DEPENDENT + k] += by_dependent[k]
    return loss


@_compiled
def choice_loss(
    queries: Array, answers: Array, groups: Array, table: Array, weight: float, by_queries: Array, by_table: Array
) -> float:
    """Cross-entropy within the group of each word's answer, times `weight`. Adds the two gradients."""
    loss = 0.0
    scores = np.zeros(len(table), table.dtype)
    for word in range(len(queries)):
        first, last = groups[answers[word, 0]], groups[answers[word, 0] + 1]
        if answers[word, 1] < 0 or last - first == 1:
            continue
        for row in range(first, last):
            score = _ZERO
            for k in range(table.shape[1]):
                score += queries[word, k] * table[row, k]
            scores[row - first] = score
        loss += weight * _softmax_gradient(scores, last - first, answers[word, 1] - first)
        for row in range(first, last):
            scores[row - first] *= weight
            gradient = scores[row - first]
            if gradient != 0:
                for k in range(table.shape[1]):
                    by_queries[word, k] += gradient * table[row, k]
                    by_table[row, k] += gradient * queries[word, k]
    return loss


@_compiled
def adam_step(weights: Array, gradient: Array, means: Array, squares: Array, rates: Array) -> None:
    """`rates`: the gradient's scale, the two moments' rates, the step's size and the weights' decay."""
    scale, first, second, size, decay = rates[0], rates[1], rates[2], rates[3], rates[4]
    floor = np.float32(1e-12)
    for i in range(len(weights)):
        # The floor keeps idle weights' moments from becoming subnormal.
        change = gradient[i] * scale + floor
        means[i] += first * (change - means[i])
        squares[i] += second * (change * change - squares[i]) + floor * floor
        weights[i] -= size * means[i] / (math.sqrt(squares[i]) + np.float32(1e-7)) + decay * weights[i]


@_compiled
def embedding_step(weights: Array, rows: Array, gradients: Array, squares: Array, size: float) -> None:
    """RMSprop on the rows that a batch used, with one second moment a row."""
    for i in range(len(rows)):
        row, square = rows[i], _ZERO
        for k in range(weights.shape[1]):
            square += gradients[i, k] * gradients[i, k]
        squares[row] += 0.05 * (square / weights.shape[1] - squares[row])
        step = np.float32(size / (math.sqrt(squares[row]) + 1e-7))
        for k in range(weights.shape[1]):
            weights[row, k] -= step * gradients[i, k]
