"""The sizes of the guide, and the layout that training and inference share.

A word's state is the sum of its parts' embeddings, plus the output of each LSTM layer in turn. A layer reads the
sentence forward, backward or both ways; forward output goes to the state's first half, backward to its second.
One matrix turns the last state into *projections*, the vectors that score arcs, labels and tags.
"""

from typing import NamedTuple

import numpy as np

DISTANCE_WIDTH = 16
ROOT_DISTANCE = DISTANCE_WIDTH - 1
GATES = 3  # forget gate, cell input and output gate; the input gate is one minus the forget gate
PROJECTION_WIDTHS = (32, 64)  # those that the kernels are compiled for

# A word's projections lie side by side. With a width of w, each of these starts at w times its number.
# DISTANCES is two blocks of DISTANCE_WIDTH scores: the word's as a dependent, and then as a head.
DEPENDENT, HEAD, LABEL_DEPENDENT, LABEL_HEAD, TAG, DISTANCES = range(6)


def projection_columns(width: int) -> int:
    """Return how many numbers a word's projections take together, when each vector is `width` wide."""
    return DISTANCES * width + 2 * DISTANCE_WIDTH


FARTHEST = 16
_NEAREST_OF_BUCKET = (1, 2, 3, 4, 6, 9, FARTHEST)
_GAPS = np.arange(-FARTHEST, FARTHEST + 1)
# [head - dependent + FARTHEST] -> its place among the distances
BUCKETS = (np.digitize(abs(_GAPS), _NEAREST_OF_BUCKET) + len(_NEAREST_OF_BUCKET) * (_GAPS > 0)).astype(np.int32)


class Decisions(NamedTuple):
    """What the guide chose for each word. The search fills these arrays as it goes."""

    labels: np.ndarray
    tags: np.ndarray  # the grammar's
    full_tags: np.ndarray  # the inventory's


USUAL_WORDS = 200_000  # the corpus that the epochs and dropout below are meant for
_FEWEST_EPOCHS = 4  # however large the corpus: a guide still gains from them
_ENCODER_SHARE = 0.28  # of those epochs, where a pretrained encoder has done most of the learning


SIDES = ("forward", "backward")
FORWARD, BACKWARD, BOTH = range(1), range(1, 2), range(2)  # a layer's sides


class Size(NamedTuple):
    """The shape of a guide, with the settings of training and search that suit it."""

    layers: tuple[range, ...]  # the first reads both ways
    units: int  # in one direction; a multiple of 16
    epochs: int
    dropout: float
    threshold: float = 3.5  # of pruning, in nats; at 0 the grammar is asked only for forests
    projection_width: int = 64  # one of PROJECTION_WIDTHS

    def suited_to(self, word_count: int, has_encoder: bool = False) -> "Size":
        """Return the size for a corpus: a small one gets more epochs and a large one fewer."""
        share = min(3, (USUAL_WORDS / word_count) ** 0.6) * (_ENCODER_SHARE if has_encoder else 1)
        layers = (BOTH,) * len(self.layers) if has_encoder else self.layers  # beside an encoder they cost nothing
        return self._replace(
            layers=layers, epochs=max(2 if has_encoder else _FEWEST_EPOCHS, round(self.epochs * share))
        )


SIZES = {
    "small": Size((BOTH, BACKWARD, FORWARD), 32, 28, 0.03, threshold=0, projection_width=32),
    "medium": Size((BOTH, BACKWARD, FORWARD), 48, 36, 0.06, threshold=0, projection_width=32),
    "default": Size((BOTH, BACKWARD, FORWARD), 64, 36, 0.1),
    "large": Size((BOTH, BOTH, BOTH), 128, 36, 0.2, threshold=5),
}
