"""From events to interpolated probabilities, with Collins's weight f / (f + 5u)."""

import numpy as np

from lexparse.errors import LexparseError
from lexparse.modelfile import Section
from lexparse.models.collins._backoff import FEATURE_BITS

DIVERSITY = 5
_MOST_CONTEXTS = 1 << (63 - FEATURE_BITS)


def estimate_distribution(events: np.ndarray, outcome_count: int, least_count: int = 1) -> Section:
    """A `Backoff`. A row of `events` has the features from the least specific on, then the outcome.

    A context with fewer than `least_count` events is left to the next wider one.
    """
    contexts = np.zeros(len(events), np.int64)
    probabilities = np.full(len(events), 1 / outcome_count)
    context_keys: list[np.ndarray] = [np.zeros(0, np.int64)]
    log_rests, outcome_keys, costs = [], [], []
    first, count = 0, 1  # the contexts of this level
    for level in range(events.shape[1]):
        if level > 1 and least_count > 1:
            keys = contexts << FEATURE_BITS | events[:, level - 1]
            _, groups, counts = np.unique(keys, return_inverse=True, return_counts=True)
            kept = counts[groups] >= least_count
            events, contexts, probabilities = events[kept], contexts[kept], probabilities[kept]
        if level:
            keys, groups = np.unique(contexts << FEATURE_BITS | events[:, level - 1], return_inverse=True)
            first, count = first + count, len(keys)
            contexts = first + groups
            context_keys.append(keys)
        if first + count > _MOST_CONTEXTS:
            raise LexparseError(f"the treebank has more than {_MOST_CONTEXTS} contexts; train on less of it")
        pairs, examples, groups, pair_counts = np.unique(
            contexts << FEATURE_BITS | events[:, -1], return_index=True, return_inverse=True, return_counts=True
        )
        owners = (pairs >> FEATURE_BITS) - first
        frequency = np.bincount(owners, pair_counts, count)
        unseen = DIVERSITY * np.maximum(np.bincount(owners, minlength=count), 1)
        smoothed = (pair_counts + unseen[owners] * probabilities[examples]) / (frequency + unseen)[owners]
        probabilities = smoothed[groups]
        log_rests.append(np.log(unseen / (frequency + unseen)))
        outcome_keys.append(pairs)
        costs.append(-np.log(smoothed))
    return Section(
        {"outcome_count": outcome_count},
        {
            "context_keys": np.concatenate(context_keys).astype(np.uint64),
            "log_rests": np.concatenate(log_rests).astype(np.float32),
            "outcome_keys": np.concatenate(outcome_keys).astype(np.uint64),
            "costs": np.concatenate(costs).astype(np.float32),
        },
    )
