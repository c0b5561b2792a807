"""Annotated sentences as Python lists, for training and conversion."""

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from lexparse.trees._spelling import Part
from lexparse.trees.batch import EMPTY, Batch, Column, Forms, offsets_of
from lexparse.trees.phrases import Place
from lexparse.trees.projectivity import lifted, projective_order, word_in_cycle


class Tag(NamedTuple):
    """A word's three tag columns."""

    upos: str
    xpos: str
    feats: str

    @property
    def finest(self) -> str:
        return self.upos if self.xpos == EMPTY else self.xpos


class Tree(NamedTuple):
    """A dependency tree: entry i of each list is about word i + 1."""

    forms: list[str]
    lemmas: list[str]
    tags: list[Tag]
    heads: list[int]
    labels: list[str]
    form_classes: list[int]
    places: list[Place | None]  # in a treebank's own phrase tree


def tags_of(batch: Batch) -> tuple[np.ndarray, list[Tag]]:
    """Number a batch's tags. Returns an id for each word, and the distinct tags that the ids stand for."""
    ids, strings = batch.interned(Column.UPOS, Column.FEATS)
    return ids, [Tag(*string.split("\t")) for string in strings]


def heads_of(batch: Batch) -> np.ndarray:
    """Return the HEAD column as numbers, checked to name words of the same sentence."""
    ids, strings = batch.interned(Column.HEAD)
    numbers = [int(text) if text.isascii() and text.isdigit() and len(text) < 10 else -1 for text in strings]
    heads = np.array(numbers, np.int32)[ids]
    lengths = np.diff(batch.offsets)
    limits = np.repeat(lengths, lengths)
    for word in np.flatnonzero((heads < 0) | (heads > limits))[:1]:
        text = strings[ids[word]]
        if text == EMPTY:
            raise batch.error(word, "the word has no head (HEAD is _), and this needs dependency trees")
        raise batch.error(word, f"the head {text!r} is out of range: expected a number from 0 to {limits[word]}")
    return heads


def checked_heads(batch: Batch) -> np.ndarray:
    """Return the HEAD column as numbers, checked to have no cycle. It makes no Python object for any word."""
    heads = heads_of(batch)
    # Each round doubles how far up a word has climbed. The added last entry, which -1 names, is the root.
    above = np.append(head_indices(heads, batch.offsets), -1)
    for _ in range(int(np.diff(batch.offsets).max(initial=0)).bit_length()):
        above = above[above]
    if (above >= 0).any():
        trees_of(batch)  # names the cycle
    return heads


def lacks_words(batch: Batch) -> bool:
    """Say whether most word forms are `_`, as in a treebank that is distributed without its text."""
    return 2 * int(batch.is_empty(Column.FORM).sum()) > batch.word_count


def trees_of(batch: Batch) -> list[Tree]:
    """Convert a batch to a `Tree` for each sentence. A missing head or a cycle is an error that names its line."""
    tag_ids, distinct_tags = tags_of(batch)
    columns = Tree(
        batch.column(Column.FORM),
        batch.column(Column.LEMMA),
        [distinct_tags[index] for index in tag_ids.tolist()],
        heads_of(batch).tolist(),
        batch.column(Column.DEPREL),
        batch.forms.form_classes[batch.forms.ids].tolist(),
        [*batch.phrases.places()] if batch.phrases else [None] * batch.word_count,
    )
    trees = []
    for start, end in pairwise(batch.offsets.tolist()):
        tree = Tree._make(column[start:end] for column in columns)
        if word := word_in_cycle(tree.heads):
            raise batch.error(start + word - 1, f"the heads form a cycle through word {word}")
        trees.append(tree)
    return trees


class Corpus:
    """Training trees, and the same words as flat lists and arrays."""

    def __init__(self, trees: Sequence[Tree]) -> None:
        self.trees = trees
        self.offsets = offsets_of([len(tree.forms) for tree in trees])
        self.words = Tree._make(list(chain.from_iterable(column)) for column in zip(*trees, strict=True))
        self.heads = np.array(self.words.heads, np.int32)
        self.forms = Forms.of_strings(np.arange(len(self.heads), dtype=np.int32), self.words.forms)
        self.keys, self.form_classes = self.forms.keys, self.forms.form_classes

    @property
    def word_keys(self) -> np.ndarray:
        return self.keys[:, Part.WORD]


def head_indices(heads: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Convert heads from positions in their sentences to indices among all words, with -1 for the root."""
    return np.where(heads > 0, np.repeat(offsets[:-1], np.diff(offsets)) + heads - 1, -1)


def main_root(heads: np.ndarray) -> int:
    """Choose one of several roots: the index of that with the most dependents, or the first of those."""
    return int(np.argmax((heads == 0) * (1 + np.bincount(heads, minlength=len(heads) + 1)[1:])))


def uncrossed(tree: Tree, method: str) -> Tree:
    """Make a tree projective: by lifting its crossing arcs, or with the method `reorder` by moving their words."""
    if method == "lift":
        return tree._replace(heads=lifted(tree.heads))
    order = projective_order(tree.heads)
    positions = {word: position for position, word in enumerate([0, *order])}
    moved = Tree._make([column[word - 1] for word in order] for column in tree)
    return moved._replace(heads=[positions[head] for head in moved.heads])
