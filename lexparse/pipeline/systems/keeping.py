"""The heads and labels that `--keep` holds the search to. `constraints.py` does the same for tags."""

from collections.abc import Sequence

import numpy as np

from lexparse.arcs._keeping import BELOW_A_WORD, FREE, KeepingScorer
from lexparse.arcs._scorer import Scorer
from lexparse.errors import LexparseError
from lexparse.io.formats.conll import filling_of, refilled
from lexparse.trees.batch import EMPTY, Analysis, Batch, Column
from lexparse.trees.partial import UNKNOWN, heads_to_keep, merged_heads
from lexparse.trees.style import Style


def with_arcs(batch: Batch, heads: Sequence[int | None] | None, labels: Sequence[str | None] | None) -> Batch:
    """Write a caller's heads and labels into a batch. None stands for `_`, in a list or for a whole list."""
    fillings = {}
    for column, name, values in ((Column.HEAD, "head", heads), (Column.DEPREL, "label", labels)):
        if values is None:
            continue
        if isinstance(values, str) or len(values) != batch.word_count:
            raise LexparseError(f"expected one {name} for each word, with None for those to be found")
        texts = [EMPTY if value is None else str(value) for value in values]
        for text in texts:
            if text.split() != [text] or not text.isprintable():
                raise LexparseError(f"{text!r} is not a {name}; write None for none")
        fillings[column] = filling_of(texts)
    return refilled(batch, fillings)


def nearest_labels(batch: Batch, labels: Sequence[str]) -> np.ndarray:
    """Number each word's label as in `labels`. An unknown subtype counts as its plain label; any other is -1."""
    numbers = {label: number for number, label in enumerate(labels) if label != EMPTY}
    ids, names = batch.interned(Column.DEPREL)
    return np.array([numbers.get(name, numbers.get(name.partition(":")[0], -1)) for name in names], np.int32)[ids]


class GivenArcs:
    """The arcs that a batch came with, checked. `sentence_parts` are the offsets of what the search takes at a time."""

    def __init__(self, batch: Batch, style: Style, sentence_parts: np.ndarray) -> None:
        self._batch, self._style, self._parts = batch, style, sentence_parts
        self._heads = heads_to_keep(batch, style)

    def scorer(self, inner: Scorer, labels: Sequence[str]) -> Scorer:
        """Wrap the scorer of a model that has these labels."""
        heads = self._heads if len(self._parts) == len(self._batch.offsets) else self._heads_within_parts()
        if self._style.trees == "ud":
            is_dependent = (self._heads == UNKNOWN) & ~self._batch.is_empty(Column.DEPREL)
            heads = np.where(is_dependent, np.int32(BELOW_A_WORD), heads)
        return KeepingScorer(inner, heads, nearest_labels(self._batch, labels), self._style.single_root)

    def _heads_within_parts(self) -> np.ndarray:
        offsets, lengths = self._batch.offsets, np.diff(self._parts)
        heads = self._heads + np.repeat(offsets[:-1], np.diff(offsets)) - np.repeat(self._parts[:-1], lengths)
        is_inside = (heads > 0) & (heads <= np.repeat(lengths, lengths))
        return np.where(self._heads <= 0, self._heads, np.where(is_inside, heads, FREE)).astype(np.int32)

    def restore_across_parts(self, analysis: Analysis) -> None:
        """Put back the given arcs between the parts of overlong sentences, which the search never saw."""
        offsets = self._batch.offsets
        for sentence in np.unique(np.searchsorted(offsets, np.setdiff1d(self._parts, offsets)) - 1):
            words = slice(*offsets[sentence : sentence + 2])
            given, found = self._heads[words].tolist(), analysis.heads[words].tolist()
            analysis.heads[words] = merged_heads(given, found, self._style.single_root)
        analysis.reattached_roots = [word for word in analysis.reattached_roots if analysis.heads[word]]
