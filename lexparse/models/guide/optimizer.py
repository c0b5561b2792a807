"""How the guide's weights follow their gradients.

The embeddings take RMSprop steps, and the other weights those of AdamW. Where a recipe says so, the hidden matrices
take Muon steps (Jordan and others 2024): momentum, made orthogonal, so that a matrix learns in all its directions.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from lexparse.models.guide import loops
from lexparse.models.guide.network import Weights
from lexparse.models.guide.recipe import Recipe

_MEAN_RATE, _SQUARE_RATE = 0.1, 0.05  # of the two moments
_LARGEST_NORM = 2.0  # of a batch's mean gradient
_ADAM_DECAY, _MUON_DECAY = 0.2, 0.06  # of the weights, in a step at rate 1
_MUON_SIZE = 0.15  # the root mean square of a Muon step at rate 1, which is about that of an Adam step
_NEWTON_SCHULZ, _NEWTON_SCHULZ_STEPS = (3.4445, -4.7750, 2.0315), 5


def orthogonalized(matrix: np.ndarray) -> np.ndarray:
    """Return the matrix with its singular values brought near 1, by the Newton-Schulz iteration."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonalized(matrix.T).T
    linear, cubic, quintic = _NEWTON_SCHULZ
    result = matrix / (np.linalg.norm(matrix) + np.float32(1e-20))
    for _ in range(_NEWTON_SCHULZ_STEPS):
        gram = result @ result.T
        factor = quintic * (gram @ gram) + cubic * gram
        factor.flat[:: len(factor) + 1] += linear
        result = factor @ result
    return result


class Optimizer:
    """Changes a network's weights and embeddings in place, one batch at a time."""

    def __init__(self, weights: Weights, embeddings: np.ndarray, recipe: Recipe) -> None:
        self._weights, self._embeddings, self._recipe = weights, embeddings, recipe
        scale = recipe.regularization_scale
        self._decay = _MUON_DECAY * math.sqrt(scale) if recipe.uses_muon else _ADAM_DECAY * scale**1.3
        self._means, self._squares = weights.zeros_like(), weights.zeros_like()
        self._row_squares = np.zeros(len(embeddings), np.float32)

    @property
    def state(self) -> dict[str, np.ndarray]:
        """All arrays that a step changes."""
        return {
            "weights": self._weights.flat,
            "embeddings": self._embeddings,
            "means": self._means.flat,
            "squares": self._squares.flat,
            "row_squares": self._row_squares,
        }

    def jobs(
        self, gradients: Weights, features: np.ndarray, word_gradient: np.ndarray, step: int, rate: float, threads: int
    ) -> list[Callable[[], None]]:
        """Return a step as jobs that change different arrays, so that their order and `threads` change nothing."""
        scale = min(1 / len(features), _LARGEST_NORM / (math.sqrt(gradients.flat @ gradients.flat) + 1e-9))
        sparse = (self._embeddings, features, word_gradient, self._row_squares, rate * self._recipe.embedding_rate)
        jobs = [partial(loops.embedding_step, *sparse, share, threads) for share in range(threads)]
        if self._recipe.uses_muon:
            for arrays in zip(self._weights.matrices, gradients.matrices, self._means.matrices, strict=True):
                jobs.append(partial(self._muon_step, *arrays, scale, rate))
        unbiased = math.sqrt(1 - (1 - _SQUARE_RATE) ** step) / (1 - (1 - _MEAN_RATE) ** step)
        rates = np.array([scale, _MEAN_RATE, _SQUARE_RATE, rate * unbiased, rate * self._decay], np.float32)
        alike = (self._weights, gradients, self._means, self._squares)
        others = (one.others if self._recipe.uses_muon else one.flat for one in alike)
        return [*jobs, partial(loops.adam_step, *others, rates)]

    def _muon_step(
        self, weights: np.ndarray, gradient: np.ndarray, mean: np.ndarray, scale: float, rate: float
    ) -> None:
        gradient = gradient * scale
        mean += _MEAN_RATE * (gradient - mean)
        ahead = mean + _MEAN_RATE * (gradient - mean)  # Nesterov's momentum
        weights *= 1 - rate * self._decay
        weights -= rate * _MUON_SIZE * math.sqrt(max(weights.shape)) * orthogonalized(ahead)
