"""What a tagger hands to the search."""

from typing import NamedTuple

import numpy as np

ALL_SUPERTAGS = np.uint64(2**64 - 1)


class Candidates(NamedTuple):
    """What the chart may make of each word."""

    words: np.ndarray  # [word] -> the grammar's word
    form_classes: np.ndarray  # [word] -> FormClass
    tags: np.ndarray  # [word, candidate]; -1 is none
    supertags: np.ndarray  # [word, candidate] -> a bit for each allowed supertag of that tag
    scores: np.ndarray  # [word, candidate]
