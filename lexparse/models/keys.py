"""Tables from contexts, hashed to 64-bit keys, to their most frequent outcome."""

import numpy as np

from lexparse.modelfile import Section
from lexparse.util._keymap import KeyMap

_MULTIPLIER = np.uint64(0xD6E8FEB86659FD93)


def combine(*parts: np.ndarray | int) -> np.ndarray:
    """Hash several arrays, which broadcast, into one 64-bit key each. Model files depend on this exact function."""
    key = np.ones(1, np.uint64)
    for part in parts:
        key = (key ^ np.asarray(part).astype(np.uint64)) * _MULTIPLIER
        key ^= key >> np.uint64(29)
    return key


def majority(groups: np.ndarray, outcomes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the distinct groups in order, and the most frequent outcome of each. Ties go to the lowest."""
    distinct, group_ids = np.unique(groups, return_inverse=True)
    size = int(outcomes.max(initial=0)) + 1
    pairs, counts = np.unique(group_ids.astype(np.int64) * size + outcomes, return_counts=True)
    ranked = pairs[np.lexsort((-counts, pairs // size))]
    firsts = np.unique(ranked // size, return_index=True)[1]
    return distinct, (ranked[firsts] % size).astype(np.int32)


def estimate_majorities(contexts: np.ndarray, outcomes: np.ndarray, least_count: int = 1) -> Section:
    """Learn a table of the most frequent outcome in each context, for `load_majorities`.

    A row of `contexts` has one event's keys, the most specific first. A context is stored only where it overturns the
    less specific ones.
    """
    keys, values = [], []
    predicted = np.full(len(outcomes), -1, np.int32)
    for column in contexts.T[::-1]:
        distinct, winners = majority(column, outcomes)
        groups = np.searchsorted(distinct, column)
        overturns = np.bincount(groups, winners[groups] != predicted) > 0
        kept = overturns & (np.bincount(groups) >= least_count)
        keys.append(distinct[kept])
        values.append(winners[kept])
        predicted = np.where(kept[groups], winners[groups], predicted)
    return Section(arrays={"keys": np.concatenate(keys), "outcomes": np.concatenate(values)})


def load_majorities(section: Section, outcome_count: int) -> KeyMap:
    """Check a table that `estimate_majorities` made, and return it as a map from keys to outcomes."""
    keys = section.array("keys", np.uint64, (None,))
    return KeyMap(keys, section.array("outcomes", np.int32, keys.shape, range(outcome_count)))
