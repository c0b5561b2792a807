"""Sentences too long for the chart are parsed in parts, which are then joined."""

import warnings

import numpy as np

from lexparse.search._search import MAX_LENGTH
from lexparse.trees._spelling import FormClass
from lexparse.trees.batch import Analysis, Batch


def part_offsets(batch: Batch, form_classes: np.ndarray) -> np.ndarray:
    """Return the offsets of the sentences and their parts. Cuts come after a full stop or another mark if possible."""
    offsets, cuts = batch.offsets, []
    for sentence in np.flatnonzero(np.diff(offsets) > MAX_LENGTH):
        start, end = offsets[sentence : sentence + 2].tolist()
        cause = f"a sentence of more than {MAX_LENGTH} words is parsed in pieces"
        warnings.warn(str(batch.error(start, cause)), stacklevel=1)
        while end - start > MAX_LENGTH:
            latest_first = form_classes[start + MAX_LENGTH // 2 : start + MAX_LENGTH][::-1]
            start += MAX_LENGTH - int(
                np.argmax((latest_first >= FormClass.SYMBOL) * (1 + (latest_first == FormClass.FINAL)))
            )
            cuts.append(start)
    return np.union1d(offsets, cuts).astype(np.int32) if cuts else offsets


def join_parts(analysis: Analysis, sentence_parts: np.ndarray, offsets: np.ndarray, single_root: bool) -> list[int]:
    """Renumber the heads of later parts. With `single_root`, their roots go under the first one's.

    Returns those former roots.
    """
    reattached_roots: list[int] = []
    if len(sentence_parts) == len(offsets):
        return reattached_roots
    for part in np.flatnonzero(~np.isin(sentence_parts, offsets)):
        start, end = sentence_parts[part : part + 2]
        first = offsets[np.searchsorted(offsets, start) - 1]
        root = 1 + np.argmin(analysis.heads[first : first + MAX_LENGTH]) if single_root else 0
        heads = analysis.heads[start:end]
        reattached_roots += (start + np.flatnonzero(heads == 0)).tolist() if root else []
        heads[:] = np.where(heads > 0, heads + start - first, root)
        analysis.supertags[start:end] = -1
    return reattached_roots
