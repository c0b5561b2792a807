"""From events to interpolated probabilities, with Collins's weight f / (f + 5u), and back.

f is the number of a context's events, and u that of its distinct outcomes.
"""

import numpy as np

from lexparse.errors import LexparseError
from lexparse.modelfile import Section
from lexparse.models.collins._backoff import FEATURE_BITS

DIVERSITY = 5
NO_FEATURE = -1  # in an event that is known only as far as a wider context
_FEATURE_MASK = (1 << FEATURE_BITS) - 1
_MOST_CONTEXTS = 1 << (63 - FEATURE_BITS)


def estimate_distribution(
    events: np.ndarray, outcome_count: int, least_count: int = 1, weights: np.ndarray | None = None
) -> Section:
    """Make the section of a `Backoff`. A row of `events` has the features from the least specific on, then the outcome.

    A context with fewer than `least_count` events is left to the next wider one. `weights` says how often each
    event occurred, if not once.
    """
    weights = np.ones(len(events)) if weights is None else weights
    contexts = np.zeros(len(events), np.int64)
    probabilities = np.full(len(events), 1 / outcome_count)
    context_keys: list[np.ndarray] = [np.zeros(0, np.int64)]
    log_rests, outcome_keys, costs = [], [], []
    first, count = 0, 1  # the contexts of this level
    for level in range(events.shape[1]):
        if level:
            kept = events[:, level - 1] != NO_FEATURE
            if level > 1 and least_count > 1:
                groups = np.unique(contexts << FEATURE_BITS | events[:, level - 1], return_inverse=True)[1]
                kept &= np.bincount(groups, weights)[groups] >= least_count
            events, contexts, probabilities, weights = (one[kept] for one in (events, contexts, probabilities, weights))
            keys, groups = np.unique(contexts << FEATURE_BITS | events[:, level - 1], return_inverse=True)
            first, count = first + count, len(keys)
            contexts = first + groups
            context_keys.append(keys)
        if first + count > _MOST_CONTEXTS:
            raise LexparseError(f"the treebank has more than {_MOST_CONTEXTS} contexts; train on less of it")
        pairs, examples, groups = np.unique(
            contexts << FEATURE_BITS | events[:, -1], return_index=True, return_inverse=True
        )
        pair_counts = np.bincount(groups, weights)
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


def _wider_pairs(section: Section) -> np.ndarray:
    """For each stored pair of context and outcome, find the pair of the next wider context; -1 where there is none."""
    keys = section.arrays["outcome_keys"].astype(np.int64)
    wider = np.append(0, section.arrays["context_keys"].astype(np.int64) >> FEATURE_BITS)[keys >> FEATURE_BITS]
    return np.where(keys >> FEATURE_BITS > 0, np.searchsorted(keys, wider << FEATURE_BITS | keys & _FEATURE_MASK), -1)


def outcome_counts(section: Section) -> np.ndarray:
    """Undo the smoothing: return how often each stored pair of context and outcome occurred."""
    contexts = section.arrays["outcome_keys"].astype(np.int64) >> FEATURE_BITS
    probabilities, rests = (
        np.exp(one.astype(float)) for one in (-section.arrays["costs"], section.arrays["log_rests"])
    )
    unseen = DIVERSITY * np.bincount(contexts, minlength=len(rests))[contexts]
    wider = np.append(probabilities, 1 / section.values["outcome_count"])[_wider_pairs(section)]
    return np.maximum(np.rint(unseen * (probabilities / rests[contexts] - wider)), 1)


def recovered_events(section: Section, columns: int) -> tuple[np.ndarray, np.ndarray]:
    """Return events and weights from which `estimate_distribution` makes this section again."""
    counts, wider = outcome_counts(section), _wider_pairs(section)
    # What a pair's narrower contexts do not account for is known only this far.
    counts = counts - np.bincount(wider + 1, counts, len(counts) + 1)[1:]
    context_keys = section.arrays["context_keys"].astype(np.int64)
    features = np.full((len(context_keys) + 1, columns), NO_FEATURE)
    parents, depths = np.append(-1, context_keys >> FEATURE_BITS), np.zeros(len(features), int)
    for depth in range(1, columns):
        level = np.flatnonzero((parents >= 0) & (depths[parents] == depth - 1) & ((parents > 0) == (depth > 1)))
        features[level], depths[level] = features[parents[level]], depth
        features[level, depth - 1] = context_keys[level - 1] & _FEATURE_MASK
    keys = section.arrays["outcome_keys"].astype(np.int64)[counts > 0]
    events = features[keys >> FEATURE_BITS]
    events[:, -1] = keys & _FEATURE_MASK
    return events, counts[counts > 0]
