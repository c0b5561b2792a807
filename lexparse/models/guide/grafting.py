"""New sentences for each epoch, by subtree substitution (Dehouck and Gómez-Rodríguez 2020; Shi and others 2021).

A subtree gives way to another of the treebank that is of its kind: the same label and full tag, on the same side of a
head with the same tag, and alike in whether it opens or ends its sentence. So no sentence is learned by heart.
"""

from typing import NamedTuple

import numpy as np

from lexparse.models.guide.examples import Examples
from lexparse.trees.batch import longest_first, offsets_of, ranges
from lexparse.trees.treebank import head_indices

_REPLACED = 0.22  # the share of subtrees, at each reading of a sentence
_LARGEST_CHANGE = 10  # in a subtree's words
LARGEST_GROWTH = 1 + _LARGEST_CHANGE // 2  # the factor, since a subtree has two words or more
_LABEL, _TAG, _FULL_TAG = range(3)  # among a word's rows


class Sentences(NamedTuple):
    """Sentences that are made of the examples' words."""

    words: np.ndarray  # [word] -> its index in the examples
    heads: np.ndarray
    offsets: np.ndarray

    @classmethod
    def of(cls, examples: Examples, sentences: np.ndarray) -> "Sentences":
        lengths = examples.offsets[sentences + 1] - examples.offsets[sentences]
        words = ranges(examples.offsets[sentences], lengths)
        return cls(words, examples.heads[words], offsets_of(lengths))

    def longest_first(self) -> "Sentences":
        order = longest_first(self.offsets)
        lengths = np.diff(self.offsets)[order]
        places = ranges(self.offsets[order], lengths)
        return Sentences(self.words[places], self.heads[places], offsets_of(lengths))


def _extents(above: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the first and last word of each word's subtree, and its size."""
    words = np.arange(len(above))
    first, last, sizes, ancestors = words.copy(), words.copy(), np.ones_like(words), above
    while (has_more := ancestors >= 0).any():
        words, ancestors = words[has_more], ancestors[has_more]
        np.minimum.at(first, ancestors, words)
        np.maximum.at(last, ancestors, words)
        np.add.at(sizes, ancestors, 1)
        ancestors = above[ancestors]
    return first, last, sizes


class Grafter:
    """Swaps subtrees between the gold sentences. The others pass through unchanged."""

    def __init__(self, examples: Examples) -> None:
        rows, offsets = examples.rows, examples.offsets[: examples.sentence_count + 1]
        self._above = above = head_indices(examples.heads[: examples.word_count], offsets)
        self._first, last, self._sizes = _extents(above)
        is_unbroken = last - self._first + 1 == self._sizes
        roots = np.flatnonzero((above >= 0) & is_unbroken & (self._sizes > 1))
        roots = roots[(roots < examples.gold_words) & (rows[roots, _LABEL] >= 0)]
        traits = (
            *(rows[roots, _LABEL], rows[roots, _FULL_TAG], rows[above[roots], _TAG], above[roots] < roots),
            *(np.isin(self._first[roots], offsets), np.isin(last[roots] + 1, offsets)),
        )
        kinds = np.unique(np.stack(traits, axis=1), axis=0, return_inverse=True)[1].ravel()
        self._kinds = np.full(len(above), -1)
        self._kinds[roots] = kinds
        self._donors, self._kind_offsets = roots[np.argsort(kinds, kind="stable")], offsets_of(np.bincount(kinds))

    def grafted(self, sentences: Sentences, random: np.random.Generator) -> Sentences:
        """Replace some subtrees. Each old word becomes a run of new ones: itself, a whole new subtree, or none."""
        words, count = sentences.words, len(sentences.words)
        places, donors = self._choose(words, random)
        # Of subtrees within each other, the outermost is replaced.
        starts = places + self._first[words[places]] - words[places]
        covers = np.bincount(ranges(starts, self._sizes[words[places]]), minlength=count)
        is_outermost = covers[places] == 1
        places, donors = places[is_outermost], donors[is_outermost]

        run_starts, run_lengths = words.copy(), (covers == 0).astype(np.int32)
        run_starts[places], run_lengths[places] = self._first[donors], self._sizes[donors]
        new_words, run_offsets = ranges(run_starts, run_lengths), offsets_of(run_lengths)
        new_places = run_offsets[:-1].copy()  # of the old words, or of the roots that stand in for them
        new_places[places] += donors - self._first[donors]

        above = np.arange(len(new_words)) + self._above[new_words] - new_words  # right within a new subtree
        old_above, stays = head_indices(sentences.heads, sentences.offsets), run_lengths > 0
        above[new_places[stays]] = np.where(old_above >= 0, new_places[old_above], -1)[stays]
        offsets = run_offsets[sentences.offsets]
        heads = np.where(above >= 0, above + 1 - np.repeat(offsets[:-1], np.diff(offsets)), 0)
        return Sentences(new_words, heads.astype(np.int32), offsets)

    def _choose(self, words: np.ndarray, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Draw the places of some subtrees' roots among `words`, and for each the root of another of its kind."""
        places = np.flatnonzero((self._kinds[words] >= 0) & (random.random(len(words)) < _REPLACED))
        kinds = self._kinds[words[places]]
        donors = self._donors[random.integers(self._kind_offsets[kinds], self._kind_offsets[kinds + 1])]
        fits = abs(self._sizes[donors] - self._sizes[words[places]]) <= _LARGEST_CHANGE
        return places[fits], donors[fits]
