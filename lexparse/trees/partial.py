"""Partial trees: sentences in which some heads are `_`."""

import numpy as np

from lexparse.trees.batch import EMPTY, Batch, Column
from lexparse.trees.style import Style
from lexparse.trees.treebank import head_indices

UNKNOWN = -1  # in place of a head
UD_ROOT_LABEL = "root"


def partial_heads(batch: Batch) -> np.ndarray:
    """Return the HEAD column, with UNKNOWN for `_`. A head out of range or a cycle is an error that names its line."""
    ids, strings = batch.interned(Column.HEAD)
    lengths = np.diff(batch.offsets)
    limits, malformed = np.repeat(lengths, lengths), np.iinfo(np.int32).max

    def number(text: str) -> int:
        is_number = text.isascii() and text.isdigit() and len(text) < 10
        return int(text) if is_number else UNKNOWN if text == EMPTY else malformed

    heads = np.array([number(text) for text in strings], np.int32)[ids]
    for word in np.flatnonzero(heads > limits)[:1]:
        expected = f"expected a number from 0 to {limits[word]}, or _"
        raise batch.error(word, f"the head {strings[ids[word]]!r} is out of range: {expected}")

    # Each round doubles how far up a word has climbed. The added last entry, which -1 names, is the top.
    above = np.append(head_indices(heads, batch.offsets), -1)
    for _ in range(int(lengths.max(initial=0)).bit_length()):
        above = above[above]
    if (above >= 0).any():
        word = int(above[above >= 0].min())
        start = batch.offsets[np.searchsorted(batch.offsets, word, side="right") - 1]
        raise batch.error(word, f"the heads form a cycle through word {word - start + 1}")
    return heads


def heads_to_keep(batch: Batch, style: Style) -> np.ndarray:
    """Return the heads that a parse in this style must have, and UNKNOWN for the others.

    In UD the label `root` says where its word hangs. A second root is an error where the style has one.
    """
    heads = partial_heads(batch)
    if style.trees == "ud":
        ids, labels = batch.interned(Column.DEPREL)
        if UD_ROOT_LABEL in labels:
            heads[(ids == labels.index(UD_ROOT_LABEL)) & (heads == UNKNOWN)] = 0
    if style.single_root:
        roots = np.flatnonzero(heads == 0)
        sentences = np.searchsorted(batch.offsets, roots, side="right") - 1
        for place in np.flatnonzero(sentences[1:] == sentences[:-1])[:1]:
            first = roots[place] - batch.offsets[sentences[place]] + 1
            raise batch.error(roots[place + 1], f"a second root, after word {first}; this model's trees have one")
    return heads


def merged_heads(given: list[int], found: list[int], single_root: bool) -> list[int]:
    """Make a tree of all given arcs, and the found ones that close no cycle. Other words hang on the root's word."""
    heads, tops = [UNKNOWN] * len(given), list(range(len(given) + 1))

    def top(word: int) -> int:
        while tops[word] != word:
            tops[word] = word = tops[tops[word]]
        return word

    for arcs in (given, found):
        for word, head in enumerate(arcs, 1):
            if heads[word - 1] == UNKNOWN != head and top(head) != word and (head or not single_root or 0 not in heads):
                heads[word - 1] = tops[word] = head
    if 0 not in heads:
        heads[heads.index(UNKNOWN)] = 0
    root = heads.index(0) + 1
    return [root if head == UNKNOWN else head for head in heads]
