"""The loops of training that NumPy cannot vectorize. They run in the precision of their arguments.

Words lie in sentence order, and sentences by falling length, so those still running at a step are a prefix.
The recurrence of a layer, with squash(x) = x (1 - |x| / 4) for x clipped to [-2, 2]:

    forget, cell input, output gate = squash(input's product + previous output's product), [word, side, gate, unit]
    cell   = cell input + (1 + forget) / 2 * (previous cell - cell input)
    output = (1 + output gate) / 2 * cell
"""

import math

import numpy as np
import scipy.linalg  # noqa: F401  (Numba's BLAS must be loaded before its threads are limited)

from lexparse.models.guide.shapes import (
    BUCKETS,
    DISTANCE_WIDTH,
    DISTANCES,
    FARTHEST,
    GATES,
    HEAD,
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
    """Sum runs of a table's rows: sum i is that of `rows[offsets[i]:offsets[i + 1]]`, negative ones left out."""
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
    """Add each sum's gradient to the rows of `table` that made the sum: the backward pass of `sum_rows`."""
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
    """Run one LSTM layer, and fill in each word's cell, its output and the output one step before.

    `gates` comes as the product with the layer's input, and is left as the clipped sums.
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
                    forget, cell_input = _squash(gates[word, side, 0, k]), _squash(gates[word, side, 1, k])
                    memory[row, k] = cell_input + (_HALF + _HALF * forget) * (memory[row, k] - cell_input)
                    cells[word, side, k] = memory[row, k]
                for k in range(units):
                    previous[word, side, k] = state[row, k]
                for k in range(units):
                    state[row, k] = (_HALF + _HALF * _squash(gates[word, side, 2, k])) * memory[row, k]
                    outputs[word, side, k] = state[row, k]


@_compiled
def recur_backward(
    gates: Array, recurrent: Array, first_side: int, offsets: Array, cells: Array, output_gradient: Array
) -> None:
    """Backpropagate through one LSTM layer. `gates` comes as `recur` left it, and becomes the sums' gradient."""
    units, count = cells.shape[2], len(offsets) - 1
    buffer = np.zeros((count, GATES * units), gates.dtype)
    gate_gradient = buffer.reshape(count, GATES, units)
    for side in range(len(recurrent)):
        is_backward = first_side + side
        state_gradient, cell_gradient = np.zeros((count, units), gates.dtype), np.zeros((count, units), gates.dtype)
        transposed = recurrent[side].T.copy()
        running = 0
        for step in range(offsets[1] - 1, -1, -1):
            while running < count and offsets[running + 1] - offsets[running] > step:
                running += 1
            for row in range(running):
                word = offsets[row + 1] - 1 - step if is_backward else offsets[row] + step
                before, has_before = (word + 2 * is_backward - 1, _ONE) if step else (word, _ZERO)
                for k in range(units):
                    state_gradient[row, k] = _HALF * (state_gradient[row, k] + output_gradient[word, side, k])
                    gate_gradient[row, 2, k] = state_gradient[row, k] * cells[word, side, k]
                for k in range(units):
                    through_output = state_gradient[row, k] * (_ONE + _squash(gates[word, side, 2, k]))
                    cell_gradient[row, k] = _HALF * (cell_gradient[row, k] + through_output)
                for k in range(units):
                    change = has_before * cells[before, side, k] - _squash(gates[word, side, 1, k])
                    gate_gradient[row, 0, k] = cell_gradient[row, k] * change
                for k in range(units):
                    forget = _squash(gates[word, side, 0, k])
                    gate_gradient[row, 1, k] = cell_gradient[row, k] * (_ONE - forget)
                    cell_gradient[row, k] *= _ONE + forget
                for gate in range(GATES):
                    for k in range(units):
                        gate_gradient[row, gate, k] *= _ONE - _HALF * abs(gates[word, side, gate, k])
                        gates[word, side, gate, k] = gate_gradient[row, gate, k]
            np.dot(buffer[:running], transposed, state_gradient[:running])


@_inlined
def _softmax_gradient(scores: Array, count: int, answer: int, weight: float) -> float:
    """Return the cross-entropy of the first `count` scores, times `weight`, and turn them into its gradient."""
    best, total = scores[0], _ZERO
    for i in range(count):
        best = max(best, scores[i])
    loss = best - scores[answer]
    for i in range(count):
        scores[i] = math.exp(scores[i] - best) if scores[i] - best > _NEGLIGIBLE else _ZERO
        total += scores[i]
    share = weight / total
    for i in range(count):
        scores[i] *= share
    scores[answer] -= weight
    return weight * (loss + math.log(total))


@_inlined
def _is_best(scores: Array, count: int, answer: int) -> bool:
    better = 0
    for i in range(count):
        better += scores[i] > scores[answer]
    return better == 0


@_compiled
def arc_loss(
    projections: Array, offsets: Array, heads: Array, weights: Array, gradient: Array, is_right: Array
) -> float:
    """Return the cross-entropy of the words' heads, and add its gradient by the projections to `gradient`.

    A word counts by its weight, and not at all if its head is -1. `is_right` is set where its head scores best.
    """
    width = (projections.shape[1] - 2 * DISTANCE_WIDTH) // DISTANCES
    own_distances, head_distances = DISTANCES * width, DISTANCES * width + DISTANCE_WIDTH
    # Whole rows of arrays of their own, which the compiler can vectorize.
    dependents, governors = projections[:, :width].copy(), projections[:, HEAD * width : (HEAD + 1) * width].copy()
    dependent_gradient, governor_gradient = np.zeros_like(dependents), np.zeros_like(governors)
    loss, scores = 0.0, np.zeros(offsets[1] + 1, projections.dtype)
    for sentence in range(len(offsets) - 1):
        first, last = offsets[sentence], offsets[sentence + 1]
        products = np.dot(dependents[first:last], governors[first:last].T)  # each row then becomes its gradient
        for word in range(first, last):
            if heads[word] < 0:
                products[word - first] = 0
                continue
            scores[0] = projections[word, own_distances + ROOT_DISTANCE]
            for head in range(first, last):
                bucket = BUCKETS[min(max(head - word, -FARTHEST), FARTHEST) + FARTHEST]
                distance = projections[word, own_distances + bucket] + projections[head, head_distances + bucket]
                scores[head - first + 1] = products[word - first, head - first] + distance
            scores[word - first + 1] = -1e9
            is_right[word] = _is_best(scores, last - first + 1, heads[word])
            loss += _softmax_gradient(scores, last - first + 1, heads[word], weights[word])
            gradient[word, own_distances + ROOT_DISTANCE] += scores[0]
            for head in range(first, last):
                products[word - first, head - first] = share = scores[head - first + 1]
                if share != 0:
                    bucket = BUCKETS[min(max(head - word, -FARTHEST), FARTHEST) + FARTHEST]
                    gradient[word, own_distances + bucket] += share
                    gradient[head, head_distances + bucket] += share
        np.dot(products, governors[first:last], dependent_gradient[first:last])
        np.dot(products.T, dependents[first:last], governor_gradient[first:last])
    for word in range(len(projections)):
        for k in range(width):
            gradient[word, k] += dependent_gradient[word, k]
            gradient[word, HEAD * width + k] += governor_gradient[word, k]
    return loss


@_compiled
def choice_loss(
    queries: Array,
    answers: Array,
    groups: Array,
    table: Array,
    weights: Array,
    query_gradient: Array,
    table_gradient: Array,
    is_right: Array,
) -> float:
    """Return the cross-entropy of each word's answer within its group, and add to the two gradients.

    A word counts by its weight, and not at all if its answer is -1. `is_right` is set where its answer scores best.
    """
    loss = 0.0
    scores = np.zeros(len(table), table.dtype)
    for word in range(len(queries)):
        first, last = groups[answers[word, 0]], groups[answers[word, 0] + 1]
        if answers[word, 1] < 0 or last - first == 1:
            is_right[word] = answers[word, 1] >= 0
            continue
        for row in range(first, last):
            score = _ZERO
            for k in range(table.shape[1]):
                score += queries[word, k] * table[row, k]
            scores[row - first] = score
        is_right[word] = _is_best(scores, last - first, answers[word, 1] - first)
        loss += _softmax_gradient(scores, last - first, answers[word, 1] - first, weights[word])
        for row in range(first, last):
            share = scores[row - first]
            if share != 0:
                for k in range(table.shape[1]):
                    query_gradient[word, k] += share * table[row, k]
                for k in range(table.shape[1]):
                    table_gradient[row, k] += share * queries[word, k]
    return loss


@_compiled
def adam_step(weights: Array, gradient: Array, means: Array, squares: Array, rates: Array) -> None:
    """Take one step of AdamW.

    `rates` holds the gradient's scale, the rates of the two moments, the step's size and the weights' decay.
    """
    scale, first, second, size, decay = rates[0], rates[1], rates[2], rates[3], rates[4]
    floor = np.float32(1e-12)
    for i in range(len(weights)):
        # The floor keeps idle weights' moments from becoming subnormal.
        change = gradient[i] * scale + floor
        means[i] += first * (change - means[i])
        squares[i] += second * (change * change - squares[i]) + floor * floor
        weights[i] -= size * means[i] / (math.sqrt(squares[i]) + np.float32(1e-7)) + decay * weights[i]


@_compiled
def embedding_step(
    embeddings: Array, features: Array, word_gradient: Array, squares: Array, size: float, share: int, shares: int
) -> None:
    """Take one step of RMSprop on the embeddings that a batch used, with one second moment a row.

    `features` is [word, part] -> a row or -1. Only rows that leave `share` when divided by `shares` are changed, so
    that threads can divide the work.
    """
    width = embeddings.shape[1]
    # The uses of each row form a linked list, which starts at `last_use` and goes on through `use_before`.
    last_use, use_before = np.full(len(embeddings), -1, np.int32), np.empty(features.size, np.int32)
    words, rows, uses, count = np.empty(features.size, np.int32), np.empty(features.size, np.int32), 0, 0
    for word in range(len(features)):
        for part in range(features.shape[1]):
            row = features[word, part]
            if row >= 0 and (shares == 1 or row % shares == share):
                rows[count] = row
                count += last_use[row] < 0
                words[uses], use_before[uses], last_use[row] = word, last_use[row], uses
                uses += 1
    gradient = np.zeros(width, embeddings.dtype)
    for row in rows[:count]:
        gradient[:], use, square = 0, last_use[row], _ZERO
        while use >= 0:
            word, use = words[use], use_before[use]
            for k in range(width):
                gradient[k] += word_gradient[word, k]
        for k in range(width):
            square += gradient[k] * gradient[k]
        squares[row] += 0.05 * (square / width - squares[row])
        step = np.float32(size / (math.sqrt(squares[row]) + 1e-7))
        for k in range(width):
            embeddings[row, k] -= step * gradient[k]
