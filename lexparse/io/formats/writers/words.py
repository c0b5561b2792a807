"""Where a batch's text has the values that outputs show, as spans for `render_rows`."""

from collections.abc import Sequence

import numpy as np

from lexparse.io.formats.writers._rows import find_values, multiword_tokens, value_spans
from lexparse.trees.batch import Batch, Column, offsets_of, ranges

MISSING = -1


def spans_of(bounds: np.ndarray) -> np.ndarray:
    """Turn the bounds of strings that lie end to end into their spans."""
    return np.stack([bounds[:-1], bounds[1:]], axis=1)


def packed(texts: Sequence[bytes]) -> tuple[bytes, np.ndarray]:
    """Join the texts, and return the span of each."""
    return b"".join(texts), spans_of(offsets_of(list(map(len, texts))))


class Words:
    """The values of a batch's words that outputs show, each as an array of spans into its text."""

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
        found = multiword_tokens(batch.text, batch.cells)
        if not len(found):
            return
        firsts = found[:, 0]
        counts = np.minimum(found[:, 1], batch.offsets[self.sentences[firsts] + 1] - firsts)
        words, owners = ranges(firsts, counts), np.repeat(np.arange(len(found)), counts)
        self.tokens[words], self._token_misc[words] = found[owners, 2:4], found[owners, 4:6]
        self._is_last[words[words < (firsts + counts - 1)[owners]]] = False
        sizes = batch.cells[words, Column.FORM + 1] - 1 - batch.cells[words, Column.FORM]
        self._is_spelled_out[words] = (np.bincount(owners, sizes) == found[:, 3] - found[:, 2])[owners]

    def column(self, column: Column) -> np.ndarray:
        """Return each word's span of a column. `_` is missing, except as a word and as that word's lemma."""
        return value_spans(self._batch.text, self._batch.cells, column)

    def comment(self, name: str) -> np.ndarray:
        """Return the span of each sentence's value of `# NAME = `."""
        batch = self._batch
        comments = np.stack([batch.bounds[:-1], batch.cells[batch.offsets[:-1], Column.ID]], axis=1)
        return find_values(batch.text, comments, f"# {name} = ".encode(), ord("\n"))

    def head_probabilities(self) -> np.ndarray:
        return find_values(self._batch.text, self._batch.spans(Column.MISC), b"HeadProb=", ord("|"))

    def offsets(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the spans of the numbers at which each word's token starts and ends in the raw text."""
        both = find_values(self._batch.text, self._token_misc, b"TokenRange=", ord("|"))
        starts = find_values(self._batch.text, both, b"", ord(":"))
        ends = np.stack([starts[:, 1] + 1, both[:, 1]], axis=1)
        ends[(starts[:, 0] < 0) | (ends[:, 0] > ends[:, 1])] = MISSING
        return starts, ends

    def starts(self) -> list[int]:
        """Return where each word's token starts in the raw text. The tokenizer must have made the batch."""
        return [int(self._batch.text[start:end]) for start, end in self.offsets()[0].tolist()]

    def are_glued(self) -> np.ndarray:
        """Tell for each word whether the next word of its sentence follows without a space."""
        has_no_space = find_values(self._batch.text, self._token_misc, b"SpaceAfter=No", ord("|"))[:, 0] >= 0
        are_glued = np.where(self._is_last, has_no_space, self._is_spelled_out)
        are_glued[self._batch.offsets[1:] - 1] = False
        return are_glued
