"""The tags that a word may have: a known word's own, or the likely ones for its ending and shape."""

import numpy as np

from lexparse.modelfile import Section, require
from lexparse.models.collins.model import KNOWN_COUNT, CollinsModel
from lexparse.models.keys import combine, estimate_majorities, load_majorities
from lexparse.trees._spelling import Part
from lexparse.trees.treebank import Corpus
from lexparse.util._keymap import KeyMap

WIDTH = 10  # the most candidates of one word
_SUFFIX_LENGTHS = 4
_LEAST_SHARE = 0.002


def spelling_contexts(keys: np.ndarray, form_classes: np.ndarray) -> np.ndarray:
    """Return keys, shaped [word, context]: of the word, of its form class with ever shorter endings, and of nothing."""
    suffixes = [combine(keys[:, Part.SUFFIX + size], form_classes) for size in reversed(range(_SUFFIX_LENGTHS))]
    return np.stack([keys[:, Part.WORD], *suffixes, combine(form_classes), np.zeros(len(keys), np.uint64)], axis=1)


def _counts(groups: np.ndarray, tags: np.ndarray, group_count: int, tag_count: int) -> np.ndarray:
    counts = np.zeros((group_count, tag_count), np.float32)
    np.add.at(counts, (groups, tags), 1)
    return counts


def _likeliest(shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    shares = np.pad(shares, ((0, 0), (0, max(0, WIDTH - shares.shape[1]))))
    tags = np.argsort(-shares, axis=1, kind="stable")[:, :WIDTH]
    best = np.take_along_axis(shares, tags, axis=1)
    return np.where(best > _LEAST_SHARE * best[:, :1], tags, -1).astype(np.int32), best.astype(np.float32)


def estimate_lexicon(corpus: Corpus, grammar: CollinsModel, full_tags: np.ndarray) -> Section:
    tags, tag_count = grammar.tagset.of_corpus(corpus), len(grammar.tagset)
    contexts = spelling_contexts(corpus.keys, corpus.form_classes)
    _, types, frequencies = np.unique(corpus.word_keys, return_inverse=True, return_counts=True)
    is_known = frequencies[types] >= KNOWN_COUNT
    known_keys, groups = np.unique(corpus.word_keys[is_known], return_inverse=True)
    counts = _counts(groups, tags[is_known], len(known_keys), tag_count)
    keys, rows = [known_keys], [_likeliest(counts / counts.sum(axis=1, keepdims=True))]

    # Rare words stand in for unseen ones. Each context is smoothed with the next wider one.
    rare = np.flatnonzero(~is_known) if not is_known.all() else np.arange(len(tags))
    shares, groups = np.zeros((1, tag_count), np.float32), np.zeros(len(rare), np.int64)
    for level, column in enumerate(contexts[rare].T[::-1]):
        level_keys, examples, narrower = np.unique(column, return_index=True, return_inverse=True)
        counts = _counts(narrower, tags[rare], len(level_keys), tag_count)
        prior_weight = 0 if level == 0 else 0.5 if level == contexts.shape[1] - 1 else 3
        shares = counts + prior_weight * shares[groups[examples]]
        shares /= shares.sum(axis=1, keepdims=True)
        groups = narrower
        is_new = ~np.isin(level_keys, known_keys)
        keys.append(level_keys[is_new])
        rows.append(_likeliest(shares[is_new]))

    before = np.roll(tags, 1)
    before[corpus.offsets[:-1]] = 0
    bigrams = _counts(before, tags, tag_count, tag_count)
    bigrams[:, 0] = np.bincount(tags[corpus.offsets[1:] - 1], minlength=tag_count)
    priors = bigrams.sum(axis=0) / bigrams.sum()
    bigrams += 10 * priors
    arrays = {
        "keys": np.concatenate(keys),
        "tags": np.concatenate([row[0] for row in rows]),
        "shares": np.concatenate([row[1] for row in rows]),
        "transitions": bigrams / bigrams.sum(axis=1, keepdims=True),
        "priors": priors,
        "rare_priors": ((np.bincount(tags[rare], minlength=tag_count) + 0.5) / len(rare)).astype(np.float32),
    }
    return Section({}, arrays, {"full_tags": estimate_majorities(combine(contexts, tags[:, None]), full_tags)})


class Lexicon:
    """Looks up the tags that a spelling allows, and holds the tag bigrams of the `collins` systems' tagger."""

    def __init__(self, section: Section, tag_count: int, full_tag_count: int) -> None:
        keys = section.array("keys", np.uint64, (None,))
        self._rows = KeyMap(keys)
        self._tags = section.array("tags", np.int32, (len(keys), WIDTH), range(-1, tag_count))
        self._shares = section.array("shares", np.float32, self._tags.shape)
        self.transitions = section.array("transitions", np.float32, (tag_count, tag_count))
        self.priors = section.array("priors", np.float32, (tag_count,))
        self.rare_priors = section.array("rare_priors", np.float32, (tag_count,))
        self._full_tags = load_majorities(section.parts["full_tags"], full_tag_count)
        present = self._tags >= 0
        require(0 in keys and present[:, 0].all(), "a word has no tag")
        require((present[:, :-1] >= present[:, 1:]).all() and (self._shares[present] > 0).all(), "a tag is void")
        require(self.priors.min() > 0 and self.rare_priors.min() > 0, "a tag is impossible")

    def candidates(self, contexts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each word's tags, with -1 after its last, and p(tag | spelling). Both are shaped [word, WIDTH]."""
        rows = self._rows.find_first(contexts)
        return self._tags[rows], self._shares[rows]

    def full_tags(self, contexts: np.ndarray, tags: np.ndarray) -> np.ndarray:
        """Return the most frequent full tag for each word's spelling and the grammar's tag."""
        return self._full_tags.find_first(combine(contexts, tags[:, None]))
