"""From paths to batches, whatever the format. The readers of corpora are imported late, for a quick start."""

import re
import warnings
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import TYPE_CHECKING, NamedTuple

from lexparse.errors import LexparseError, check_choice, error_at
from lexparse.io.formats.brackets import after_last_tree
from lexparse.io.formats.clues import HEAD_BYTES, ForeignFormat
from lexparse.io.formats.conll import batch_of_words, read_conll
from lexparse.io.formats.detection import detect_format
from lexparse.io.formats.frames import Frame, Part, Reader, Reject, Tokenize
from lexparse.io.formats.sentence_ids import identified
from lexparse.io.formats.text import last_text_cut
from lexparse.io.streams.chunks import (
    CHUNK_BYTES,
    MAX_DOCUMENT_BYTES,
    Chunk,
    after_last_blank_line,
    after_last_line,
    character_count,
    chunks_of,
)
from lexparse.io.streams.opening import Blocks
from lexparse.io.streams.paths import Paths, extension_of, files_in, source_name
from lexparse.trees.batch import Batch, Column
from lexparse.util.files import FilePath

if TYPE_CHECKING:
    from lexparse.io.formats.penn import HeadChoice

RAW_FORMATS = ("text", "lines")
RECORD_FORMATS = ("jsonl", "csv", "tsv", "parquet", "documents", "numbered")
VERTICAL_FORMATS = ("vertical", "prevertical")
INPUT_FORMATS = ("conllu", "conllx", "brackets", "pml", *RAW_FORMATS, "tokens", *RECORD_FORMATS, *VERTICAL_FORMATS)
BOUNDARIES = {
    "conllu": after_last_blank_line,
    "conllx": after_last_blank_line,
    "brackets": after_last_tree,
    "text": last_text_cut,
    **dict.fromkeys(("pml", "lines", "tokens"), after_last_line),
}
# Other white space may stand singly within a word, as in a number, but CoNLL-U allows none at its ends.
_TOKEN = re.compile(r"\S+(?:[^\S ]\S+)*")
_DENSITY = 8  # how many times as many words plain text has to the byte; a batch's memory goes by its words


def _split_lines(chunk: Chunk) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(chunk.decoded().replace("\t", " ").split("\n")[:-1], chunk.first_line):
        yield number, line.split() if line.isprintable() else _TOKEN.findall(line)


def read_tokens(chunk: Chunk) -> Batch:
    """A sentence a line, with spaces or tabs between its words."""
    sentences = {number: words for number, words in _split_lines(chunk) if words}
    return batch_of_words(list(sentences.values()), chunk.source, list(sentences))


def head_choice(method: FilePath | None = None, transparent: bool = False) -> "HeadChoice":
    from lexparse.io.formats.penn import HeadChoice
    from lexparse.io.heads.productions import HeadRules

    return HeadChoice(HeadRules(method) if method else None, transparent)


def _no_tokenizer(chunk: Chunk, by_lines: bool) -> Batch:
    raise LexparseError(f"{chunk.source}: raw text needs a model's tokenizer; parse it first")


class Job(NamedTuple):
    """Calling it reads a chunk, and any thread may."""

    format: str
    chunk: Chunk
    heads: "HeadChoice | None" = None  # without it, brackets get no dependencies
    tokenize: Tokenize | None = None
    path: FilePath = ""
    reader: Reader | None = None  # this and the rest as in a Part
    rejects: Sequence[Reject] = ()
    open_document: bytes = b""

    def __call__(self) -> Batch:
        return self._read()[0]

    def framed(self) -> tuple[Batch, Frame]:
        """For output: the batch with an id for each sentence, and what stands around it."""
        batch, frame = self._read()
        if self.format in ("tokens", "brackets"):
            batch = identified(batch, self.chunk, self.format == "brackets")
        return batch, frame

    def _read(self) -> tuple[Batch, Frame]:
        if self.rejects:
            raise LexparseError(self.rejects[0].error)
        if self.reader:
            return self.reader.read(self.chunk, self.tokenize or _no_tokenizer)
        return self._batch(), Frame(open_document=self.open_document)

    def _batch(self) -> Batch:
        if self.format == "brackets":
            from lexparse.io.formats.penn import read_penn

            return read_penn(self.chunk, self.heads)
        if self.format == "pml":
            from lexparse.io.formats.pml import read_pml

            return read_pml([self.chunk], self.path)
        if self.format not in RAW_FORMATS:
            return read_tokens(self.chunk) if self.format == "tokens" else read_conll(self.chunk)
        return (self.tokenize or _no_tokenizer)(self.chunk, self.format == "lines")


def _format_of(blocks: Blocks, input_format: str | None, may_be_text: bool) -> str:
    path = blocks.path
    names_fields = bool(path.text_field or path.id_field)
    name = input_format or ("parquet" if blocks.is_parquet or extension_of(path) == "parquet" else None)
    try:
        name = name or detect_format(blocks.head(HEAD_BYTES), may_be_text, extension_of(path), names_fields)
    except ForeignFormat as foreign:
        advice = "convert it, or if it is not that, name its format with --from"
        raise error_at(source_name(path), 1, f"this is {foreign}, which lexparse does not read; {advice}") from None
    if path.text_field and name not in ("jsonl", "csv", "tsv", "parquet"):
        warnings.warn(f"{source_name(path)}: --text-field has no effect on the format {name}", stacklevel=1)
    # A line that is answered at once cannot wait for the rest of its paragraph.
    return "documents" if name == "text" and path.is_immediate else name


def _sentence_chunks(blocks: Blocks, name: str, size: int) -> Iterator[Chunk]:
    """Of a format that has no records. A PML file is one chunk."""

    def boundary(text: bytes) -> int:
        # Plain words come in smaller chunks, but never smaller than a sentence.
        is_dense = name in (*RAW_FORMATS, "tokens") and len(text) > 2 * size // _DENSITY
        return (is_dense and BOUNDARIES[name](text[: size // _DENSITY])) or BOUNDARIES[name](text)

    chunks, offset = chunks_of(blocks, boundary, as_typed=name in RAW_FORMATS), 0
    for chunk in chunks:
        yield _whole(chunk, chunks) if name == "pml" else chunk._replace(offset=offset)
        offset += character_count(chunk.text) if name in RAW_FORMATS else 0


def _whole(first: Chunk, others: Iterator[Chunk]) -> Chunk:
    text = bytearray()
    for chunk in chain([first], others):
        text += chunk.text
        if len(text) > MAX_DOCUMENT_BYTES:
            raise first.error(0, f"an XML file may have {MAX_DOCUMENT_BYTES >> 20} MB")
    return first._replace(text=bytes(text))


def _conll_parts(chunks: Iterator[Chunk]) -> Iterator[Part]:
    from lexparse.io.formats.conllu_plus import PlusReader, declared_columns
    from lexparse.io.formats.corpora.comments import last_document

    columns, document = None, b""
    for chunk in chunks:
        if columns is None and not chunk.text.isspace():
            columns = declared_columns(chunk)
        yield Part(chunk, PlusReader(columns, document) if columns else None, (), document)
        document = last_document(chunk.text) or document


def _parts(blocks: Blocks, name: str, number: int, size: int, wants_trees: bool) -> Iterator[Part]:
    if name in RECORD_FORMATS:
        from lexparse.io.formats.corpora.files import corpus_parts

        return corpus_parts(blocks, name, number, size // _DENSITY, wants_trees)
    if name in VERTICAL_FORMATS:
        from lexparse.io.formats.corpora.vertical import vertical_parts

        return vertical_parts(blocks, blocks.head(HEAD_BYTES), name == "prevertical", size // _DENSITY)
    chunks = _sentence_chunks(blocks, name, size)
    return _conll_parts(chunks) if name.startswith("conll") else map(Part, chunks)


def file_jobs(
    path: FilePath,
    number: int,
    input_format: str | None,
    size: int,
    heads: "HeadChoice | None",
    tokenize: Tokenize | None,
) -> Iterator[Job]:
    """The format is detected unless it is named."""
    with Blocks(path, size) as blocks:
        name = _format_of(blocks, input_format, tokenize is not None)
        for part in _parts(blocks, name, number, size, tokenize is None or heads is not None):
            chunk = part.chunk._replace(file_number=number)
            yield Job(name, chunk, heads, tokenize, path, part.reader, part.rejects, part.open_document)


def batch_jobs(
    paths: Paths,
    input_format: str | None = None,
    heads: "HeadChoice | None" = None,
    copies: int = 1,
    tokenize: Tokenize | None = None,
) -> Iterator[Job]:
    """Chunks are smaller for a caller that will make `copies` of each sentence."""
    if input_format is not None:
        check_choice("input format", input_format, INPUT_FORMATS)
    for number, path in enumerate(files_in(paths, trees=heads is not None), 1):
        yield from file_jobs(path, number, input_format, CHUNK_BYTES // copies, heads, tokenize)


def read_annotated(paths: Paths, input_format: str | None = None, heads: "HeadChoice | None" = None) -> Iterator[Batch]:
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
