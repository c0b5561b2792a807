"""What stands around a batch's sentences in their file, and has to reach the output beside them."""

import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, Protocol

from lexparse.io.streams.chunks import Chunk
from lexparse.trees.batch import Batch

Tokenize = Callable[[Chunk, bool], Batch]  # the flag makes each line a sentence


class Documents(NamedTuple):
    """A batch's documents. One may have no sentences, and sentences outside any have a place with the id None."""

    ids: Sequence[str | None]
    records: Sequence[Mapping[str, Any]]  # all the fields of each
    firsts: Sequence[int] = ()  # [document + 1] -> its first sentence
    text_field: str | None = None
    id_field: str | None = None
    continues: bool = False  # the first began in an earlier batch
    may_go_on: bool = False  # the last, in the next batch
    types: Mapping[str, Any] = {}  # Arrow's, of fields that came from Parquet

    def fields(self, document: int) -> dict[str, Any]:
        """Return a document's fields, without its text and its id."""
        apart = self.text_field, self.id_field
        return {name: value for name, value in self.records[document].items() if name not in apart}

    def spans(self) -> Iterator[tuple[int, int, int]]:
        """Yield each document's index with that of its first sentence, and of the one after its last."""
        return ((document, *span) for document, span in enumerate(pairwise(self.firsts)))

    def owners(self) -> list[int]:
        """List the index of each sentence's document."""
        return [document for document, first, end in self.spans() for _ in range(first, end)]


class Structure(NamedTuple):
    """A vertical file's own lines, to be written again."""

    tags: list[str]  # [word + 1] -> the lines before it
    tokens: list[str] | None  # [word] -> its columns; None where the file has running text


class Frame(NamedTuple):
    documents: Documents | None = None  # None where only the comments of CoNLL-U tell
    open_document: bytes = b""  # then the comments of the one that began before this batch
    structure: Structure | None = None
    columns: tuple[str, ...] = ()  # of CoNLL-U Plus

    def normalized(self) -> "Frame":
        """Return the same frame with a vertical file's tokens in NFC."""
        if self.structure is None or self.structure.tokens is None:
            return self
        tokens = [unicodedata.normalize("NFC", token) for token in self.structure.tokens]
        return self._replace(structure=self.structure._replace(tokens=tokens))


class Reject(NamedTuple):
    """What could not be read, as it stood in its file."""

    error: str
    text: bytes
    header: bytes = b""  # of its table


class Reader(Protocol):
    """Reads a chunk that cannot be read by itself, with what it knows of the rest of the file. It can be pickled."""

    def read(self, chunk: Chunk, tokenize: Tokenize) -> tuple[Batch, Frame]: ...


class Part(NamedTuple):
    """A chunk with what is needed to read it."""

    chunk: Chunk
    reader: Reader | None = None
    rejects: Sequence[Reject] = ()  # what was taken out of it
    open_document: bytes = b""
