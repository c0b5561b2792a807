"""Writing CSV and TSV: a row for each word."""

from typing import IO

import numpy as np

from lexparse.io.formats.corpora.fields import encoded
from lexparse.io.formats.frames import Documents, Frame
from lexparse.io.formats.writers._rows import Kind, render_rows
from lexparse.io.formats.writers.base import BatchWriter, owners_of_words
from lexparse.io.formats.writers.cells import TOKEN_COLUMNS, WORD_COLUMNS, DocumentColumns, csv_cell
from lexparse.io.formats.writers.words import Words, packed
from lexparse.trees.batch import Batch, Column


class CsvWriter(BatchWriter):
    _DELIMITER, _KIND = ",", Kind.CSV

    def __init__(self, stream: IO[bytes], first_sentence: int) -> None:
        super().__init__(stream, first_sentence)
        self._columns: DocumentColumns | None = None

    def _begun(self, documents: Documents | None) -> DocumentColumns:
        if self._columns is None:
            own = (*WORD_COLUMNS, *TOKEN_COLUMNS)
            self._columns = DocumentColumns(documents, own)
            names = (csv_cell(name, self._DELIMITER) for name in (*own, *self._columns.names))
            self._stream.write(encoded(self._DELIMITER.join(names) + "\n"))
        return self._columns

    def _write(self, batch: Batch, documents: Documents, frame: Frame) -> None:
        if not batch.word_count:
            return
        words, first = Words(batch), self._next_sentence
        numbers, number_spans = packed([b"%d" % number for number in range(first, first + batch.sentence_count)])
        ends, end_spans = packed(list(map(encoded, self._begun(documents).cells(documents, self._DELIMITER, True))))
        cells: list[np.ndarray] = [
            words.comment("sent_id")[words.sentences],
            *(words.column(Column(column)) for column in range(Column.DEPS)),
            *(words.head_probabilities(), words.column(Column.MISC), *words.offsets(), words.tokens),
        ]
        columns = [
            (b"", numbers, number_spans[words.sentences], Kind.RAW),
            *((self._DELIMITER.encode(), batch.text, spans, self._KIND) for spans in cells),
            (b"", ends, end_spans[owners_of_words(batch, documents)], Kind.RAW),
        ]
        self._stream.write(render_rows(columns, batch.word_count, b"\n")[0])

    def close(self) -> None:
        self._begun(None)


class TsvWriter(CsvWriter):
    _DELIMITER, _KIND = "\t", Kind.TSV
