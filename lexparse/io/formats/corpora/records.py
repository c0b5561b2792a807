"""From records to batches. Short texts are joined by blank lines and tokenized together, and a long one is cut."""

import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lexparse.errors import error_at
from lexparse.io.formats.conll import batch_of_conll
from lexparse.io.formats.corpora._documents import separate
from lexparse.io.formats.corpora.comments import document_comments
from lexparse.io.formats.corpora.fields import encoded, free_name, is_missing, json_text, plain_text
from lexparse.io.formats.frames import Documents, Frame, Part, Reject, Tokenize
from lexparse.io.formats.text import LONGEST_STRETCH, text_chunks
from lexparse.io.streams.chunks import HALVES, Chunk, without_halves
from lexparse.trees.batch import Batch, Strings, offsets_of

_MOST_RECORDS = 4096  # in a batch
_MOST_WEIGHT = 1 << 20  # characters of a batch's records, with all their fields
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")

# A record's line, its fields, and the text that it was read from, if there is one.
Row = tuple[int, dict[str, Any], str]


class Broken(NamedTuple):
    """What a reader yields in place of a row that it cannot read."""

    line: int
    cause: str
    text: str


class Table(NamedTuple):
    """A file of records, as any of their readers gives it."""

    source: str
    rows: Iterable[Row | Broken]
    text_field: str
    id_field: str | None = None
    header: str = ""  # as it was typed
    types: Mapping[str, Any] = {}


def byte_fault(text: str) -> str | None:
    """Describe the first byte that is not text, in a string that was decoded with `surrogateescape`."""
    if not (found := _NOT_TEXT.search(text)):
        return None
    return "a NUL byte: this is not text" if found[0] == "\0" else f"byte 0x{ord(found[0]) & 0xFF:02x} is not UTF-8"


def lenient_text(chunk: Chunk) -> tuple[str, bool]:
    """Decode a chunk with its bad bytes escaped, so that they cost only their records. Also tell if it has any."""
    try:
        return chunk.text.decode(), b"\0" in chunk.text
    except UnicodeDecodeError:
        return chunk.text.decode(errors="surrogateescape"), True


def default_id(file_number: int, number: int) -> str:
    """Make the id of a document that has none: its number, after that of its file unless that is the first."""
    return str(number) if file_number == 1 else f"{file_number}-{number}"


class Texts(NamedTuple):
    """The reader of a chunk that holds the texts of `documents`, or a stretch of one."""

    documents: Documents
    numbers: Sequence[int]  # of each among its file's records
    lines: Sequence[int]
    starts: Sequence[int]  # in the chunk, in characters

    def of_file(self, name: str) -> "Texts":
        """Add the field `file` to each record."""
        records = [{**record, free_name("file", record): name} for record in self.documents.records]
        return self._replace(documents=self.documents._replace(records=records))

    def _kept_apart(self, chunk: Chunk) -> Chunk:
        """Put a paragraph separator after each text but the last, so that the layout stage never joins two."""
        if len(self.starts) < 2:
            return chunk
        text = chunk.decoded()
        texts = [text[start : end - 2] for start, end in pairwise(self.starts)]
        return chunk._replace(text="\u2029\n\n".join([*texts, text[self.starts[-1] :]]).encode())

    def read(self, chunk: Chunk, tokenize: Tokenize) -> tuple[Batch, Frame]:
        documents, joined = self.documents, tokenize(self._kept_apart(chunk), False)
        if not joined.word_count:
            return joined, Frame(documents._replace(firsts=[0] * (len(documents.ids) + 1)))
        apart = documents.text_field, documents.id_field
        pairs = zip(documents.ids, documents.records, strict=True)
        comments = [b""] if documents.continues else [document_comments(one or "", two, apart) for one, two in pairs]
        conllu, owners = separate(
            joined.text,
            joined.bounds,
            np.array(self.starts, np.int64) + np.arange(len(self.starts)),  # with the separators
            np.array(self.numbers, np.int64),
            Strings(b"".join(comments), offsets_of(list(map(len, comments)))),
        )
        lines = np.repeat(np.array(self.lines, np.int32)[owners], np.diff(joined.offsets))
        firsts = np.searchsorted(owners, np.arange(len(comments) + 1)).tolist()
        return replace(batch_of_conll(conllu, chunk.source), lines=lines), Frame(documents._replace(firsts=firsts))


class _Group:
    """The records that will make one batch."""

    def __init__(self, table: Table, file_number: int) -> None:
        self._table, self._file_number = table, file_number
        self.entries: list[tuple[str, dict[str, Any], int, int, bytes, int]] = []
        self.rejects: list[Reject] = []
        self.size = self.weight = 0

    def reject(self, line: int, cause: str, text: str) -> None:
        table = self._table
        typed = [part.encode(errors="surrogateescape") for part in (text.rstrip("\n") + "\n", table.header)]
        self.rejects.append(Reject(str(error_at(table.source, line, cause)), *typed))

    def _documents(self, ids: Sequence[str], records: Sequence[dict[str, Any]]) -> Documents:
        table = self._table
        return Documents(ids, records, (), table.text_field, table.id_field, types=table.types)

    def flush(self) -> Iterator[Part]:
        if self.entries or self.rejects:
            ids, records, numbers, lines, texts, lengths = zip(*self.entries, strict=True) if self.entries else [()] * 6
            starts = offsets_of(np.array(lengths, np.int32) + 2)[:-1].tolist()
            text = b"\n\n".join(texts) + b"\n"
            chunk = Chunk(text, self._table.source, lines[0] if lines else 1, 0, self._file_number)
            yield Part(chunk, Texts(self._documents(ids, records), numbers, lines, starts), self.rejects)
        self.entries, self.rejects, self.size, self.weight = [], [], 0, 0

    def stretches(self, identifier: str, record: dict[str, Any], number: int, line: int, text: bytes) -> Iterator[Part]:
        """Split one record's long text into chunks, each marked as part of the same document."""
        chunks = [chunk for chunk in text_chunks(text, self._table.source) if not chunk.text.decode().isspace()]
        documents = self._documents([identifier], [record])
        for place, chunk in enumerate(chunks):
            own = documents._replace(continues=place > 0, may_go_on=place + 1 < len(chunks))
            yield Part(
                chunk._replace(first_line=line, file_number=self._file_number), Texts(own, [number], [line], [0])
            )


def field_value(record: dict[str, Any], path: str) -> Any:
    """Look a field up, where `a.b` is also the field `b` within `a`. Raise KeyError if there is none."""
    if path in record:
        return record[path]
    outer, _, rest = path.partition(".")
    if not isinstance(record.get(outer), dict):
        raise KeyError(path)
    return field_value(record[outer], rest)


def _odd_text(record: dict[str, Any], field: str) -> str:
    """Find the text of a record that has no plain string for it. Raise a ValueError that says why there is none."""
    try:
        value = field_value(record, field)
    except KeyError:
        raise ValueError(f"the record has no field {field!r}") from None
    if is_missing(value):
        return ""
    if isinstance(value, bytes):
        return value.decode()
    if not isinstance(value, str):
        raise ValueError(f"the field {field!r} is not text, but {json_text(value)[:30]}")
    return value


def _odd_id(record: dict[str, Any], field: str) -> str | None:
    try:
        value = field_value(record, field)
    except KeyError:
        return None
    return None if is_missing(value) else plain_text(value)


def record_parts(
    table: Table, file_number: int = 1, size: int = LONGEST_STRETCH, is_quiet: bool = False
) -> Iterator[Part]:
    """Group a table's records into parts of about `size` bytes of text. Each record is a document.

    A record without text is kept too, and unless `is_quiet` those are counted in a warning.
    """
    group = _Group(table, file_number)
    text_field, id_field = table.text_field, table.id_field
    empty_count = first_empty = halved_count = first_halved = 0
    for number, row in enumerate(table.rows, 1):
        try:
            if isinstance(row, Broken):
                line, _, typed = row
                raise ValueError(row.cause)
            line, record, typed = row
            if type(text := record.get(text_field)) is not str:
                text = _odd_text(record, text_field)
            data, has_halves = _utf8(text)
            if has_halves:
                halved_count, first_halved = halved_count + 1, first_halved or line
        except ValueError as error:
            group.reject(line, str(error), typed or encoded(json_text(row[1])).decode())
        else:
            identifier = record.get(id_field) if id_field else None
            if id_field and type(identifier) is not str:
                identifier = _odd_id(record, id_field)
            # Among real ids, a bare number could be another record's.
            identifier = identifier or (f"{file_number}-{number}" if id_field else default_id(file_number, number))
            if not text or text.isspace():
                empty_count, first_empty, text, data = empty_count + 1, first_empty or line, "", b""
            if len(data) < LONGEST_STRETCH - 1:
                group.entries.append((identifier, record, number, line, data, len(text)))
            else:
                yield from group.flush()
                yield from group.stretches(identifier, record, number, line, data)
                continue
            group.size += len(data)
        group.weight += len(typed)
        if group.size >= size or group.weight >= _MOST_WEIGHT or number % _MOST_RECORDS == 0:
            yield from group.flush()
    yield from group.flush()
    if empty_count and not is_quiet:
        counted = "1 record has" if empty_count == 1 else f"{empty_count} records have"
        warnings.warn(f"{table.source}: {counted} an empty text, first on line {first_empty}", stacklevel=1)
    if halved_count:
        counted = "1 record has" if halved_count == 1 else f"{halved_count} records have"
        warnings.warn(f"{table.source}: {counted} {HALVES}, first on line {first_halved}", stacklevel=1)


def _utf8(text: str) -> tuple[bytes, bool]:
    if "\0" in text:
        raise ValueError("the text holds a NUL character")
    return without_halves(text)


def line_table(chunks: Iterable[Chunk], source: str, has_ids: bool = False) -> Table:
    """Read a document a line. A blank line is an empty one, so that a document's number is its line's.

    With `has_ids` a line is an id, a tab and the text, and blank lines are nothing.
    """

    def rows() -> Iterator[Row | Broken]:
        for chunk in chunks:
            text, is_damaged = lenient_text(chunk)
            for number, line in enumerate(text.split("\n")[:-1], chunk.first_line):
                if is_damaged and (cause := byte_fault(line)):
                    yield Broken(number, cause, line)
                elif not has_ids:
                    yield number, {"text": line}, line
                elif line.strip():
                    identifier, tab, rest = line.partition("\t")
                    cause = "expected an id, a tab and a text, as in the first lines; for prose, give --from text"
                    yield (number, {"id": identifier, "text": rest}, line) if tab else Broken(number, cause, line)

    return Table(source, rows(), "text", "id" if has_ids else None)
