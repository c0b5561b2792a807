"""An Arrow table with a row for each word, and Parquet files of it."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import IO, Any

import numpy as np

from lexparse.io.formats.conll import batch_of_conll, head_probabilities_of
from lexparse.trees.batch import Batch, Column
from lexparse.util.extras import import_extra

_SENTENCE_ID = re.compile(rb"^#[ \t]*sent_id[ \t]*=[ \t]*(.*\S)", re.MULTILINE)
_GROUP_BYTES = 1 << 23  # of CoNLL-U, for one row group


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
        }
    )


@contextmanager
def parquet_writer(stream: IO[bytes], first_sentence: int) -> Iterator[Callable[[bytes], None]]:
    parquet, pending = import_extra("pyarrow.parquet", "tables"), bytearray()

    def flush() -> None:
        nonlocal first_sentence
        batch = batch_of_conll(bytes(pending), "")
        writer.write_table(word_table(batch, first_sentence))
        first_sentence += batch.sentence_count
        pending.clear()

    def write(conllu: bytes) -> None:
        if len(pending) >= _GROUP_BYTES:
            flush()
        pending.extend(conllu)

    with parquet.ParquetWriter(stream, word_table(batch_of_conll(b"", "")).schema) as writer:
        yield write
        flush()
