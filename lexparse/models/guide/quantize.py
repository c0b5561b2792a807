"""From the trained floating-point network to the integer one that is saved and run."""

import numpy as np

from lexparse.modelfile import Section
from lexparse.models.guide.network import Weights
from lexparse.models.guide.shapes import SIDES

LARGEST_ACTIVATION = 63  # on either side of zero
_RUN = 32
_LARGEST_RUN_WEIGHT = 32767 // 127
_COVERED = 99.97  # percent of the values that fit their range without clipping


def _heaviest_runs(weights: np.ndarray) -> np.ndarray:
    """Return, for each column, the most weight of one sign that the kernels sum in one 16-bit lane.

    A lane takes two of every four rows, over a run of rows.
    """
    whole_runs = np.pad(weights, ((0, -len(weights) % _RUN), (0, 0)))
    lanes = whole_runs.reshape(-1, _RUN // 4, 2, 2, weights.shape[1])
    return np.maximum(*(np.maximum(sign * lanes, 0).sum(axis=(1, 3)) for sign in (1, -1))).max(axis=(0, 1))


def _matrix(weights: np.ndarray, biases: np.ndarray, input_scales: np.ndarray) -> Section:
    weights = weights / input_scales[:, None]
    scales = np.maximum(np.abs(weights).max(axis=0) / 127, _heaviest_runs(weights) / _LARGEST_RUN_WEIGHT) + 1e-12
    while (too_heavy := _heaviest_runs(rounded := np.rint(weights / scales)) > _LARGEST_RUN_WEIGHT).any():
        scales[too_heavy] *= 1.01
    arrays = {"weights": rounded.astype(np.int8), "scales": scales.astype(np.float32), "biases": biases.ravel()}
    return Section(arrays=arrays)


def quantize(
    weights: Weights, keys: np.ndarray, embeddings: np.ndarray, states: np.ndarray, least_step: float = 0
) -> Section:
    """Return the section of an integer `Network`. A sample of `states`, [layer + 1, word, width], sets its ranges.

    The embeddings are whole multiples of a step, which is `least_step` or more.
    """
    state_scales = (LARGEST_ACTIVATION / (np.percentile(np.abs(states), _COVERED, axis=1) + 1e-3)).astype(np.float32)
    parts = {"roles": _matrix(weights.projections, weights.projection_biases, state_scales[-1])}
    for layer, (inputs, recurrent) in enumerate(zip(weights.inputs, weights.recurrent, strict=True)):
        input_scales = np.append(state_scales[layer], np.full(recurrent.shape[1], LARGEST_ACTIVATION))
        for place, side in enumerate(weights.sides[layer]):
            stacked = np.concatenate([np.hsplit(inputs, len(recurrent))[place], recurrent[place]])
            parts[f"{SIDES[side]}{layer}"] = _matrix(stacked, weights.biases[layer][place], input_scales)
    step = max(float(np.abs(embeddings).max(initial=1e-6)) / 127, least_step)
    arrays = {"keys": keys, "embeddings": np.rint(embeddings / step).astype(np.int8), "state_scales": state_scales}
    return Section({"embedding_scale": step}, arrays, parts)
