"""Pairing the sentences of files that must have the same words."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import Protocol, TypeVar

from lexparse.errors import LexparseError

Sentence = TypeVar("Sentence")


class Located(Protocol):
    """A word that knows its line in its file."""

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


def difference(sources: Sequence[str], sides: Sequence[Sequence[Located]], place: int) -> LexparseError:
    """Make the error for two files whose words differ at `place`. It names the line in each."""
    left, right = (_describe(source, side, place) for source, side in zip(sources, sides, strict=True))
    return LexparseError(f"the words differ: {left}, but {right}")


def aligned(
    streams: Sequence[Iterable[Sentence]], sources: Sequence[str], words_of: Callable[[Sentence], Sequence[Located]]
) -> Iterator[tuple[Sentence, ...]]:
    """Yield the streams' sentences side by side. It is an error if their words differ, or if there are none."""
    is_empty = True
    for sentences in zip_longest(*streams):
        words = [() if sentence is None else words_of(sentence) for sentence in sentences]
        forms = [[word.form for word in side] for side in words]
        for other in (other for other, side in enumerate(forms) if side != forms[0]):
            place = next(place for place, (a, b) in enumerate(zip_longest(forms[0], forms[other])) if a != b)
            raise difference((sources[0], sources[other]), (words[0], words[other]), place)
        is_empty = False
        yield sentences
    if is_empty:
        raise LexparseError(f"{sources[0]}: there are no sentences")
