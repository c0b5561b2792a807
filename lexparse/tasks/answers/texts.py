"""Making batches of a request's texts: short texts share a batch, and a long one is cut into several."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from lexparse.errors import LexparseError
from lexparse.io.formats.conll import batch_of_conll
from lexparse.io.formats.corpora.records import Table, record_parts
from lexparse.io.formats.frames import Tokenize
from lexparse.io.formats.sources import Job
from lexparse.io.formats.text import LONGEST_STRETCH
from lexparse.io.formats.udpipe.reading import SOURCE, as_conllu, sentence_chunks
from lexparse.io.streams.chunks import CHUNK_BYTES, Chunk, after_last_line
from lexparse.trees.batch import Batch


class Span(NamedTuple):
    """The sentences of a batch that came from one text."""

    text: int  # its index
    first: int
    end: int


Reader = Callable[[], tuple[Batch, list[Span]]]  # any thread may call it


def check_text(text: str, name: str) -> None:
    """Refuse what no reader takes, so that reading cannot fail after a part of the answer has been sent."""
    if "\0" in text:
        raise LexparseError(f"{name} holds a NUL character, and so is not text")
    try:
        text.encode()
    except UnicodeEncodeError:
        raise LexparseError(f"{name} holds half of a surrogate pair, and so is not text") from None


def raw_readers(texts: Sequence[str], tokenize: Tokenize) -> Iterator[Reader]:
    """Yield a reader for each batch of raw texts. A `sent_id` is `1-NUMBER-OFFSET`, with the text's number from 1."""
    rows = ((index + 1, {"text": text, "id": str(index)}, "") for index, text in enumerate(texts))
    for part in record_parts(Table(SOURCE, rows, "text", "id"), is_quiet=True):
        yield partial(_read_documents, Job("documents", part.chunk, None, tokenize, "", part.reader, part.rejects))


def _read_documents(job: Job) -> tuple[Batch, list[Span]]:
    batch, frame = job.framed()
    assert frame.documents is not None
    ids = frame.documents.ids
    return batch, [Span(int(ids[one] or 0), first, end) for one, first, end in frame.documents.spans() if first < end]


def line_readers(texts: Sequence[str], tokenize: Tokenize) -> Iterator[Reader]:
    """Yield a reader for each batch of raw texts that have a sentence a line."""
    if all(4 * len(text) < LONGEST_STRETCH - 1 for text in texts):
        yield from raw_readers(texts, lambda chunk, _: tokenize(chunk, True))
        return
    # `raw_readers` might cut a long text within a line.
    for index, text in enumerate(texts):
        for chunk in sentence_chunks(text.encode(), after_last_line):
            yield partial(_read_lines, index, chunk, tokenize)


def _read_lines(index: int, chunk: Chunk, tokenize: Tokenize) -> tuple[Batch, list[Span]]:
    batch = tokenize(chunk, True)
    return batch, [Span(index, 0, batch.sentence_count)] if batch.word_count else []


def word_readers(texts: Sequence[str], input_format: str, needs_trees: bool) -> Iterator[Reader]:
    """Yield a reader for each batch of texts that are split into words, in one of UDPipe's formats."""
    stretches: list[tuple[int, bytes]] = []
    size = 0
    for index, text in enumerate(texts):
        for conllu in as_conllu(text, input_format, needs_trees):
            stretches.append((index, conllu))
            size += len(conllu)
            if size > CHUNK_BYTES // 2:
                yield partial(_read_stretches, stretches)
                stretches, size = [], 0
    if stretches:
        yield partial(_read_stretches, stretches)


def _read_stretches(stretches: list[tuple[int, bytes]]) -> tuple[Batch, list[Span]]:
    spans, first = [], 0
    for index, conllu in stretches:
        spans.append(Span(index, first, first + conllu.count(b"\n\n")))
        first = spans[-1].end
    return batch_of_conll(b"".join([conllu for _, conllu in stretches]), SOURCE), spans
