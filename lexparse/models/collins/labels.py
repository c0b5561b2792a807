"""Dependency labels from counts: the most frequent one in the narrowest context seen."""

import numpy as np

from lexparse.modelfile import Section
from lexparse.models.keys import combine, estimate_majorities, load_majorities
from lexparse.trees.batch import Filling, Strings
from lexparse.trees.treebank import Corpus, head_indices

Arcs = tuple[np.ndarray, np.ndarray]  # dependents and heads as indices into the flat arrays, the root as -1


def _contexts(
    words: np.ndarray, tags: np.ndarray, heads: np.ndarray, offsets: np.ndarray, arcs: Arcs | None = None
) -> np.ndarray:
    """Return the contexts of the tree's own arcs, or of other `arcs`, each as if it alone were put into that tree."""
    parents = head_indices(heads, offsets)
    child_tags = np.zeros_like(tags)
    np.maximum.at(child_tags, parents[parents >= 0], tags[parents >= 0])
    below, above = arcs or (np.arange(len(tags)), parents)
    is_root = above < 0
    # Each context tells the root from the rest, so a root's label goes to roots alone.
    place = np.where(is_root, 2, above > below)
    head_word, head_tag = np.where(is_root, 0, words[above]), np.where(is_root, 0, tags[above])
    grand_tag = np.where(is_root | (parents[above] < 0), 0, tags[parents[above]])
    words, tags, child_tag = words[below], tags[below], child_tags[below]
    contexts = [
        (tags, head_tag, words, head_word),
        (tags, head_tag, words),
        (tags, head_tag, head_word),
        (tags, head_tag, grand_tag, child_tag),
        (tags, head_tag),
        (tags,),
    ]
    keys = [combine(level, place, *parts) for level, parts in enumerate(contexts)]
    return np.stack([*keys, combine(is_root)], axis=1)


def estimate_labels(corpus: Corpus, words: np.ndarray, tags: np.ndarray) -> Section:
    names = sorted(set(corpus.words.labels))
    ids = {name: index for index, name in enumerate(names)}
    labels = np.array([ids[name] for name in corpus.words.labels])
    section = estimate_majorities(_contexts(words, tags, corpus.heads, corpus.offsets), labels)
    section.values["names"] = names
    return section


class Labeller:
    def __init__(self, section: Section) -> None:
        names = section.strings("names")
        # A treebank of one-word sentences says nothing about other arcs.
        self._names = Strings.pack([*names, "dep"])
        self._default = len(names)
        self._table = load_majorities(section, len(names))

    def label(
        self, words: np.ndarray, tags: np.ndarray, heads: np.ndarray, offsets: np.ndarray, arcs: Arcs | None = None
    ) -> Filling:
        labels = self._table.find_first(_contexts(words, tags, heads, offsets, arcs))
        labels[labels < 0] = self._default
        return Filling(self._names, labels)
