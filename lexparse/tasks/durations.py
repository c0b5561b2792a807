"""Rough guesses of how long training and labelling take, from this machine's time for a matrix product."""

import time
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from lexparse.models.guide.shapes import GATES, SIZES, projection_columns
from lexparse.models.pretrained.architecture import Architecture
from lexparse.util.parallel import core_count

SECONDS_TO_COMPILE = 40  # the loops of the guide's training, once
_SECONDS_BESIDE_PRODUCTS = 25e-6  # for one word of one epoch
_MOST_TRAINING_CORES = 2
_EPOCHS_OF_OTHER_SYSTEMS = {"collins": 2, "collins-baseline": 2, "mst": 7, "malt": 10}  # of the guide, in time
_BASE_WEIGHTS = 57_000_000  # that a base-sized encoder runs
_OPERATIONS_OF_A_WEIGHT = 1.4  # for one word: it has more than one piece, but integers are quicker than floats


@cache
def _operation_seconds() -> float:
    left, right, times = np.ones((250, 128), np.float32), np.ones((128, 384), np.float32), []
    for _ in range(20):
        start = time.perf_counter()
        left @ right
        times.append(time.perf_counter() - start)
    return min(times) / (2 * left.size * right.shape[1])


def encoding_seconds(words: int, encoder: Architecture | None = None) -> float:
    """Guess how long an encoder takes for so many words on all cores. By default it has the base size."""
    weights = _BASE_WEIGHTS
    if encoder:
        weights = encoder.usual_layers * encoder.width * (4 * encoder.width + 2 * encoder.inner_width)
    return words * weights * _OPERATIONS_OF_A_WEIGHT * _operation_seconds() / core_count()


def learning_seconds(words: int, options: Mapping[str, Any]) -> float:
    """Guess how long the passes over so many words take, with these options of `lexparse.train`."""
    system = options.get("system", "guided")
    size = SIZES[options.get("size", "default")].suited_to(words, "encoder" in options)
    epochs = options.get("epochs") or (size.epochs if system == "guided" else _EPOCHS_OF_OTHER_SYSTEMS[system])
    in_layers = sum(map(len, size.layers)) * GATES * 3 * size.units
    weights = size.units * (in_layers + 2 * projection_columns(size.projection_width))
    # Two operations for a weight, once forward and twice backward.
    word_seconds = 6 * weights * _operation_seconds() + _SECONDS_BESIDE_PRODUCTS
    return words * epochs * word_seconds / min(core_count(), _MOST_TRAINING_CORES)


def training_seconds(words: int, options: Mapping[str, Any]) -> float:
    """Guess how long all of `lexparse.train` takes for a treebank of so many words."""
    compiling = SECONDS_TO_COMPILE * (options.get("system", "guided") == "guided")
    return learning_seconds(words, options) + encoding_seconds(words) * ("encoder" in options) + compiling


def in_words(seconds: float) -> str:
    """Write a duration as `7 min` or `2.5 h`."""
    minutes = max(1, round(seconds / 60))
    return f"{minutes} min" if minutes < 120 else f"{minutes / 60:.1f} h"
