"""Reading back the JSON Lines and the word tables that lexparse writes, by way of CoNLL-U."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from lexparse.errors import error_at
from lexparse.io.formats.conll import read_conll
from lexparse.io.formats.corpora.comments import document_comments
from lexparse.io.formats.corpora.fields import encoded, plain_text, usual_id_field
from lexparse.io.formats.corpora.records import Broken, Row
from lexparse.io.formats.frames import Frame, Part, Tokenize
from lexparse.io.formats.writers.cells import DOCUMENT_ID, TOKEN_COLUMNS, WORD_COLUMNS, unguarded
from lexparse.io.streams.chunks import CHUNK_BYTES, Chunk
from lexparse.trees.batch import EMPTY, Batch

_CONLL_COLUMNS = ("word", "lemma", "upos", "xpos", "feats", "head", "label")
_NOT_IN_A_CELL = re.compile("[\t\r\n\0]")


class _Sentence(NamedTuple):
    document: bytes  # the comments of its document
    begins_document: bool
    comments: dict[str, Any]
    words: list[tuple[int, dict[str, Any]]]  # each with its line


class _Rebuilt(NamedTuple):
    lines: list[int]  # of each word, in the file
    open_document: bytes

    def read(self, chunk: Chunk, tokenize: Tokenize) -> tuple[Batch, Frame]:
        return replace(read_conll(chunk), lines=np.array(self.lines, np.int32)), Frame(None, self.open_document)


def is_word_table(names: Collection[str]) -> bool:
    return all(name in names for name in ("sentence", "position", *_CONLL_COLUMNS))


def has_parses(records: Iterable[dict[str, Any]]) -> bool:
    lists = [record.get("sentences") for record in records]
    return bool(lists) and all(
        isinstance(one, list) and all(isinstance(sentence, dict) and "words" in sentence for sentence in one)
        for one in lists
    )


def _whole(rows: Iterable[Row | Broken], source: str) -> Iterator[tuple[int, dict[str, Any]]]:
    for row in rows:
        if isinstance(row, Broken):
            raise error_at(source, row.line, row.cause)
        yield row[0], row[1]


def json_sentences(rows: Iterable[Row | Broken], source: str, id_field: str | None) -> Iterator[_Sentence]:
    for line, record in _whole(rows, source):
        if not has_parses([record]):
            raise error_at(source, line, "expected a list of sentences with their words, as in the first records")
        field = id_field or usual_id_field(record)
        apart = "sentences", "text", field
        document = document_comments(plain_text(record.get(field)), record, apart) if field else b""
        for place, sentence in enumerate(record["sentences"]):
            words = sentence["words"]
            if not (words and isinstance(words, list) and all(isinstance(word, dict) for word in words)):
                raise error_at(source, line, "expected a list of words, each an object")
            comments = {name: sentence.get(name) for name in ("sent_id", "text")}
            yield _Sentence(document, place == 0, comments, [(line, word) for word in words])


def table_sentences(rows: Iterable[Row | Broken], source: str, is_guarded: bool) -> Iterator[_Sentence]:
    own, previous = (*WORD_COLUMNS, *TOKEN_COLUMNS, DOCUMENT_ID), b""
    for _, group in groupby(_whole(rows, source), lambda row: (row[1].get("sentence"), row[1].get("sent_id"))):
        words = list(group)
        if is_guarded:
            words = [(line, {name: unguarded(cell) or None for name, cell in row.items()}) for line, row in words]
        first = words[0][1]
        identifier = plain_text(first.get(DOCUMENT_ID))
        document = document_comments(identifier, first, own) if identifier else b""
        yield _Sentence(document, document != previous, {"sent_id": first.get("sent_id")}, words)
        previous = document


def _multiword_lines(words: list[dict[str, Any]]) -> dict[int, str]:
    """Make the CoNLL-U lines of multiword tokens, by their first word, from each word's `token` and offsets."""
    lines, place = {}, 0
    for (form, start, end), group in groupby(
        [plain_text(word.get(name)) for name in ("token", "start", "end")] for word in words
    ):
        first, place = place, place + len(list(group))
        if form and place - first > 1:
            is_glued = end and place < len(words) and plain_text(words[place].get("start")) == end
            misc = "SpaceAfter=No|" * bool(is_glued) + f"TokenRange={start}:{end}" if start else EMPTY
            cells = [f"{first + 1}-{place}", form, *[EMPTY] * 7, misc]
            lines[first] = "\t".join(_NOT_IN_A_CELL.sub(" ", cell) for cell in cells) + "\n"
    return lines


def _conllu(sentence: _Sentence, source: str) -> bytes:
    comments = {name: _NOT_IN_A_CELL.sub(" ", plain_text(value)) for name, value in sentence.comments.items()}
    lines = [f"# {name} = {value}\n" for name, value in comments.items() if value]
    multiwords = _multiword_lines([word for _, word in sentence.words])
    for place, (line, word) in enumerate(sentence.words):
        if plain_text(word.get("position")) != str(place + 1):
            raise error_at(source, line, f"expected word {place + 1}, found {plain_text(word.get('position'))[:20]!r}")
        cells = [plain_text(word.get(name)) or EMPTY for name in (*_CONLL_COLUMNS, "misc")]
        if _NOT_IN_A_CELL.search("".join(cells)):
            raise error_at(source, line, "a word's value holds a tab, a line break or NUL")
        lines += [multiwords.get(place, ""), f"{place + 1}\t", "\t".join([*cells[:-1], EMPTY, cells[-1]]), "\n"]
    return sentence.document * sentence.begins_document + encoded("".join(lines)) + b"\n"


def parsed_parts(sentences: Iterable[_Sentence], source: str) -> Iterator[Part]:
    text, lines, open_document = bytearray(), list[int](), b""
    for sentence in sentences:
        if not text:
            open_document = sentence.document
        text += _conllu(sentence, source)
        lines += [line for line, _ in sentence.words]
        if len(text) >= CHUNK_BYTES:
            yield Part(Chunk(bytes(text), source, lines[0]), _Rebuilt(lines, open_document))
            text, lines = bytearray(), []
    if text:
        yield Part(Chunk(bytes(text), source, lines[0]), _Rebuilt(lines, open_document))
