"""A learned way to group units into words, with the lexicon that it leans on. See `_lattice.pyx`."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lexparse.modelfile import Section
from lexparse.models._linear import Linear
from lexparse.models.tokenizer._lattice import OUTSIDE, Lattice, Link, extended_keys
from lexparse.models.weights import loaded_weights, stored_weights
from lexparse.util._keymap import KeyMap

LONGEST = 32  # units of a word
_FOLDS = 10
_MOST_BITS = 20
_EPOCHS = 20
_FEWEST_EPOCHS = 4
_MOST_UNITS_SEEN = 1_500_000  # over all epochs
_DROPOUT = 0.4
_COST = 1.0
_COUNT_STEPS = (1, 2, 4, 16)
_SHARE_STEPS = (0.2, 0.5, 0.8, 0.99)


class Units(NamedTuple):
    """A sequence of letters or syllables, in the form that `Lattice` takes."""

    table: np.ndarray
    links: np.ndarray


def _spans(units: Units, longest: int) -> Iterator[tuple[np.ndarray, int, np.ndarray]]:
    """Yield, for each length, the starts of the spans that no cut divides, the length, and the spans' keys."""
    starts = np.flatnonzero(units.table[:, 1])
    keys = np.zeros(len(starts), np.uint64)
    for length in range(1, longest + 1):
        keys = extended_keys(keys, units.table[starts + length - 1, 0])
        yield starts, length, keys
        goes_on = units.links[starts + length] != Link.CUT
        starts, keys = starts[goes_on], keys[goes_on]


def _word_lengths(begins: np.ndarray) -> np.ndarray:
    """Return for each unit the length of the word that begins there, or 0."""
    starts, lengths = np.flatnonzero(begins), np.zeros(len(begins), np.int64)
    lengths[starts] = np.diff(starts, append=len(begins))
    return lengths


def _word_keys(units: Units, lengths: np.ndarray, longest: int) -> np.ndarray:
    return np.concatenate([keys[lengths[starts] == length] for starts, length, keys in _spans(units, longest)])


def _lexicon(
    units: Units, lengths: np.ndarray, folds: np.ndarray, longest: int, outside: Units | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the words' keys and their entries: for each fold from the others, and in the last row from all.

    An entry says how often its units were a word, and in what share of the places where they stood together.
    """
    extra = np.empty(0, np.uint64)
    if outside:
        extra = _word_keys(outside, _word_lengths(outside.links == Link.CUT), longest)
    keys = np.unique(_word_keys(units, lengths, longest))
    own, keys = len(keys), np.concatenate([keys, np.setdiff1d(extra, keys)])
    columns, counts = KeyMap(keys[:own]), np.zeros((2, _FOLDS + 1, own))
    for starts, length, span_keys in _spans(units, longest):
        found = columns.find(span_keys)
        for row, chosen in enumerate((lengths[starts] == length, found >= 0)):
            np.add.at(counts[row], (folds[starts[chosen]], found[chosen]), 1)
    as_word, together = counts.sum(axis=1, keepdims=True) - counts
    shares = np.digitize(as_word / np.maximum(together, 1), _SHARE_STEPS)
    entries = np.zeros((_FOLDS + 1, len(keys)), np.uint8)
    entries[:, :own] = (np.digitize(as_word, _COUNT_STEPS) + (len(_COUNT_STEPS) + 1) * shares) * (as_word > 0)
    entries[:, np.isin(keys, extra)] += OUTSIDE
    return keys, entries


def estimate_grouping(units: Units, begins: np.ndarray, outside: Units | None, longest: int | None = None) -> Section:
    """Learn to group units as `begins` does. Each stretch of `outside` is a word that is known from elsewhere."""
    lengths, stretches = _word_lengths(begins), _word_lengths(units.links == Link.CUT)
    if longest is None:
        longest = min(int(np.quantile(lengths[lengths > 1], 0.999, method="higher")) + 1, LONGEST)
    # Neighbours share their words, so a fold is a run of whole stretches.
    owners = np.maximum.accumulate(np.where(stretches > 0, np.arange(len(begins)), 0))
    folds = (owners * _FOLDS // len(begins)).astype(np.int32)
    keys, entries = _lexicon(units, lengths, folds, longest, outside)
    starts = np.setdiff1d(np.flatnonzero(stretches > 1), owners[lengths > longest]).astype(np.int32)
    size = int(stretches[starts].sum()) + 1
    model, random = Linear.untrained(min(_MOST_BITS, (16 * size).bit_length()), 0), np.random.default_rng(0)
    lattice = Lattice(model, KeyMap(keys), entries, longest, *units)
    for epoch in range(min(_EPOCHS, max(_FEWEST_EPOCHS, _MOST_UNITS_SEEN // size))):
        lattice.learn(begins.astype(np.uint8), random.permutation(starts), folds, _DROPOUT, _COST, epoch)
    return Section({"longest": longest}, {"keys": keys, "entries": entries[-1]}, {"weights": stored_weights(model)})


class Grouping:
    def __init__(self, section: Section) -> None:
        keys = section.array("keys", np.uint64, (None,))
        self._lexicon, self._entries = KeyMap(keys), section.array("entries", np.uint8, keys.shape)[None]
        self._model, self._longest = (
            loaded_weights(section.parts["weights"]),
            int(section.number("longest", 1, LONGEST)),
        )

    def begins(self, units: Units) -> np.ndarray:
        """Tell for each unit whether a word begins there."""
        return Lattice(self._model, self._lexicon, self._entries, self._longest, *units).begins()
