"""An Arrow table with a row for each word, and Parquet files of it."""

import re
from itertools import pairwise
from typing import IO, Any

import numpy as np

from lexparse.errors import LexparseError
from lexparse.io.formats.conll import batch_of_conll, head_probabilities_of
from lexparse.io.formats.corpora.fields import encoded, plain_text
from lexparse.io.formats.frames import Documents, Frame
from lexparse.io.formats.writers.base import BatchWriter, owners_of_words
from lexparse.io.formats.writers.cells import TOKEN_COLUMNS, WORD_COLUMNS, DocumentColumns
from lexparse.io.formats.writers.words import Words
from lexparse.trees.batch import Batch, Column
from lexparse.util.extras import import_extra

_SENTENCE_ID = re.compile(rb"^#[ \t]*sent_id[ \t]*=[ \t]*(.*\S)", re.MULTILINE)
_MOST_DIGITS = 18
_GROUP_BYTES = 1 << 24  # in memory, for one row group


def word_table(batch: Batch, first_sentence: int = 1) -> Any:
    arrow = import_extra("pyarrow", "tables")

    def strings(column: Column) -> Any:
        ids, values = batch.interned(column)
        is_missing = batch.is_empty(column) & ~(batch.is_empty(Column.FORM) & (column <= Column.LEMMA))
        return arrow.array(values, arrow.string()).take(arrow.array(ids, mask=is_missing))

    sentences = np.repeat(np.arange(batch.sentence_count), np.diff(batch.offsets))
    found = (_SENTENCE_ID.search(batch.text, *bounds) for bounds in pairwise(batch.bounds.tolist()))
    head_ids, heads = batch.interned(Column.HEAD)
    numbers = [int(head) if re.fullmatch("[0-9]{1,9}", head) else None for head in heads]
    return arrow.table(
        {
            "sentence": sentences + first_sentence,
            "sent_id": arrow.array([name and name[1].decode() for name in found], arrow.string()).take(sentences),
            "position": (np.arange(batch.word_count) + 1 - batch.offsets[sentences]).astype(np.int32),
            "word": strings(Column.FORM),
            **{column.name.lower(): strings(column) for column in map(Column, range(Column.LEMMA, Column.HEAD))},
            "head": arrow.array(numbers, arrow.int32()).take(head_ids),
            "label": strings(Column.DEPREL),
            "head_probability": arrow.array(head_probabilities_of(batch), from_pandas=True),
            "misc": strings(Column.MISC),
            **_token_columns(arrow, batch),
        }
    )


def _token_columns(arrow: Any, batch: Batch) -> dict[str, Any]:
    """Make the columns `start` and `end`, the offsets of each word's token, and `token`, a multiword token's form."""
    words, text = Words(batch), np.frombuffer(batch.text, np.uint8)

    def numbers(spans: np.ndarray) -> Any:
        sizes, values = spans[:, 1] - spans[:, 0], np.zeros(len(spans), np.int64)
        is_number = (sizes > 0) & (sizes <= _MOST_DIGITS)
        for place in range(sizes[is_number].max(initial=0)):
            digits, has_digit = text.take(spans[:, 0] + place, mode="clip") - np.uint8(ord("0")), place < sizes
            is_number &= ~has_digit | (digits < 10)
            values = np.where(has_digit, 10 * values + digits, values)
        return arrow.array(values, mask=~is_number)

    forms = np.full(batch.word_count, None, object)
    for word in np.flatnonzero(words.tokens[:, 0] >= 0).tolist():
        forms[word] = batch.text[slice(*words.tokens[word])].decode()
    return dict(zip(TOKEN_COLUMNS, (*map(numbers, words.offsets()), arrow.array(forms, arrow.string())), strict=True))


class WordTables:
    """Makes tables that have the same columns, with those of the first one's documents."""

    def __init__(self, first: Documents | None) -> None:
        self._arrow, self._columns = (
            import_extra("pyarrow", "tables"),
            DocumentColumns(first, (*WORD_COLUMNS, *TOKEN_COLUMNS)),
        )
        known = [first.types.get(name) for name in self._columns.fields] if first else []
        self._types = [None, *known, None]

    def table(self, batch: Batch, documents: Documents, first_sentence: int) -> Any:
        table, rows = word_table(batch, first_sentence), self._columns.values(documents)
        owners = owners_of_words(batch, documents)
        for place, name in enumerate(self._columns.names):
            values = self._array(name, [row[place] for row in rows], self._types[place])
            table = table.append_column(encoded(name).decode(), values.take(owners))
        return table

    def _array(self, name: str, values: list[Any], kind: Any) -> Any:
        """Make a field's column. It is of strings, unless it came from Parquet with a type that holds for all."""
        arrow = self._arrow
        if kind is None:
            return arrow.array([None if one is None else encoded(plain_text(one)) for one in values], arrow.string())
        try:
            return arrow.array(values, kind.value_type if arrow.types.is_dictionary(kind) else kind)
        except (arrow.ArrowException, ValueError, TypeError, OverflowError) as error:
            raise LexparseError(f"the column {name!r} is {kind} in the first file, but not in all: {error}") from None


class ParquetWriter(BatchWriter):
    def __init__(self, stream: IO[bytes], first_sentence: int) -> None:
        super().__init__(stream, first_sentence)
        self._parquet = import_extra("pyarrow.parquet", "tables")
        self._tables: WordTables | None = None
        self._file: Any = None
        self._pending: list[Any] = []
        self._size = 0

    def _write(self, batch: Batch, documents: Documents, frame: Frame) -> None:
        if batch.word_count:
            self._tables = self._tables or WordTables(documents)
            self._pending.append(self._tables.table(batch, documents, self._next_sentence))
            self._size += self._pending[-1].nbytes
            if self._size >= _GROUP_BYTES:
                self._flush()

    def _flush(self) -> None:
        table = import_extra("pyarrow", "tables").concat_tables(self._pending or [word_table(batch_of_conll(b"", ""))])
        self._pending, self._size = [], 0
        self._file = self._file or self._parquet.ParquetWriter(self._stream, table.schema)
        self._file.write_table(table)

    def close(self) -> None:
        if self._pending or not self._file:
            self._flush()
        self._file.close()
