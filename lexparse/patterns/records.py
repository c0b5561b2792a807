"""Matches as plain data: where each stands, and the words of its nodes."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from lexparse.io.formats.corpora.comments import _NEWDOC, _document, last_document
from lexparse.io.formats.frames import Frame
from lexparse.io.formats.writers.words import Words
from lexparse.patterns._columns import decoded, having
from lexparse.patterns.matching import Found
from lexparse.trees.batch import Batch, Column

_COLUMNS = {
    **{"position": Column.ID, "word": Column.FORM, "lemma": Column.LEMMA, "upos": Column.UPOS, "xpos": Column.XPOS},
    **{"feats": Column.FEATS, "head": Column.HEAD, "label": Column.DEPREL},
}
_WORD_FIELDS = (*_COLUMNS, "start", "end")
_NUMBERS = ("position", "head", "start", "end")
_IN_TABLES = ("word", "lemma", "upos", "label", "position", "start", "end")


def lines_of(batch: Batch, found: Found) -> list[int]:
    """The line of each match in its file: that of its first word, or else of its sentence's."""
    positions = found.positions
    first = positions.min(axis=1, where=positions > 0, initial=batch.word_count + 1)
    return batch.lines[batch.offsets[found.sentences] + np.where(first > batch.word_count, 0, first - 1)].tolist()


def _document_id(comments: bytes) -> str | None:
    """The id that the comments at the start of a document give."""
    return _document(_NEWDOC.match(comments.partition(b"\n")[0] + b"\n"))[0]


def document_ids(batch: Batch, frame: Frame, sentences: np.ndarray) -> list[str | None]:
    """The id of the document of each of these sentences."""
    if documents := frame.documents:
        return [documents.ids[owner] for owner in (np.searchsorted(documents.firsts, sentences, "right") - 1).tolist()]
    # Reading every document's comments would take as long as the search.
    starts, ends = batch.bounds[:-1], batch.cells[batch.offsets[:-1], Column.ID]
    firsts = np.flatnonzero(having(batch.text, starts, ends, b"newdoc"))
    passed, ids = np.searchsorted(firsts, sentences, "right").tolist(), {0: _document_id(frame.open_document)}
    for count in sorted(set(passed)):
        latest, comments = count, b""
        # A comment can have that word and begin no document.
        while latest not in ids:
            if comments := last_document(batch.text[starts[firsts[latest - 1]] : ends[firsts[latest - 1]]]):
                break
            latest -= 1
        ids[count] = _document_id(comments) if comments else ids[latest]
    return [ids[count] for count in passed]


class Records:
    """Makes the objects of `find --to jsonl` for matches in a batch that holds its trees."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch

    @cached_property
    def _spans(self) -> tuple[np.ndarray, np.ndarray]:
        """The spans in the batch's text of each word's fields, and of each sentence's id and text."""
        words = Words(self._batch)
        fields = np.stack([*map(words.column, _COLUMNS.values()), *words.offsets()], axis=1)
        return fields, np.stack([words.comment("sent_id"), words.comment("text")], axis=1)

    def _words(self, found: Found) -> Iterator[dict[str, Any] | None]:
        """Return the fields of the word at each node of each match, in turn."""
        batch, has_word = self._batch, found.positions > 0
        words = (batch.offsets[found.sentences, None] + found.positions - 1)[has_word]
        strings = iter(decoded(batch.text, self._spans[0][words].reshape(-1, 2)))
        for is_word in has_word.ravel().tolist():
            word: dict[str, Any] = dict(zip(_WORD_FIELDS, strings, strict=False)) if is_word else {}
            for name in _NUMBERS if is_word else ():
                word[name] = int(word[name]) if word[name] and word[name].isascii() and word[name].isdigit() else None
            yield word or None

    def of(
        self, found: Found, names: Sequence[str], doc_ids: Sequence[Any], has_probabilities: bool
    ) -> Iterator[dict[str, Any]]:
        """An object for each match. `doc_ids` has the id of each one's document."""
        batch, words = self._batch, self._words(found)
        comments = iter(decoded(batch.text, self._spans[1][found.sentences].reshape(-1, 2)))
        shares = zip(found.probabilities.round(3).tolist(), found.in_best_tree.tolist(), strict=True)
        for line, doc_id, (probability, is_best) in zip(lines_of(batch, found), doc_ids, shares, strict=True):
            yield {
                **{"file": batch.source, "line": line, "doc_id": doc_id},
                **{"sent_id": next(comments), "text": next(comments)},
                **({"probability": probability, "in_best_tree": is_best} if has_probabilities else {}),
                "nodes": dict(zip(names, words, strict=False)),
            }


def table_columns(names: Sequence[str], has_probabilities: bool) -> list[str]:
    """The heading of a table of matches."""
    own = ["file", "line", "doc_id", "sent_id", *(("probability", "in_best_tree") if has_probabilities else ())]
    return [*own, *(f"{name}.{field}" for name in names for field in _IN_TABLES), "text"]


def table_row(record: dict[str, Any]) -> list[Any]:
    """A match's object as a row under that heading."""
    own = [value for name, value in record.items() if name not in ("text", "nodes")]
    return [*own, *(word and word[field] for word in record["nodes"].values() for field in _IN_TABLES), record["text"]]
