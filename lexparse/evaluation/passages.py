"""Pairing the words of two files that spell the same text, as the CoNLL 2018 shared task did (Zeman et al. 2018)."""

import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lexparse.errors import LexparseError
from lexparse.evaluation.alignment import difference
from lexparse.evaluation.words import Word, Words

ROOT = -1


class Span(NamedTuple):
    """The characters that a word's token covers, counted without white space."""

    start: int
    end: int
    is_multiword: bool


class Side:
    """One file's sentences in a passage. Words are numbered through all of them."""

    def __init__(self) -> None:
        self.sentences: list[Words] = []
        self.words: list[Word] = []
        self.heads: list[int] = []
        self.spans: list[Span] = []  # of each word's token, in characters
        self.sentence_spans: set[tuple[int, int]] = set()
        self.size = 0

    def add(self, sentence: Words, by_words: bool = False) -> str:
        """Append a sentence, and return its characters without white space.

        `by_words` counts each word as one character, for where both files are known to have the same words.
        """
        start, parts = self.size, []
        self.heads += [len(self.words) + word.head - 1 if word.head else ROOT for word in sentence]
        for token in sentence.tokens():
            parts.append("." * len(token.words) if by_words else _letters(token.form))
            self.spans += [Span(self.size, self.size + len(parts[-1]), token.is_multiword)] * len(token.words)
            self.size += len(parts[-1])
        self.sentences.append(sentence)
        self.words += sentence
        self.sentence_spans.add((start, self.size))
        return "".join(parts)

    @property
    def token_spans(self) -> set[tuple[int, int]]:
        return {span[:2] for span in self.spans}

    def rest(self, offset: int) -> list[Word]:
        """Return the words that end after this many characters."""
        return [word for word, span in zip(self.words, self.spans, strict=True) if span.end > offset]


class Passage(NamedTuple):
    """The shortest run of sentences that both files end at the same place."""

    gold: Side
    system: Side
    matches: dict[int, int]  # from gold words to system words


def _letters(form: str) -> str:
    return "".join(unicodedata.normalize("NFC", form).split())


def _common_words(gold: Side, system: Side, first: range, second: range) -> Iterator[tuple[int, int]]:
    """Pair the words of two runs by the longest common subsequence of their lower-cased forms."""
    forms = [[_letters(side.words[i].form).lower() for i in words] for side, words in ((gold, first), (system, second))]
    longest = [[0] * (len(second) + 1) for _ in range(len(first) + 1)]
    for i in reversed(range(len(first))):
        for j in reversed(range(len(second))):
            both = longest[i + 1][j + 1] + 1 if forms[0][i] == forms[1][j] else 0
            longest[i][j] = max(both, longest[i + 1][j], longest[i][j + 1])
    i = j = 0
    while i < len(first) and j < len(second):
        is_same = forms[0][i] == forms[1][j]
        if is_same:
            yield first[i], second[j]
        skips_gold = longest[i][j] == longest[i + 1][j]
        i, j = i + (is_same or skips_gold), j + (is_same or not skips_gold)


def _around_multiword(gold: list[Span], system: list[Span], i: int, j: int) -> tuple[range, range]:
    """Find the words of both sides that a multiword token at i or j overlaps, directly or through further ones."""
    if gold[i].is_multiword:
        end, j = gold[i].end, j + (not system[j].is_multiword and system[j].start < gold[i].start)
    else:
        end, i = system[j].end, i + (gold[i].start < system[j].start)

    def is_inside(spans: list[Span], index: int) -> bool:
        return index < len(spans) and (
            spans[index].start < end if spans[index].is_multiword else spans[index].end <= end
        )

    starts = i, j
    while is_inside(gold, i) or is_inside(system, j):
        takes_gold = i < len(gold) and (j == len(system) or gold[i].start <= system[j].start)
        span = gold[i] if takes_gold else system[j]
        end = max(end, span.end) if span.is_multiword else end
        i, j = i + takes_gold, j + (not takes_gold)
    return range(starts[0], i), range(starts[1], j)


def _matches(gold: Side, system: Side) -> dict[int, int]:
    """Map each gold word to the system's word that covers the same characters, if there is one."""
    matches: dict[int, int] = {}
    i = j = 0
    while i < len(gold.words) and j < len(system.words):
        one, other = gold.spans[i], system.spans[j]
        if one.is_multiword or other.is_multiword:
            first, second = _around_multiword(gold.spans, system.spans, i, j)
            matches.update(_common_words(gold, system, first, second))
            i, j = (first.stop, second.stop) if (first.stop, second.stop) != (i, j) else (i + 1, j)
        elif one == other:
            matches[i], i, j = j, i + 1, j + 1
        else:
            i, j = (i + 1, j) if one.start <= other.start else (i, j + 1)
    return matches


def passages(gold: Iterable[Words], system: Iterable[Words], sources: tuple[str, str]) -> Iterator[Passage]:
    """Cut two files into passages, and align the words of each. It is an error if their characters differ."""
    streams, is_empty = (iter(gold), iter(system)), True
    while any(firsts := [next(stream, Words()) for stream in streams]):
        is_empty, sides = False, (Side(), Side())
        is_same = [word.form for word in firsts[0]] == [word.form for word in firsts[1]]
        texts = [side.add(first, is_same) if first else "" for side, first in zip(sides, firsts, strict=True)]
        while texts[0] != texts[1] or not all(firsts):
            common = next((i for i, (a, b) in enumerate(zip(*texts, strict=False)) if a != b), min(map(len, texts)))
            texts = [text[common:] for text in texts]
            behind = int(bool(texts[0]))
            if all(texts) or not any(texts) or (sentence := next(streams[behind], None)) is None:
                rests = [side.rest(side.size - len(text)) for side, text in zip(sides, texts, strict=True)]
                names = [
                    side.sentences[-1].source if side.words else name for side, name in zip(sides, sources, strict=True)
                ]
                raise difference(names, rests, 0)
            texts[behind] = sides[behind].add(sentence)
        yield Passage(*sides, {index: index for index in range(len(firsts[0]))} if is_same else _matches(*sides))
    if is_empty:
        raise LexparseError(f"{sources[0]}: there are no sentences")
