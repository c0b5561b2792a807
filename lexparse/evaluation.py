"""Scoring a system's trees against gold ones over the same words."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import pairwise, zip_longest
from typing import Any, NamedTuple

from lexparse.errors import LexparseError
from lexparse.files import FilePath
from lexparse.formats.decoding import source_name
from lexparse.formats.sources import read_annotated
from lexparse.trees.batch import EMPTY, Batch, Column
from lexparse.trees.treebank import heads_of

WORD_SCORES = ("uas", "las", "las_universal", "upos", "xpos", "feats", "feats_universal", "lemma")
SENTENCE_SCORES = ("complete_match", "labelled_complete_match")

# The features that the CoNLL 2018 shared task scored.
_UNIVERSAL_FEATURES = frozenset(
    "PronType NumType Poss Reflex Foreign Abbr Gender Animacy Number Case Definite Degree "  # noqa: SIM905
    "VerbForm Mood Tense Aspect Voice Evident Polarity Person Polite".split()
)


class _Word(NamedTuple):
    line: int
    head: int
    form: str
    lemma: str
    upos: str
    xpos: str
    feats: str
    label: str


def _sentences(batches: Iterable[Batch]) -> Iterator[list[_Word]]:
    for batch in batches:
        columns = (Column.FORM, Column.LEMMA, Column.UPOS, Column.XPOS, Column.FEATS, Column.DEPREL)
        rows = zip(batch.lines.tolist(), heads_of(batch).tolist(), *map(batch.column, columns), strict=True)
        words = list(map(_Word._make, rows))
        yield from (words[start:end] for start, end in pairwise(batch.offsets.tolist()))


@lru_cache(maxsize=1 << 16)
def _is_punctuation(form: str) -> bool:
    return all(unicodedata.category(letter).startswith("P") for letter in form)


@lru_cache(maxsize=1 << 16)
def _universal(feats: str) -> frozenset[str]:
    return frozenset(feature for feature in feats.split("|") if feature.partition("=")[0] in _UNIVERSAL_FEATURES)


def _agreement(gold: _Word, system: _Word) -> tuple[bool, ...]:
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


def _describe(source: str, sentence: list[_Word] | None, place: int) -> str:
    if sentence is None:
        return f"{source} has no more sentences"
    if place == len(sentence):
        return f"{source}:{sentence[-1].line} ends the sentence"
    return f"{source}:{sentence[place].line} has {sentence[place].form!r}"


def score_batches(gold: Iterable[Batch], system: Iterable[Batch], sources: tuple[str, str]) -> dict[str, Any]:
    everything, without_punctuation = _Tally(), _Tally()
    for expected, found in zip_longest(_sentences(gold), _sentences(system)):
        forms = [[word.form for word in sentence or ()] for sentence in (expected, found)]
        if forms[0] != forms[1]:
            place = next(place for place, (one, other) in enumerate(zip_longest(*forms)) if one != other)
            raise LexparseError(
                f"the words differ: {_describe(sources[0], expected, place)}, but {_describe(sources[1], found, place)}"
            )
        agreements = list(map(_agreement, expected, found))
        everything.add(agreements)
        pairs = zip(agreements, forms[0], strict=True)
        without_punctuation.add([agreement for agreement, form in pairs if not _is_punctuation(form)])
    if not everything.words:
        raise LexparseError(f"{sources[0]}: no sentences to score")
    return everything.scores() | {"without_punctuation": without_punctuation.scores()}


def evaluate(gold: FilePath, system: FilePath) -> dict[str, Any]:
    """Percentages over all words, and the same under the key `without_punctuation`."""
    return score_batches(read_annotated(gold), read_annotated(system), (source_name(gold), source_name(system)))


def score_table(scores: dict[str, Any]) -> str:
    def cell(value: float | None) -> str:
        return "-" if value is None else f"{value:.2f}" if isinstance(value, float) else str(value)

    rows = [f"{'':24}{'all words':>10}{'without punctuation':>21}"]
    for name in ("words", "sentences", *WORD_SCORES, *SENTENCE_SCORES):
        rows.append(f"{name:24}{cell(scores[name]):>10}{cell(scores['without_punctuation'][name]):>21}")
    return "\n".join(rows)
