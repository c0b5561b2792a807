"""Sentences for a model to rehearse while it learns new trees, so that it does not forget what it knew.

Its training text is not at hand, but its grammar is a generative model of that text. Sentences are drawn from the
grammar, spelled with the guide's words, and parsed by the model itself (pseudo-rehearsal; Robins 1995). They mean
nothing, but have the words and constructions of the old text in about their old proportions.
"""

import random
from collections import defaultdict
from itertools import pairwise

import numpy as np

from lexparse.io.formats.conll import batch_of_words, fillings_of, refilled
from lexparse.modelfile import Section
from lexparse.models.collins.sampling import Sampler, TaggedWord
from lexparse.models.guide.spellings import spelled_words
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.systems.guided import GuidedSystem
from lexparse.trees.batch import Batch, offsets_of

_RARE_WORDS = 10_000  # the most of the guide's features that are tried as stand-ins for the grammar's unknown word
_TRIAL_SENTENCES, _TRIAL_SHARE = 1000, 0.25  # in which that share of the words are capitalized, to see what it does
_LEAST_GAIN = 0.1  # in the share of a tag's words that are recognized, for the tag to be written with a capital
_SOURCE = "<rehearsal>"


def rehearsal(model: Section, word_count: int, seed: int) -> Batch | None:
    """Draw about `word_count` words from a guided model, and return them with its own parses; None if it gives none."""
    system, rng = GuidedSystem(model), random.Random(seed)
    if system.grammar.switches.factors_modifiers:
        return None
    drawn = list(Sampler(model.parts["grammar"], system.grammar, seed).sentences(word_count))
    features = model.parts["guide"].parts["network"].arrays["keys"]
    known, rare = spelled_words(features, model.parts["grammar"].arrays["vocabulary"], _RARE_WORDS)
    stand_ins = _by_tag(system, [*rare, *known.values()][: max(len(rare), _TRIAL_SENTENCES)])
    if not (drawn and stand_ins):
        return None
    anything = [word for words in stand_ins.values() for word in words]
    sentences = [
        [known.get(word - 1) or rng.choice(stand_ins.get(tag, anything)) for tag, word in sentence]
        for sentence in drawn
    ]
    batch = _batch_of(_with_capitals(system, sentences, drawn, rng))
    return refilled(batch, fillings_of(system.analyse(batch, ParseOptions())))


def _batch_of(sentences: list[list[str]]) -> Batch:
    return batch_of_words(sentences, _SOURCE, range(len(sentences)))


def _tags(system: GuidedSystem, sentences: list[list[str]]) -> np.ndarray:
    return system.analyse(_batch_of(sentences), ParseOptions()).tags


def _by_tag(system: GuidedSystem, words: list[str]) -> dict[int, list[str]]:
    """Group words by the tag that each gets when it stands alone, with and without a capital."""
    groups = defaultdict(list)
    spellings = [[spelling] for word in words for spelling in (word, word.capitalize())]
    for (spelling,), tag in zip(spellings, _tags(system, spellings).tolist() if words else (), strict=True):
        groups[tag].append(spelling.lower())
    return dict(groups)


def _with_capitals(
    system: GuidedSystem, sentences: list[list[str]], drawn: list[list[TaggedWord]], rng: random.Random
) -> list[list[str]]:
    """Capitalize most first words, and the words of those tags that the model recognizes better with a capital."""
    words, tags = [word for one in sentences for word in one], np.array([tag for one in drawn for tag, _ in one])
    offsets = offsets_of([len(sentence) for sentence in sentences])

    def written(has_capital: np.ndarray, count: int) -> list[list[str]]:
        texts = [word.capitalize() if capital else word for word, capital in zip(words, has_capital, strict=True)]
        return [texts[start:end] for start, end in pairwise(offsets[: count + 1].tolist())]

    draws = np.array([rng.random() for _ in words])
    found = _tags(system, written(draws < _TRIAL_SHARE, _TRIAL_SENTENCES))
    cases, size = (2 * tags + (draws < _TRIAL_SHARE))[: len(found)], 2 * len(system.grammar.tagset)
    recognized = np.bincount(cases, found == tags[: len(found)], size) / np.maximum(np.bincount(cases, None, size), 1)
    has_capital = (recognized[1::2] > recognized[::2] + _LEAST_GAIN)[tags]
    has_capital[offsets[:-1]] = True
    return written(has_capital & (draws < 0.9), len(sentences))
