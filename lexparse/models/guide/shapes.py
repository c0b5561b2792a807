"""The sizes of the guide, and the layout that training and inference share.

A word's state is the sum of its parts' embeddings, plus the output of each LSTM layer in turn. A layer reads the
sentence forward, backward or both ways; forward output goes to the state's first half, backward to its second.
One matrix turns the last state into *projections*, the vectors that score arcs, labels and tags.
"""

from typing import NamedTuple

import numpy as np

PROJECTION_WIDTH = 64
DISTANCE_WIDTH = 16
ROOT_DISTANCE = DISTANCE_WIDTH - 1
GATES = 3  # keep, write and show: the input gate is one minus the forget gate

# Where each projection starts.
DEPENDENT, HEAD, LABEL_DEPENDENT, LABEL_HEAD, TAG, DEPENDENT_DISTANCES = range(
    0, 6 * PROJECTION_WIDTH, PROJECTION_WIDTH
)
HEAD_DISTANCES = DEPENDENT_DISTANCES + DISTANCE_WIDTH
PROJECTIONS = HEAD_DISTANCES + DISTANCE_WIDTH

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
_ENCODER_SHARE = 0.28  # of those epochs, where a pretrained encoder has done most of the learning


SIDES = ("forward", "backward")
FORWARD, BACKWARD, BOTH = range(1), range(1, 2), range(2)  # a layer's sides


class Size(NamedTuple):
    layers: tuple[range, ...]  # the first reads both ways
    units: int  # in one direction; a multiple of 32
    epochs: int
    dropout: float
    threshold: float = 3.5  # of pruning, in nats; at 0 the grammar is asked only for forests

    def suited_to(self, word_count: int, has_encoder: bool = False) -> "Size":
        """More epochs for a small corpus and fewer for a large one, so the time grows slowly with its size."""
        share = min(3, (USUAL_WORDS / word_count) ** 0.6) * (_ENCODER_SHARE if has_encoder else 1)
        layers = (BOTH,) * len(self.layers) if has_encoder else self.layers  # beside an encoder they cost nothing
        return self._replace(layers=layers, epochs=max(2, round(self.epochs * share)))


SIZES = {
    "small": Size((BOTH, BACKWARD, FORWARD), 32, 28, 0.03, threshold=0),
    "default": Size((BOTH, BACKWARD, FORWARD), 64, 36, 0.1),
    "large": Size((BOTH, BOTH, BOTH), 128, 36, 0.2, threshold=5),
}
