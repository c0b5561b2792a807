"""From paths to batches, whatever the format."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from lexparse.errors import check_choice
from lexparse.files import FilePath
from lexparse.formats.brackets import after_last_tree
from lexparse.formats.conll import batch_of_words, read_conll
from lexparse.formats.decoding import CHUNK_BYTES, Chunk, after_last_blank_line, after_last_line, read_chunks
from lexparse.formats.penn import HeadChoice, read_penn
from lexparse.heads.productions import HeadRules
from lexparse.trees.batch import Batch, Column

INPUT_FORMATS = ("conllu", "conllx", "brackets", "tokens")
_BOUNDARIES = {"brackets": after_last_tree, "tokens": after_last_line}

Paths = FilePath | Iterable[FilePath]


def path_list(paths: Paths) -> list[FilePath]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def _split_lines(chunk: Chunk) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(chunk.decoded().replace("\t", " ").split("\n")[:-1], chunk.first_line):
        yield number, [word for word in line.split(" ") if word]


def read_tokens(chunk: Chunk) -> Batch:
    """A sentence a line, with spaces or tabs between its words."""
    sentences = {number: words for number, words in _split_lines(chunk) if words}
    return batch_of_words(list(sentences.values()), chunk.source, list(sentences))


def detected_chunks(
    path: FilePath, input_format: str | None = None, size: int = CHUNK_BYTES
) -> Iterator[tuple[str, Chunk]]:
    """Each chunk with the file's format, which unless it is named is told from its first character."""
    name = input_format

    def detected(text: bytes) -> str:
        nonlocal name
        if name is None and (first := re.search(rb"\S", text)):
            name = "brackets" if first[0] in b"(<*" else "conllu"
        return name or "conllu"

    for chunk in read_chunks(path, lambda text: _BOUNDARIES.get(detected(text), after_last_blank_line)(text), size):
        yield detected(chunk.text), chunk


def head_choice(method: FilePath | None = None, transparent: bool = False) -> HeadChoice:
    return HeadChoice(HeadRules(method) if method else None, transparent)


def read_chunk(input_format: str, chunk: Chunk, heads: HeadChoice | None) -> Batch:
    """Brackets get dependencies only with `heads`."""
    if input_format == "brackets":
        return read_penn(chunk, heads)
    return read_tokens(chunk) if input_format == "tokens" else read_conll(chunk)


def batch_jobs(
    paths: Paths, input_format: str | None, heads: HeadChoice | None = None, copies: int = 1
) -> Iterator[Callable[[], Batch]]:
    """For each chunk of the files, a function that reads it; any thread may call that.

    Chunks are smaller for a caller that will make `copies` of each sentence.
    """
    if input_format is not None:
        check_choice("input format", input_format, INPUT_FORMATS)
    # Plain words are denser, and a batch's memory goes by its words.
    size = CHUNK_BYTES // copies // (8 if input_format == "tokens" else 1)
    for path in path_list(paths):
        for name, chunk in detected_chunks(path, input_format, size):
            yield partial(read_chunk, name, chunk, heads)


def read_annotated(paths: Paths, input_format: str | None = None, heads: HeadChoice | None = None) -> Iterator[Batch]:
    return (job() for job in batch_jobs(paths, input_format, heads or head_choice()))


class Line(NamedTuple):
    place: str  # file and line
    words: list[str]


def read_word_lists(paths: Paths, input_format: str | None) -> Iterator[Line]:
    """By default a sentence a line, where a blank line is a sentence of no words, so that answers line up."""
    if input_format in (None, "tokens"):
        for chunk in (chunk for path in path_list(paths) for chunk in read_chunks(path, after_last_line)):
            yield from (Line(f"{chunk.source}:{number}", words) for number, words in _split_lines(chunk))
        return
    for batch in (job() for job in batch_jobs(paths, input_format)):
        words = batch.column(Column.FORM)
        for start, end in pairwise(batch.offsets.tolist()):
            yield Line(f"{batch.source}:{batch.lines[start]}", words[start:end])
