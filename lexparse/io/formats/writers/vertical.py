"""Writing the vertical format. A vertical input keeps its own tags and columns; any other gets <doc>, <p> and <s>."""

import re
from typing import IO

import numpy as np

from lexparse.io.formats.corpora.fields import encoded, free_name, plain_text
from lexparse.io.formats.frames import Documents, Frame
from lexparse.io.formats.writers._rows import Kind, render_rows
from lexparse.io.formats.writers.base import BatchWriter
from lexparse.io.formats.writers.words import Words, packed
from lexparse.trees.batch import Batch, Column

_PREDICTED = (Column.LEMMA, Column.UPOS, Column.XPOS, Column.FEATS, Column.ID, Column.HEAD, Column.DEPREL)
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
_NEEDS_ESCAPE = re.compile('[&<>"\x00-\x1f\x85\u2028\u2029]')
_GLUE = b"<g/>\n"


def _value(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda found: _ENTITIES.get(found[0]) or f"&#{ord(found[0])};", text)


def _document_tag(documents: Documents, index: int) -> bytes:
    attributes = {"id": documents.ids[index]}
    for name, value in documents.fields(index).items():
        name = re.sub(r"[^\w.-]", "_", name)
        attributes[free_name(name if re.match("[A-Za-z_]", name) else f"_{name}", attributes)] = value
    members = "".join(f' {name}="{_value(plain_text(value))}"' for name, value in attributes.items())
    return encoded(f"<doc{members}>\n")


class VerticalWriter(BatchWriter):
    def __init__(self, stream: IO[bytes], first_sentence: int) -> None:
        super().__init__(stream, first_sentence)
        self._in_document = self._in_paragraph = False

    def _write(self, batch: Batch, documents: Documents, frame: Frame) -> None:
        words, structure = Words(batch), frame.structure
        if structure:
            tags = list(map(encoded, structure.tags))
            tags[0] = self._ending() + tags[0]
        else:
            tags = self._tags(batch, words, documents)
        if structure and structure.tokens is not None:
            forms = (b"", *packed(list(map(encoded, structure.tokens))), Kind.RAW)
        else:
            forms = (b"", batch.text, batch.spans(Column.FORM), Kind.XML)
            for word in np.flatnonzero(words.are_glued()).tolist():
                tags[word + 1] += _GLUE * (_GLUE not in tags[word + 1])
        columns = [(b"", *packed(tags[:-1]), Kind.RAW), forms]
        columns += [(b"\t", batch.text, batch.spans(column), Kind.XML) for column in _PREDICTED]
        if ((probabilities := words.head_probabilities()) >= 0).any():
            columns.append((b"\t", batch.text, probabilities, Kind.XML))
        self._stream.write(render_rows(columns, batch.word_count, b"\n")[0] + tags[-1])

    def _tags(self, batch: Batch, words: Words, documents: Documents) -> list[bytes]:
        """Write the lines of tags that stand before each word, and after the last."""
        tags, offsets, bounds = [b""] * (batch.word_count + 1), batch.offsets.tolist(), batch.bounds.tolist()
        names, starts = words.comment("sent_id").tolist(), batch.cells[batch.offsets[:-1], Column.ID].tolist()
        pages = words.comment("page").tolist()
        for index, first, end in documents.spans():
            has_id = documents.ids[index] is not None
            if index or has_id != self._in_document or (has_id and not documents.continues):
                tags[offsets[first]] += self._ending() + (_document_tag(documents, index) if has_id else b"")
                self._in_document = has_id
            for sentence in range(first, end):
                if batch.text.find(b"# newpar", bounds[sentence], starts[sentence]) >= 0:
                    tags[offsets[sentence]] += b"</p>\n" * self._in_paragraph + b"<p>\n"
                    self._in_paragraph = True
                name = batch.text[names[sentence][0] : names[sentence][1]].decode()
                page = batch.text[pages[sentence][0] : pages[sentence][1]].decode()
                members = f' id="{_value(name)}"' * bool(name) + (f' page="{_value(page)}"' if page else "")
                tags[offsets[sentence]] += f"<s{members}>\n".encode()
                tags[offsets[sentence + 1]] = b"</s>\n"
        if self._in_document and not documents.may_go_on:
            tags[-1] += self._ending()
        return tags

    def _ending(self) -> bytes:
        ending = b"</p>\n" * self._in_paragraph + b"</doc>\n" * self._in_document
        self._in_document = self._in_paragraph = False
        return ending

    def close(self) -> None:
        self._stream.write(self._ending())
