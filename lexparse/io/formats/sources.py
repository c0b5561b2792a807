"""From paths to batches, whatever the format."""

from collections.abc import Callable, Iterator
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from lexparse.errors import LexparseError, check_choice
from lexparse.io.formats.brackets import after_last_tree
from lexparse.io.formats.conll import batch_of_words, read_conll
from lexparse.io.formats.detection import HEAD_BYTES, detect_format
from lexparse.io.formats.penn import HeadChoice, read_penn
from lexparse.io.formats.text import last_text_cut
from lexparse.io.heads.productions import HeadRules
from lexparse.io.streams.chunks import (
    CHUNK_BYTES,
    MAX_DOCUMENT_BYTES,
    Chunk,
    after_last_blank_line,
    after_last_line,
    read_chunks,
)
from lexparse.io.streams.paths import Paths, files_in
from lexparse.trees.batch import Batch, Column
from lexparse.util.files import FilePath

INPUT_FORMATS = ("conllu", "conllx", "brackets", "pml", "text", "lines", "tokens")
RAW_FORMATS = ("text", "lines")
BOUNDARIES = {
    "conllu": after_last_blank_line,
    "conllx": after_last_blank_line,
    "brackets": after_last_tree,
    "text": last_text_cut,
    **dict.fromkeys(("pml", "lines", "tokens"), after_last_line),
}
_DENSITY = 8  # how many times as many words plain text has to the byte; a batch's memory goes by its words

Tokenize = Callable[[Chunk, bool], Batch]  # the flag makes each line a sentence


def _split_lines(chunk: Chunk) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(chunk.decoded().replace("\t", " ").split("\n")[:-1], chunk.first_line):
        yield number, [word for word in line.split(" ") if word]


def read_tokens(chunk: Chunk) -> Batch:
    """A sentence a line, with spaces or tabs between its words."""
    sentences = {number: words for number, words in _split_lines(chunk) if words}
    return batch_of_words(list(sentences.values()), chunk.source, list(sentences))


def head_choice(method: FilePath | None = None, transparent: bool = False) -> HeadChoice:
    return HeadChoice(HeadRules(method) if method else None, transparent)


class Job(NamedTuple):
    """Calling it reads a chunk, and any thread may."""

    format: str
    chunk: Chunk
    heads: HeadChoice | None = None  # without it, brackets get no dependencies
    tokenize: Tokenize | None = None
    path: FilePath = ""

    def __call__(self) -> Batch:
        if self.format == "brackets":
            return read_penn(self.chunk, self.heads)
        if self.format == "pml":
            from lexparse.io.formats.pml import read_pml

            return read_pml([self.chunk], self.path)
        if self.format not in RAW_FORMATS:
            return read_tokens(self.chunk) if self.format == "tokens" else read_conll(self.chunk)
        if self.tokenize is None:
            raise LexparseError(f"{self.chunk.source}: raw text needs a model's tokenizer; parse it first")
        return self.tokenize(self.chunk, self.format == "lines")


def character_count(text: bytes) -> int:
    return len(text) if text.isascii() else int(np.count_nonzero(np.frombuffer(text, np.int8) >= -0x40))


def file_chunks(path: FilePath, input_format: str | None, may_be_text: bool, size: int) -> Iterator[tuple[str, Chunk]]:
    """Each chunk with the file's format, which is detected unless it is named. A PML file is one chunk."""
    name = input_format

    def boundary(text: bytes) -> int:
        nonlocal name
        if name is None and len(text) >= HEAD_BYTES and not text.isspace():
            name = detect_format(text.lstrip(), may_be_text)
        if name is None:
            return 0
        # Plain words come in smaller chunks, but never smaller than a sentence.
        is_dense = name in (*RAW_FORMATS, "tokens") and len(text) > 2 * size // _DENSITY
        return (is_dense and BOUNDARIES[name](text[: size // _DENSITY])) or BOUNDARIES[name](text)

    chunks, offset = read_chunks(path, boundary, size), 0
    for chunk in chunks:
        name = name or detect_format(chunk.text.lstrip(), may_be_text)
        if name == "pml":
            chunk = _whole(chunk, chunks)
        yield name, chunk._replace(offset=offset)
        offset += character_count(chunk.text) if name in RAW_FORMATS else 0


def _whole(first: Chunk, others: Iterator[Chunk]) -> Chunk:
    text = bytearray()
    for chunk in chain([first], others):
        text += chunk.text
        if len(text) > MAX_DOCUMENT_BYTES:
            raise first.error(0, f"an XML file may have {MAX_DOCUMENT_BYTES >> 20} MB")
    return first._replace(text=bytes(text))


def file_jobs(
    path: FilePath,
    number: int,
    input_format: str | None,
    size: int,
    heads: HeadChoice | None,
    tokenize: Tokenize | None,
) -> Iterator[Job]:
    for name, chunk in file_chunks(path, input_format, tokenize is not None, size):
        yield Job(name, chunk._replace(file_number=number), heads, tokenize, path)


def batch_jobs(
    paths: Paths,
    input_format: str | None = None,
    heads: HeadChoice | None = None,
    copies: int = 1,
    tokenize: Tokenize | None = None,
) -> Iterator[Job]:
    """Chunks are smaller for a caller that will make `copies` of each sentence."""
    if input_format is not None:
        check_choice("input format", input_format, INPUT_FORMATS)
    for number, path in enumerate(files_in(paths, trees=heads is not None), 1):
        yield from file_jobs(path, number, input_format, CHUNK_BYTES // copies, heads, tokenize)


def read_annotated(paths: Paths, input_format: str | None = None, heads: HeadChoice | None = None) -> Iterator[Batch]:
    return (job() for job in batch_jobs(paths, input_format, heads or head_choice()))


class Line(NamedTuple):
    place: str  # file and line
    words: list[str]


def read_word_lists(paths: Paths, input_format: str | None, tokenize: Tokenize | None = None) -> Iterator[Line]:
    """By default a sentence a line, where a blank line is a sentence of no words, so that answers line up."""
    for job in batch_jobs(paths, input_format or "tokens", tokenize=tokenize):
        if job.format == "tokens":
            yield from (Line(f"{job.chunk.source}:{number}", words) for number, words in _split_lines(job.chunk))
            continue
        batch = job()
        words = batch.column(Column.FORM)
        for start, end in pairwise(batch.offsets.tolist()):
            yield Line(f"{batch.source}:{batch.lines[start]}", words[start:end])
