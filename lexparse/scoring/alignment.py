"""Pairing the sentences of two files, which must have the same words."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import Protocol, TypeVar

from lexparse.errors import LexparseError

Sentence = TypeVar("Sentence")


class Located(Protocol):
    @property
    def line(self) -> int: ...

    @property
    def form(self) -> str: ...


def _describe(source: str, words: Sequence[Located], place: int) -> str:
    if not words:
        return f"{source} has no more sentences"
    if place == len(words):
        return f"{source}:{words[-1].line} ends the sentence"
    return f"{source}:{words[place].line} has {words[place].form!r}"


def aligned(
    first: Iterable[Sentence],
    second: Iterable[Sentence],
    sources: tuple[str, str],
    words_of: Callable[[Sentence], Sequence[Located]],
) -> Iterator[tuple[Sentence, Sentence]]:
    is_empty = True
    for one, other in zip_longest(first, second):
        words = [() if sentence is None else words_of(sentence) for sentence in (one, other)]
        forms = [[word.form for word in side] for side in words]
        if forms[0] != forms[1]:
            place = next(place for place, (left, right) in enumerate(zip_longest(*forms)) if left != right)
            left, right = (_describe(source, side, place) for source, side in zip(sources, words, strict=True))
            raise LexparseError(f"the words differ: {left}, but {right}")
        is_empty = False
        yield one, other
    if is_empty:
        raise LexparseError(f"{sources[0]}: no sentences to score")
