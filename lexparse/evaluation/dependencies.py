"""Attachment scores and the accuracy of the other columns."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from lexparse.evaluation.breakdowns import Breakdown
from lexparse.evaluation.content_words import Agreement, ContentTally
from lexparse.evaluation.passages import ROOT, Passage, passages
from lexparse.evaluation.words import Word, sentences_of
from lexparse.trees.batch import EMPTY, Batch

WORD_SCORES = Agreement._fields
SENTENCE_SCORES = ("complete_match", "labelled_complete_match")

# A file does not say what was predicted. But no parser that errs in the trees gets a column right in so many words.
_FEWEST_TO_SUSPECT = 1000
_COPYABLE = ("upos", "xpos", "feats", "lemma")

# The features that the CoNLL 2018 shared task scored.
_UNIVERSAL_FEATURES = frozenset(
    "PronType NumType Poss Reflex Foreign Abbr Gender Animacy Number Case Definite Degree "  # noqa: SIM905
    "VerbForm Mood Tense Aspect Voice Evident Polarity Person Polite".split()
)


@lru_cache(maxsize=1 << 16)
def is_punctuation(form: str) -> bool:
    """Say whether all characters of a word are punctuation."""
    return all(unicodedata.category(letter).startswith("P") for letter in form)


@lru_cache(maxsize=1 << 16)
def _universal(feats: str) -> frozenset[str]:
    return frozenset(feature for feature in feats.split("|") if feature.partition("=")[0] in _UNIVERSAL_FEATURES)


def _agreement(gold: Word, system: Word, attached: bool) -> Agreement:
    return Agreement(
        attached,
        attached and gold.label == system.label,
        attached and gold.label.partition(":")[0] == system.label.partition(":")[0],
        gold.upos == system.upos,
        gold.xpos == system.xpos,
        gold.feats == system.feats,
        _universal(gold.feats) == _universal(system.feats),
        gold.lemma in (EMPTY, system.lemma),
    )


class _Tally:
    """Adds up the word and sentence scores, with or without punctuation.

    Scores are F1, which is plain accuracy where both files have the same words.
    """

    def __init__(self, counts_punctuation: bool) -> None:
        self._counts_punctuation = counts_punctuation
        self._agreements: Counter[tuple[bool, ...]] = Counter()
        self._sentences: Counter[tuple[bool, ...]] = Counter()
        self._gold_words = self._system_words = 0

    def _counts(self, word: Word) -> bool:
        return self._counts_punctuation or not is_punctuation(word.form)

    def add(self, passage: Passage, agreements: Mapping[int, Agreement]) -> None:
        self._system_words += sum(map(self._counts, passage.system.words))
        start = 0
        for sentence in passage.gold.sentences:
            counted = [agreements.get(index) for index, word in enumerate(sentence, start) if self._counts(word)]
            self._agreements.update(filter(None, counted))
            self._sentences[tuple(all(word and word[place] for word in counted) for place in (0, 1))] += 1
            self._gold_words += len(counted)
            start += len(sentence)

    def scores(self) -> dict[str, Any]:
        scores: dict[str, Any] = {"words": self._gold_words, "sentences": self._sentences.total()}
        for names, counts, total in (
            (WORD_SCORES, self._agreements, (self._gold_words + self._system_words) / 2),
            (SENTENCE_SCORES, self._sentences, self._sentences.total()),
        ):
            for place, name in enumerate(names):
                right = sum(count for agreement, count in counts.items() if agreement[place])
                scores[name] = 100 * right / total if total else None
        return scores


class Scoring:
    """The scores of one system's dependency trees against gold ones. Making it reads both to their ends."""

    def __init__(
        self, gold: Iterable[Batch], system: Iterable[Batch], sources: tuple[str, str], by: Sequence[Breakdown] = ()
    ) -> None:
        self._tallies, self._by_sentence = (_Tally(True), _Tally(False)), list[tuple[int, int, float]]()
        self._units = {name: [0, 0] for name in ("tokens_f1", "words_f1", "sentences_f1")}
        self._content, self._filled = ContentTally(), Counter[str]()
        for passage in passages(sentences_of(gold), sentences_of(system), sources):
            expected, found, matches = passage
            places = matches | {ROOT: ROOT}
            agreements = {
                i: _agreement(expected.words[i], found.words[j], places.get(expected.heads[i]) == found.heads[j])
                for i, j in matches.items()
            }
            for add in [
                *(tally.add for tally in self._tallies),
                self._content.add,
                *(breakdown.add for breakdown in by),
            ]:
                add(passage, agreements)
            self._filled.update(name for word in expected.words for name in _COPYABLE if getattr(word, name) != EMPTY)
            self._add_units(passage)
            self._add_sentences(passage, agreements)

    def _add_units(self, passage: Passage) -> None:
        """Count the tokens, words and sentences that both files split alike."""
        gold, system, matches = passage
        pairs = (gold.token_spans, system.token_spans), (gold.sentence_spans, system.sentence_spans)
        tokens, sentences = ((len(one & other), len(one) + len(other)) for one, other in pairs)
        words = len(matches), len(gold.words) + len(system.words)
        for sums, (shared, total) in zip(self._units.values(), (tokens, words, sentences), strict=True):
            sums[0] += shared
            sums[1] += total

    def _add_sentences(self, passage: Passage, agreements: Mapping[int, Agreement]) -> None:
        """Keep each gold sentence's counts, for the significance test."""
        start, share = 0, (1 + len(passage.system.words) / len(passage.gold.words)) / 2
        for sentence in passage.gold.sentences:
            own = [agreements[index] for index in range(start, start + len(sentence)) if index in agreements]
            self._by_sentence.append(
                (sum(word[0] for word in own), sum(word[1] for word in own), share * len(sentence))
            )
            start += len(sentence)

    def scores(self) -> dict[str, Any]:
        everything, without_punctuation = (tally.scores() for tally in self._tallies)
        units = {name: 200 * shared / total for name, (shared, total) in self._units.items()}
        return everything | self._content.scores() | units | {"without_punctuation": without_punctuation}

    def copied_columns(self) -> list[str]:
        """List the columns that must have been copied from the gold file, since they alone have no error."""
        scores = self._tallies[0].scores()
        suspects = [name for name in _COPYABLE if self._filled[name] >= _FEWEST_TO_SUSPECT]
        return [name for name in suspects if scores[name] == 100 and scores["las"] < 100]

    def by_sentence(self, score: str) -> np.ndarray:
        """Return the counts behind `uas` or `las`, shaped [gold sentence, (right words, all words)]."""
        return np.array(self._by_sentence)[:, [WORD_SCORES.index(score), 2]]
