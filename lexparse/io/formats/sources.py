"""From paths to batches, whatever the format. The readers of corpora are imported late, for a quick start."""

import re
import warnings
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import TYPE_CHECKING, NamedTuple

from lexparse.errors import LexparseError, OptionError, check_choice
from lexparse.io.formats.brackets import after_last_tree
from lexparse.io.formats.clues import DOCUMENT_EXTENSIONS, HEAD_BYTES
from lexparse.io.formats.conll import batch_of_words, read_conll
from lexparse.io.formats.detection import format_of
from lexparse.io.formats.frames import Frame, Part, Reader, Reject, Tokenize
from lexparse.io.formats.sentence_ids import identified, in_document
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
from lexparse.io.streams.folders import failure_of
from lexparse.io.streams.opening import Blocks
from lexparse.io.streams.paths import Paths, Source, extension_of, files_in, path_list, source_name, with_names
from lexparse.trees.batch import Batch, Column
from lexparse.util.extras import MissingExtra
from lexparse.util.files import FilePath

if TYPE_CHECKING:
    from lexparse.io.formats.penn import HeadChoice

RAW_FORMATS = ("text", "lines")
DOCUMENT_FORMATS = ("html", "markdown", "subtitles", "docx", "pdf")
TABLE_FORMATS = ("jsonl", "json", "csv", "tsv", "xlsx", "ods", "parquet")
RECORD_FORMATS = (*TABLE_FORMATS, "documents", "numbered")
VERTICAL_FORMATS = ("vertical", "prevertical")
INPUT_FORMATS = (
    *("conllu", "conllx", "brackets", "pml", *RAW_FORMATS, "tokens"),
    *(*DOCUMENT_FORMATS, *RECORD_FORMATS, *VERTICAL_FORMATS),
)
_NAMED_FORMATS = (*RAW_FORMATS, "tokens", *DOCUMENT_FORMATS, *RECORD_FORMATS)  # the others say what their documents are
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
    """Read a sentence a line, with spaces or tabs between its words."""
    sentences = {number: words for number, words in _split_lines(chunk) if words}
    return batch_of_words(list(sentences.values()), chunk.source, list(sentences))


def head_choice(method: FilePath | None = None, transparent: bool = False) -> "HeadChoice":
    from lexparse.io.formats.penn import HeadChoice
    from lexparse.io.heads.productions import HeadRules

    return HeadChoice(HeadRules(method) if method else None, transparent)


def _no_tokenizer(chunk: Chunk, by_lines: bool) -> Batch:
    raise LexparseError(f"{chunk.source}: raw text needs a model's tokenizer; parse it first")


class Job(NamedTuple):
    """A chunk with all that is needed to read it. Calling it gives the batch, on any thread."""

    format: str
    chunk: Chunk
    heads: "HeadChoice | None" = None  # without it, brackets get no dependencies
    tokenize: Tokenize | None = None
    path: FilePath = ""
    reader: Reader | None = None  # this and the rest as in a Part
    rejects: Sequence[Reject] = ()
    open_document: bytes = b""
    name: str | None = None  # of its file, where the output shows that
    continues: bool = False  # an earlier chunk of the file had text

    def __call__(self) -> Batch:
        return self._read()[0]

    def framed(self) -> tuple[Batch, Frame]:
        """Read the batch for output: with an id for each sentence, and with what stands around it."""
        if self.name and (of_file := getattr(self.reader, "of_file", None)):  # records are documents themselves
            return self._replace(reader=of_file(self.name))._read()
        batch, frame = self._read()
        if self.format in ("tokens", "brackets"):
            batch = identified(batch, self.chunk, self.format == "brackets")
        if self.name and self.format not in RECORD_FORMATS:
            return in_document(batch, self.name, self.continues)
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
    name = input_format or format_of(blocks, may_be_text)
    if path.text_field and name not in TABLE_FORMATS and not path.name:
        warnings.warn(f"{source_name(path)}: --text-field has no effect on the format {name}", stacklevel=1)
    # A line that is answered at once cannot wait for the rest of its paragraph.
    return "documents" if name == "text" and path.is_immediate else name


def _sentence_chunks(blocks: Blocks, name: str, size: int) -> Iterator[Chunk]:
    """Cut a file of sentences into chunks that can be parsed apart. A PML file stays whole."""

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
    if name in DOCUMENT_FORMATS:
        from lexparse.io.formats.corpora.extracted import document_parts

        return document_parts(blocks, name)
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
    """Cut one file into jobs. Its format is detected unless it is named."""
    with Blocks(path, size) as blocks:
        kind, continues = _format_of(blocks, input_format, tokenize is not None), False
        name = blocks.path.name if kind in _NAMED_FORMATS else None
        for part in _parts(blocks, kind, number, size, tokenize is None or heads is not None):
            chunk = part.chunk._replace(file_number=number)
            yield Job(
                kind, chunk, heads, tokenize, path, part.reader, part.rejects, part.open_document, name, continues
            )
            continues = continues or not chunk.text.isspace()
    if not continues and kind not in RECORD_FORMATS and name and not name.endswith("/_SUCCESS"):
        warnings.warn(f"{source_name(path)}: the file has no prose, and makes no document", stacklevel=1)


def named_files(files: Sequence[Source], paths: Paths) -> list[Source]:
    """Name all files if one of the `paths` that they came from is a document such as a PDF; see `with_names`."""
    return with_names(files, any(extension_of(path) in DOCUMENT_EXTENSIONS for path in path_list(paths)))


def batch_jobs(
    paths: Paths,
    input_format: str | None = None,
    heads: "HeadChoice | None" = None,
    copies: int = 1,
    tokenize: Tokenize | None = None,
) -> Iterator[Job]:
    """Cut files, folders and archives into jobs. Chunks are smaller for a caller that makes `copies` of each sentence.

    With `tokenize`, an unreadable file of a folder gives a job that fails, so that it can be skipped like a record.
    """
    if input_format is not None:
        check_choice("input format", input_format, INPUT_FORMATS)
    paths = path_list(paths)
    for number, path in enumerate(named_files(files_in(paths, trees=heads is not None), paths), 1):
        try:
            yield from file_jobs(path, number, input_format, CHUNK_BYTES // copies, heads, tokenize)
        except (LexparseError, OSError) as error:
            if not (path.name and tokenize) or isinstance(error, OptionError | MissingExtra):
                raise
            cause = failure_of(path, error) if isinstance(error, OSError) else str(error)
            yield Job("unreadable", Chunk(b"", source_name(path), 1), rejects=[Reject(cause, b"")])


def read_annotated(paths: Paths, input_format: str | None = None, heads: "HeadChoice | None" = None) -> Iterator[Batch]:
    return (job() for job in batch_jobs(paths, input_format, heads or head_choice()))


class Line(NamedTuple):
    place: str  # file and line
    words: list[str]


def read_word_lists(paths: Paths, input_format: str | None, tokenize: Tokenize | None = None) -> Iterator[Line]:
    """Read the words of each sentence, by default one a line. A blank line has no words, so that answers line up."""
    for job in batch_jobs(paths, input_format or "tokens", tokenize=tokenize):
        if job.format == "tokens":
            yield from (Line(f"{job.chunk.source}:{number}", words) for number, words in _split_lines(job.chunk))
            continue
        batch = job()
        words = batch.column(Column.FORM)
        for start, end in pairwise(batch.offsets.tolist()):
            yield Line(f"{batch.source}:{batch.lines[start]}", words[start:end])
