"""Writing JSON Lines: each document's record, with its `sentences`. A sentence outside any has a line to itself."""

from functools import lru_cache
from typing import IO

import numpy as np

from lexparse.io.formats.corpora.fields import encoded, free_name, json_text, usual_id_field
from lexparse.io.formats.frames import Documents, Frame
from lexparse.io.formats.writers._rows import Kind, render_rows
from lexparse.io.formats.writers.base import BatchWriter
from lexparse.io.formats.writers.words import Words, spans_of
from lexparse.trees.batch import Batch, Column

_STRINGS = {"word": Column.FORM, **{column.name.lower(): column for column in map(Column, range(2, Column.HEAD))}}
_COMMA = b", "


def sentence_objects(batch: Batch, before: bytes = b"", after: bytes = _COMMA) -> tuple[bytes, list[int]]:
    """Write a JSON object for each sentence, between `before` and `after`. Also returns where each starts."""
    words, text = Words(batch), batch.text
    starts, ends = words.offsets()
    members = [
        *((name, words.column(column), Kind.JSON_STRING) for name, column in _STRINGS.items()),
        ("head", words.column(Column.HEAD), Kind.JSON_NUMBER),
        ("label", words.column(Column.DEPREL), Kind.JSON_STRING),
        ("head_probability", words.head_probabilities(), Kind.EXTRA_NUMBER),
        ("start", starts, Kind.EXTRA_NUMBER),
        ("end", ends, Kind.EXTRA_NUMBER),
        ("token", words.tokens, Kind.EXTRA_STRING),
        ("misc", words.column(Column.MISC), Kind.EXTRA_STRING),
    ]
    columns = [(b'{"position": ', text, words.column(Column.ID), Kind.JSON_NUMBER)]
    columns += [(f', "{name}": '.encode(), text, spans, kind) for name, spans, kind in members]
    objects, bounds = render_rows(columns, batch.word_count, b"}" + _COMMA)
    columns = [
        (before + b'{"sent_id": ', text, words.comment("sent_id"), Kind.JSON_STRING),
        (b', "text": ', text, words.comment("text"), Kind.JSON_STRING),
        (b', "page": ', text, words.comment("page"), Kind.EXTRA_NUMBER),
        (b', "time": ', text, words.comment("time"), Kind.EXTRA_STRING),
        (b', "words": [', objects, spans_of(bounds[batch.offsets]) - np.array([0, len(_COMMA)], np.int32), Kind.RAW),
    ]
    objects, bounds = render_rows(columns, batch.sentence_count, b"]}" + after)
    return objects, bounds.tolist()


def record_members(documents: Documents, index: int, own: tuple[str, ...], has_text: bool = True) -> str:
    """Write a document's fields as members of an object, each followed by a comma. The `own` names are taken."""
    record = documents.records[index]
    if not has_text:
        record = {name: value for name, value in record.items() if name != documents.text_field}
    has_id, starts = _member_starts(tuple(record), documents.id_field, own)
    members = [f"{start}{json_text(value)}, " for start, value in zip(starts, record.values(), strict=True)]
    return "".join(members if has_id else [f'"id": {json_text(str(documents.ids[index]))}, ', *members])


@lru_cache(maxsize=256)
def _member_starts(names: tuple[str, ...], id_field: str | None, own: tuple[str, ...]) -> tuple[bool, list[str]]:
    """Tell whether a reader would find an id among these fields, and write their names. Most records share them."""
    has_id = "id" in names or (id_field is not None and id_field in names and usual_id_field([id_field]) is not None)
    return has_id, [json_text(free_name(name, {*own, *names}) if name in own else name) + ": " for name in names]


class JsonLinesWriter(BatchWriter):
    def __init__(self, stream: IO[bytes], first_sentence: int) -> None:
        super().__init__(stream, first_sentence)
        self._is_open = self._has_sentences = False  # of the last record, which may go on in the next batch

    def _write(self, batch: Batch, documents: Documents, frame: Frame) -> None:
        if list(documents.ids) == [None]:  # plain text, which needs no step for each sentence
            self._stream.write(self._ending())
            self._stream.write(sentence_objects(batch, b'{"sentences": [', b"]}\n")[0])
            return
        objects, bounds = sentence_objects(batch)

        def listed(first: int, end: int) -> bytes:
            return objects[bounds[first] : bounds[end] - len(_COMMA)] if first < end else b""

        parts = []
        for index, first, end in documents.spans():
            if not (index == 0 and documents.continues and self._is_open and documents.ids[0] is not None):
                parts.append(self._ending())
                if documents.ids[index] is None:
                    parts += [b'{"sentences": [%b]}\n' % listed(one, one + 1) for one in range(first, end)]
                    continue
                parts.append(b'{%b"sentences": [' % encoded(record_members(documents, index, ("sentences",))))
            parts += [_COMMA * (self._has_sentences and first < end), listed(first, end)]
            self._is_open, self._has_sentences = True, self._has_sentences or first < end
        self._stream.write(b"".join(parts) + (b"" if documents.may_go_on else self._ending()))

    def _ending(self) -> bytes:
        was_open, self._is_open, self._has_sentences = self._is_open, False, False
        return b"]}\n" * was_open

    def close(self) -> None:
        self._stream.write(self._ending())
