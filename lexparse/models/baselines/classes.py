"""The classes that a Classifier chooses among, as sums of parts."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from lexparse.models._linear import MAX_WIDTH
from lexparse.trees.batch import offsets_of


class Classes(NamedTuple):
    offsets: np.ndarray  # [class + 1] -> its first entry in `parts`
    parts: np.ndarray


def classes_of(parts: Iterable[Iterable[Hashable]]) -> Classes:
    """Parts are numbered as they appear, and share their weights where there are too many."""
    ids: dict[Hashable, int] = {}
    rows = [[ids.setdefault(part, len(ids) % MAX_WIDTH) for part in row] for row in parts]
    return Classes(offsets_of([len(row) for row in rows]), np.array([part for row in rows for part in row], np.int32))
