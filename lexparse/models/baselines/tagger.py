"""A linear tagger for full tags, quick enough to train several times over."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from lexparse.modelfile import Section, require
from lexparse.models.baselines._classifier import Classifier
from lexparse.models.baselines.attributes import Attributes, Words
from lexparse.models.baselines.classes import classes_of
from lexparse.models.baselines.templated import Schedule, Weights
from lexparse.models.collins.lexicon import spelling_contexts
from lexparse.models.keys import estimate_majorities, load_majorities
from lexparse.models.tagsets.facets import facet, facets
from lexparse.trees.batch import offsets_of
from lexparse.trees.treebank import Tag
from lexparse.util._keymap import KeyMap
from lexparse.util.parallel import ordered_map

SCHEDULE = Schedule(epochs=6, dropout=0.3, most_bits=22)
FOLDS = 5
_CLOSED_COUNT = 30  # a word this frequent has shown all its tags
_ENDING_COUNT = 60  # and so has an ending that this many words have
_GUESS_COUNT = 4  # a rarer word's first guess would give its answer away in training


def _parts(tag: Tag) -> list[Hashable]:
    return [("case", facet(tag, "xpos:1"), facet(tag, "case")), *facets(tag).items()]


def _estimate_lexicon(words: Words, chosen: np.ndarray) -> Section:
    """Learn from the `chosen` words which tags each frequent word or ending can have, and its likeliest tag."""
    contexts, tags = spelling_contexts(words.keys, words.form_classes)[chosen], words.tags[chosen]
    _, firsts, types, counts = np.unique(contexts[:, 0], return_index=True, return_inverse=True, return_counts=True)
    is_closed = counts[types] >= _CLOSED_COUNT
    entries = [(contexts[is_closed, 0], tags[is_closed]), (contexts[:, -1], tags)]
    for column in contexts.T[1:-1]:
        endings, sizes = np.unique(column[firsts], return_counts=True)
        is_common = np.isin(column, endings[sizes >= _ENDING_COUNT]) & ~is_closed
        entries.append((column[is_common], tags[is_common]))
    keys, groups = np.unique(np.concatenate([keys for keys, _ in entries]), return_inverse=True)
    size = int(tags.max()) + 1
    pairs = np.unique(groups * np.int64(size) + np.concatenate([tags for _, tags in entries]))
    arrays = {"keys": keys, "starts": offsets_of(np.bincount(pairs // size)), "tags": (pairs % size).astype(np.int32)}
    return Section({}, arrays, {"guesses": estimate_majorities(contexts, tags, min(_GUESS_COUNT, len(tags)))})


class Tagger:
    """Tags a sentence greedily from left to right, among the tags that its lexicon allows each word."""

    def __init__(self, lexicon: Section, weights: Weights, attributes: Attributes) -> None:
        count, keys = len(attributes.inventory), lexicon.array("keys", np.uint64, (None,))
        self._rows, self._guesses = KeyMap(keys), load_majorities(lexicon.parts["guesses"], count)
        self._pool = lexicon.array("tags", np.int32, (None,), range(count))
        self._starts = lexicon.array("starts", np.int32, (len(keys) + 1,), range(len(self._pool) + 1))
        require(0 in keys and (np.diff(self._starts) > 0).all(), "a word has no tag")
        self._weights, self._classes = weights, classes_of(map(_parts, attributes.inventory.tags))
        self._outcomes = np.zeros((count, weights.program.predicted_count), np.uint64)
        for column, name in enumerate(weights.program.attributes[: weights.program.predicted_count]):
            self._outcomes[:, column] = attributes.of_tags(name, np.arange(count))

    @classmethod
    def load(cls, section: Section, attributes: Attributes) -> "Tagger":
        return cls(section.parts["lexicon"], Weights.load("tagger", section, attributes), attributes)

    def classifier(self, words: Words, allowed: Sequence[tuple[np.ndarray, Sequence[int]]] = ()) -> Classifier:
        """Set up the kernel that tags these words. `allowed` pairs some words' indices with their only tags."""
        contexts = spelling_contexts(words.keys, words.form_classes)
        rows, guesses = self._rows.find_first(contexts), np.maximum(self._guesses.find_first(contexts), 0)
        spans, end = np.stack([self._starts[rows], self._starts[rows + 1]], axis=1), len(self._pool)
        for indices, tags in allowed:
            spans[indices] = end, end + len(tags)
            guesses[indices] = np.where(np.isin(guesses[indices], tags), guesses[indices], tags[0])
            end += len(tags)
        pool = np.concatenate([self._pool, *(tags for _, tags in allowed)], dtype=np.int32)
        features = self._weights.features(words._replace(tags=guesses))
        return Classifier(features, words.offsets, self._classes, self._outcomes, pool, spans)


def train_tagger(
    words: Words, sentences: np.ndarray, templates: Sequence[str], attributes: Attributes, schedule: Schedule
) -> Section:
    """Train a tagger on the `sentences` with those indices."""
    lexicon = _estimate_lexicon(words, np.repeat(np.isin(words.sentences, sentences), np.diff(words.offsets)))
    weights = Weights.untrained("tagger", templates, attributes, len(words.tags), schedule)
    section = weights.train(Tagger(lexicon, weights, attributes).classifier(words), sentences, words.tags, schedule)
    return replace(section, parts={"lexicon": lexicon})


def folds_of(words: Words, count: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """Split the sentences into runs. Returns for each the sentences outside it, and a mask of the words in it."""
    folds = words.sentences.astype(np.int64) * count // len(words.sentences)
    outside = [words.sentences[folds != fold] for fold in range(count)]
    of_words = np.repeat(folds, np.diff(words.offsets))
    return [(others if len(others) else words.sentences, of_words == fold) for fold, others in enumerate(outside)]


def jackknife(
    words: Words, templates: Sequence[str], attributes: Attributes, schedule: Schedule
) -> tuple[Section, np.ndarray]:
    """Train a tagger on all sentences, and tag each word with another tagger that has not seen its sentence.

    A parser that learns from those tags meets the kind of errors that it will meet in new text.
    """
    step = schedule._replace(report=lambda share: schedule.report(share / (FOLDS + 1)))
    folds, tags = folds_of(words, FOLDS), words.tags.copy()

    def train(fold: tuple[np.ndarray, np.ndarray | None]) -> Section:
        section = train_tagger(words, fold[0], templates, attributes, step)
        if fold[1] is not None:
            tags[fold[1]] = Tagger.load(section, attributes).classifier(words).run()[0][fold[1]]
        return section

    *_, whole = ordered_map(train, [*folds, (words.sentences, None)], None)
    return whole, tags
