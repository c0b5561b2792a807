"""Counting a treebank's events into the section of Collins's model."""

from collections.abc import Sequence

import numpy as np

from lexparse.modelfile import Section
from lexparse.models.collins.events import Events
from lexparse.models.collins.lemmas import estimate_forms, lemma_keys
from lexparse.models.collins.model import KNOWN_COUNT
from lexparse.models.collins.smoothing import estimate_distribution
from lexparse.models.collins.supertags import Supertags, estimate_supertags, with_frequent_labels
from lexparse.models.tagsets.reductions import Tagset, estimate_tagset
from lexparse.trees.complements import roles_of
from lexparse.trees.phrases import Phrases
from lexparse.trees.style import Style
from lexparse.trees.switches import Switches
from lexparse.trees.transforms import to_phrases
from lexparse.trees.treebank import Corpus, uncrossed
from lexparse.util._keymap import KeyMap


def frequent_words(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the keys that are frequent enough, and each word's number among them; 0 for an unknown one."""
    distinct, counts = np.unique(keys, return_counts=True)
    vocabulary = distinct[counts >= KNOWN_COUNT]
    return vocabulary, KeyMap(vocabulary).find(keys) + 1


def estimate_grammar(
    corpus: Corpus, style: Style, switches: Switches, least_count: int = 1, *, with_lemmas: bool = False
) -> Section:
    """Make the section of a `CollinsModel`. `with_lemmas` is for a system that hands the chart lemmas for words."""
    corpus = Corpus([uncrossed(tree, switches.crossing) for tree in corpus.trees])
    parts = {"tagset": estimate_tagset(corpus, style, switches)}
    tagset = Tagset(parts["tagset"], style, switches)
    tags = tagset.of_corpus(corpus)
    vocabulary, words = frequent_words(corpus.word_keys)
    word_count = len(vocabulary) + 1
    if with_lemmas:
        known_lemmas, lemmas = frequent_words(lemma_keys(corpus))
        parts["forms"] = estimate_forms(known_lemmas, tags, lemmas, words, word_count)
        words, word_count = lemmas, len(known_lemmas) + 1

    trees = with_frequent_labels([to_phrases(tree, style, switches) for tree in corpus.trees])
    parts["signs"] = estimate_supertags(trees, tags, tagset)
    supertags = Supertags(parts["signs"], len(tagset))
    events = count_events(corpus, trees, tags, words, tagset, supertags, style, switches)
    symbol_count = int(supertags.symbols.max())
    parts["heads"] = estimate_distribution(np.array(events.heads, np.int64).reshape(-1, 4), symbol_count, least_count)
    parts |= estimate_modifiers(events, tagset, symbol_count, switches, least_count)
    parts["words"] = estimate_distribution(np.array(events.words, np.int64), word_count, least_count)
    return Section({"style": style._asdict(), "switches": switches.recorded()}, {"vocabulary": vocabulary}, parts)


def count_events(
    corpus: Corpus,
    trees: Sequence[Phrases],
    tags: np.ndarray,
    words: np.ndarray,
    tagset: Tagset,
    supertags: Supertags,
    style: Style,
    switches: Switches,
) -> Events:
    """Gather the events of a corpus, given its phrase trees and the grammar's tag and word for each of its words."""
    events = Events(tagset, supertags, switches)
    for tree, phrases, start, end in zip(corpus.trees, trees, corpus.offsets, corpus.offsets[1:], strict=False):
        roles = roles_of(tree, phrases, style) if switches.complements else ()
        events.add(phrases, tags[start:end].tolist(), words[start:end].tolist(), roles)
    return events


def estimate_modifiers(
    events: Events, tagset: Tagset, symbol_count: int, switches: Switches, least_count: int
) -> dict[str, Section]:
    """Make the grammar's parts that generate modifiers: one distribution, or with some switches several."""
    if switches.factors_modifiers:
        from lexparse.models.collins.factors import FactoredEvents, estimate_factors

        factored = FactoredEvents(events.modifiers, events.roles, tagset, switches)
        return estimate_factors(factored, symbol_count, switches, least_count)
    modifiers = np.array(events.modifiers, np.int64)
    return {"modifiers": estimate_distribution(modifiers, symbol_count * len(tagset) + 1, least_count)}
