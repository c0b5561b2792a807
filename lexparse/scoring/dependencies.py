"""Attachment scores and the accuracy of the other columns."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from lexparse.scoring.alignment import aligned
from lexparse.trees.batch import EMPTY, Batch, Column
from lexparse.trees.treebank import heads_of

WORD_SCORES = ("uas", "las", "las_universal", "upos", "xpos", "feats", "feats_universal", "lemma")
SENTENCE_SCORES = ("complete_match", "labelled_complete_match")

# The features that the CoNLL 2018 shared task scored.
_UNIVERSAL_FEATURES = frozenset(
    "PronType NumType Poss Reflex Foreign Abbr Gender Animacy Number Case Definite Degree "  # noqa: SIM905
    "VerbForm Mood Tense Aspect Voice Evident Polarity Person Polite".split()
)


class Word(NamedTuple):
    line: int
    head: int
    form: str
    lemma: str
    upos: str
    xpos: str
    feats: str
    label: str


def sentences_of(batches: Iterable[Batch]) -> Iterator[list[Word]]:
    for batch in batches:
        columns = (Column.FORM, Column.LEMMA, Column.UPOS, Column.XPOS, Column.FEATS, Column.DEPREL)
        rows = zip(batch.lines.tolist(), heads_of(batch).tolist(), *map(batch.column, columns), strict=True)
        words = list(map(Word._make, rows))
        yield from (words[start:end] for start, end in pairwise(batch.offsets.tolist()))


@lru_cache(maxsize=1 << 16)
def is_punctuation(form: str) -> bool:
    return all(unicodedata.category(letter).startswith("P") for letter in form)


@lru_cache(maxsize=1 << 16)
def _universal(feats: str) -> frozenset[str]:
    return frozenset(feature for feature in feats.split("|") if feature.partition("=")[0] in _UNIVERSAL_FEATURES)


def _agreement(gold: Word, system: Word) -> tuple[bool, ...]:
    """In the order of WORD_SCORES."""
    attached = gold.head == system.head
    return (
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
    def __init__(self) -> None:
        self.words: Counter[tuple[bool, ...]] = Counter()
        self.sentences: Counter[tuple[bool, ...]] = Counter()

    def add(self, agreements: list[tuple[bool, ...]]) -> None:
        self.words.update(agreements)
        self.sentences[all(word[0] for word in agreements), all(word[1] for word in agreements)] += 1

    def scores(self) -> dict[str, Any]:
        scores: dict[str, Any] = {"words": self.words.total(), "sentences": self.sentences.total()}
        for names, counts in ((WORD_SCORES, self.words), (SENTENCE_SCORES, self.sentences)):
            for place, name in enumerate(names):
                right = sum(count for agreement, count in counts.items() if agreement[place])
                scores[name] = 100 * right / counts.total() if counts else None
        return scores


def score_batches(gold: Iterable[Batch], system: Iterable[Batch], sources: tuple[str, str]) -> dict[str, Any]:
    everything, without_punctuation = _Tally(), _Tally()
    for expected, found in aligned(sentences_of(gold), sentences_of(system), sources, lambda sentence: sentence):
        agreements = list(map(_agreement, expected, found))
        everything.add(agreements)
        pairs = zip(agreements, expected, strict=True)
        without_punctuation.add([agreement for agreement, word in pairs if not is_punctuation(word.form)])
    return everything.scores() | {"without_punctuation": without_punctuation.scores()}
