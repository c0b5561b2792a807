"""From sentences given as Python lists, or text given as a string, to batches."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import zip_longest

from lexparse.errors import LexparseError, error_at
from lexparse.io.formats.conll import batch_of_words, filling_of, refilled
from lexparse.io.formats.frames import Tokenize
from lexparse.io.formats.sources import Job
from lexparse.io.formats.text import text_chunks
from lexparse.io.streams.chunks import HALVES, without_halves
from lexparse.trees.batch import TAG_COLUMNS, Batch
from lexparse.trees.treebank import Tag

_BATCH_WORDS = 12_000
SOURCE = "<sentences>"

Words = Sequence[str]


def word_jobs(
    sentences: Iterable[Words], tags: Iterable[Words] | None, tag_named: Callable[[str], Tag]
) -> Iterator[Callable[[], Batch]]:
    group: list[list[str]] = []
    names: list[str] = []
    first, size = 1, 0
    for number, (words, given) in enumerate(zip_longest(sentences, () if tags is None else tags), 1):
        if isinstance(words, str | bytes):
            raise error_at(
                SOURCE,
                number,
                "a sentence is a list of words, not one string; split it first, or call the parser itself on raw text",
            )
        group.append([] if words is None else list(words))
        if tags is not None:
            if given is None or isinstance(given, str) or len(given) != len(group[-1]):
                raise error_at(SOURCE, number, "expected one tag for each word")
            names += given
        if not group[-1]:
            raise error_at(SOURCE, number, "the sentence has no words")
        size += len(group[-1])
        if size >= _BATCH_WORDS:
            yield partial(_batch, group, names, first, tag_named)
            group, names, first, size = [], [], number + 1, 0
    if group:
        yield partial(_batch, group, names, first, tag_named)


def text_jobs(text: str, tokenize: Tokenize) -> list[Job]:
    if not isinstance(text, str):
        raise LexparseError(f"expected a string of text, not {type(text).__name__}; for a list of words, use parse")
    data, has_halves = without_halves(text)
    if has_halves:
        warnings.warn(f"<text>: the text holds {HALVES}", stacklevel=1)
    chunks = text_chunks(data, "<text>")
    return [Job("text", chunk, tokenize=tokenize) for chunk in chunks]


def _batch(sentences: list[list[str]], names: list[str], first: int, tag_named: Callable[[str], Tag]) -> Batch:
    batch = batch_of_words(sentences, SOURCE, range(first, first + len(sentences)))
    if not names:
        return batch
    for name in set(names):
        if not isinstance(name, str) or name.split() != [name]:
            raise LexparseError(f"{name!r} is not a tag; write _ for none")
    columns = zip(*map(tag_named, names), strict=True)
    return refilled(batch, dict(zip(TAG_COLUMNS, map(filling_of, columns), strict=True)))
