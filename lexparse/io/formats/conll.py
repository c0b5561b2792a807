"""CoNLL-U and CoNLL-X, which share their ten columns, to batches and back."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import chain, pairwise

import numpy as np

from lexparse.errors import error_at
from lexparse.io.formats._conll import Fault, render_words, rewrite, scan
from lexparse.io.streams.chunks import Chunk
from lexparse.trees.batch import TAG_COLUMNS, Analysis, Batch, Column, Filling, Strings, offsets_of
from lexparse.trees.treebank import Corpus, Tree

_NOT_A_WORD_LINE = re.compile(rb"^(?:#|\d+[-.]).*\n", re.MULTILINE)
_HEAD_PROBABILITY = re.compile(r"(?:^|\|)HeadProb=(0(?:\.[0-9]+)?|1(?:\.0+)?)(?:$|\|)")
_CONLLU_TAIL = re.compile(rb"\t(?!\d+\t)[^\t\n]*\t[^\t\n]*$", re.MULTILINE)


def read_conll(chunk: Chunk) -> Batch:
    chunk.check()
    (fault, line, expected_id), parts = scan(chunk.text, chunk.first_line)
    if fault != Fault.NONE:
        columns = chunk.text.split(b"\n")[line - chunk.first_line].decode().split("\t")
        raise error_at(chunk.source, line, _describe(fault, columns, expected_id))
    return Batch(*parts, chunk.source)


def _describe(fault: Fault, columns: list[str], expected_id: int) -> str:
    if fault == Fault.COLUMN_COUNT:
        hint = "; if this is not CoNLL, name its format with --from" if len(columns) == 1 else ""
        return f"expected 10 tab-separated columns, found {len(columns)}{hint}"
    if fault == Fault.EMPTY_COLUMN:
        return f"the {Column(columns.index('')).name} column is empty; write _ for no value"
    if fault == Fault.BAD_ID:
        return f"the ID {columns[0][:20]!r} is not a word number, a range (1-2) or an empty node (1.1)"
    if fault == Fault.UNEXPECTED_ID:
        hint = "; is the blank line between two sentences missing?" if columns[0] == "1" else ""
        return f"expected word {expected_id}, found word {columns[0]}{hint}"
    return "the sentence has no words, only multiword tokens or empty nodes"


def batch_of_conll(text: bytes, source: str) -> Batch:
    """Index CoNLL text that lexparse wrote itself, and that therefore needs no check."""
    return Batch(*scan(text, 1)[1], source)


def batch_of_words(sentences: Sequence[Sequence[str]], source: str, lines: Sequence[int]) -> Batch:
    """Make a batch of bare words. No sentence is empty; errors name a sentence by its entry in `lines`."""
    lengths = [len(words) for words in sentences]
    offsets = offsets_of(lengths)
    try:
        forms = ("\n".join(chain.from_iterable(sentences)) + "\n" if sentences else "").encode()
    except (TypeError, UnicodeError):
        forms = b""
    if forms.count(b"\n") != offsets[-1] or b"\n\n" in b"\n" + forms or any(c in forms for c in b"\t\r\0"):
        for line, words in zip(lines, sentences, strict=True):
            for word in words:
                if not isinstance(word, str) or re.search("[\ud800-\udfff]", word):
                    raise error_at(source, line, f"the word {word!r} is not a string of Unicode text")
                if not word or re.search("[\t\r\n\0]", word):
                    raise error_at(source, line, f"the word {word!r} is empty, or holds a tab, line break or NUL")
    batch = batch_of_conll(render_words(forms, offsets), source)
    return replace(batch, lines=np.repeat(np.asarray(lines, np.int32), lengths))


def batch_of_trees(trees: Sequence[Tree], source: str) -> Batch:
    batch = batch_of_words([tree.forms for tree in trees], source, range(1, len(trees) + 1))
    words = Corpus(trees).words
    columns = {Column.LEMMA: words.lemmas, Column.HEAD: list(map(str, words.heads)), Column.DEPREL: words.labels}
    columns |= dict(zip(TAG_COLUMNS, map(list, zip(*words.tags, strict=True)), strict=True))
    return refilled(batch, {column: filling_of(values) for column, values in columns.items()})


def refilled(batch: Batch, fillings: dict[Column, Filling]) -> Batch:
    """Return the same sentences with some columns replaced."""
    text, cells, offsets, bounds, _ = scan(rewrite(batch.text, batch.cells, fillings), 1)[1]
    return Batch(text, cells, offsets, bounds, batch.lines, batch.source)


def with_comments(batch: Batch, comments: Sequence[bytes]) -> Batch:
    """Return the same sentences, each after its entry of `comments`."""
    spans = zip(comments, pairwise(batch.bounds.tolist()), strict=True)
    return _with_text(batch, b"".join([lines + batch.text[start:end] for lines, (start, end) in spans]))


def normalized(batch: Batch) -> Batch:
    """Return the batch in Unicode's NFC, as CoNLL-U asks. Offsets still point into the text as it was."""
    if batch.text.isascii():
        return batch
    return _with_text(batch, unicodedata.normalize("NFC", batch.text.decode()).encode())


def _with_text(batch: Batch, text: bytes) -> Batch:
    return replace(batch_of_conll(text, batch.source), lines=batch.lines, phrases=batch.phrases)


def selected(batch: Batch, sentences: Sequence[int]) -> Batch:
    bounds = batch.bounds.tolist()
    text = b"".join(batch.text[bounds[sentence] : bounds[sentence + 1]] for sentence in sentences)
    return batch_of_conll(text, batch.source)


def head_probabilities_of(batch: Batch) -> np.ndarray:
    """Read each word's HeadProb from MISC; NaN where it has none."""
    ids, strings = batch.interned(Column.MISC)
    return np.array([float(found[1]) if found else np.nan for found in map(_HEAD_PROBABILITY.search, strings)])[ids]


def filling_of(strings: Sequence[str]) -> Filling:
    return Filling(Strings.pack(strings), np.arange(len(strings), dtype=np.int32))


@cache
def _numerals(bits: int) -> Strings:
    return Strings.pack([str(number) for number in range(1 << bits)])


def numerals(numbers: np.ndarray) -> Filling:
    return Filling(_numerals(int(numbers.max(initial=0)).bit_length()), numbers)


def fillings_of(analysis: Analysis) -> dict[Column, Filling]:
    return {**analysis.columns, Column.HEAD: numerals(analysis.heads)}


def write_conllu(batch: Batch, analysis: Analysis) -> bytes:
    return rewrite(batch.text, batch.cells, fillings_of(analysis))


def to_conllx(conllu: bytes) -> bytes:
    """Leave out what CoNLL-X has no place for. A numeric ninth column is its PHEAD, and stays."""
    return _CONLLU_TAIL.sub(b"\t_\t_", _NOT_A_WORD_LINE.sub(b"", conllu))
