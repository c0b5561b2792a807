"""Where a batch's text has the values that outputs show, as spans for `render_rows`."""

import re
from collections.abc import Sequence

import numpy as np

from lexparse.io.formats.writers._rows import find_values
from lexparse.trees.batch import Batch, Column, offsets_of

MISSING = -1
_MULTIWORD = re.compile(rb"\n(\d{1,9})-(\d{1,9})\t([^\t\n]*)\t.*\t(.*)")


def spans_of(bounds: np.ndarray) -> np.ndarray:
    return np.stack([bounds[:-1], bounds[1:]], axis=1)


def packed(texts: Sequence[bytes]) -> tuple[bytes, np.ndarray]:
    return b"".join(texts), spans_of(offsets_of(list(map(len, texts))))


class Words:
    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self.sentences = np.repeat(np.arange(batch.sentence_count), np.diff(batch.offsets))  # [word] -> its sentence
        self.tokens = np.full((batch.word_count, 2), MISSING, np.int32)  # the forms of multiword tokens
        self._token_misc = batch.spans(Column.MISC)
        self._is_last = np.ones(batch.word_count, bool)  # of its token
        self._is_spelled_out = np.zeros(batch.word_count, bool)  # is its token just its words, joined?
        self._add_multiwords()

    def _add_multiwords(self) -> None:
        batch = self._batch
        # With a line break before the first line, a match starts where its line does in the batch.
        found = list(_MULTIWORD.finditer(b"\n" + batch.text))
        firsts = np.searchsorted(batch.cells[:, Column.ID], [token.start() for token in found]).tolist()
        sizes = np.diff(batch.spans(Column.FORM))[:, 0]
        for token, first in zip(found, firsts, strict=True):
            if first < batch.word_count and int(token[2]) > int(token[1]):
                end = min(first + int(token[2]) - int(token[1]) + 1, batch.offsets[self.sentences[first] + 1])
                self.tokens[first:end] = token.start(3) - 1, token.end(3) - 1
                self._token_misc[first:end] = token.start(4) - 1, token.end(4) - 1
                self._is_last[first : end - 1] = False
                self._is_spelled_out[first:end] = sizes[first:end].sum() == len(token[3])

    def column(self, column: Column) -> np.ndarray:
        """`_` is missing, but as a word, and as that word's lemma."""
        batch, spans = self._batch, self._batch.spans(column)
        spans[batch.is_empty(column) & ~(batch.is_empty(Column.FORM) & (column <= Column.LEMMA))] = MISSING
        return spans

    def comment(self, name: str) -> np.ndarray:
        """[sentence] -> the value of `# NAME = `."""
        batch = self._batch
        comments = np.stack([batch.bounds[:-1], batch.cells[batch.offsets[:-1], Column.ID]], axis=1)
        return find_values(batch.text, comments, f"# {name} = ".encode(), ord("\n"))

    def head_probabilities(self) -> np.ndarray:
        return find_values(self._batch.text, self._batch.spans(Column.MISC), b"HeadProb=", ord("|"))

    def offsets(self) -> tuple[np.ndarray, np.ndarray]:
        """The start and the end of each word's token in the raw text."""
        ranges = find_values(self._batch.text, self._token_misc, b"TokenRange=", ord("|"))
        starts = find_values(self._batch.text, ranges, b"", ord(":"))
        ends = np.stack([starts[:, 1] + 1, ranges[:, 1]], axis=1)
        ends[(starts[:, 0] < 0) | (ends[:, 0] > ends[:, 1])] = MISSING
        return starts, ends

    def starts(self) -> list[int]:
        """As numbers, of a batch that the tokenizer made."""
        return [int(self._batch.text[start:end]) for start, end in self.offsets()[0].tolist()]

    def are_glued(self) -> np.ndarray:
        """[word] -> does the next word of its sentence follow without a space?"""
        has_no_space = find_values(self._batch.text, self._token_misc, b"SpaceAfter=No", ord("|"))[:, 0] >= 0
        are_glued = np.where(self._is_last, has_no_space, self._is_spelled_out)
        are_glued[self._batch.offsets[1:] - 1] = False
        return are_glued
