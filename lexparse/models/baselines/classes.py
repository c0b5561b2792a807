"""The classes that a Classifier chooses among, as sums of parts."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from lexparse.models._linear import MAX_WIDTH
from lexparse.trees.batch import offsets_of


class Classes(NamedTuple):
    """The parts of each class. A tag's parts are its case, its number and so on, and its score is their sum."""

    offsets: np.ndarray  # [class + 1] -> its first entry in `parts`
    parts: np.ndarray


def classes_of(parts: Iterable[Iterable[Hashable]]) -> Classes:
    """Number the parts of each class as they appear. Beyond MAX_WIDTH, parts share numbers and so weights."""
    ids: dict[Hashable, int] = {}
    rows = [[ids.setdefault(part, len(ids) % MAX_WIDTH) for part in row] for row in parts]
    return Classes(offsets_of([len(row) for row in rows]), np.array([part for row in rows for part in row], np.int32))
