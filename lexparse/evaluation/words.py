"""Sentences as lists of words, which is how they are scored."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from lexparse.trees.batch import Batch, Column
from lexparse.trees.treebank import heads_of

_SENTENCE_ID = re.compile(rb"^#\s*sent_id\s*=\s*(\S+)", re.MULTILINE)
_MULTIWORD = re.compile(rb"^(\d{1,9})-(\d{1,9})\t([^\t]*)", re.MULTILINE)


class Word(NamedTuple):
    """The columns of a word that are scored, and its line in its file."""

    line: int
    head: int
    form: str
    lemma: str
    upos: str
    xpos: str
    feats: str
    label: str


class Token(NamedTuple):
    """A token as it was typed: one word, or a multiword token such as Spanish `del`."""

    form: str
    words: range  # indices into its sentence
    is_multiword: bool


class Words(list[Word]):
    """A sentence as a list of words, with its CoNLL text and the name of its file."""

    text: bytes
    source: str

    @property
    def sentence_id(self) -> str | None:
        found = _SENTENCE_ID.search(self.text)
        return found and found[1].decode()

    def tokens(self) -> list[Token]:
        multiwords = {int(first) - 1: (int(last), form.decode()) for first, last, form in _MULTIWORD.findall(self.text)}
        tokens, index = [], 0
        while index < len(self):
            end, form = multiwords.get(index, (index + 1, self[index].form))
            tokens.append(Token(form, range(index, min(max(end, index + 1), len(self))), index in multiwords))
            index = tokens[-1].words.stop
        return tokens


def _composed(batch: Batch, column: Column) -> list[str]:
    ids, strings = batch.interned(column)
    strings = [unicodedata.normalize("NFC", string) for string in strings]
    return [strings[index] for index in ids.tolist()]


def sentences_of(batches: Iterable[Batch]) -> Iterator[Words]:
    """Yield the sentences of batches that hold trees, with accents composed so that spellings compare equal."""
    for batch in batches:
        columns = (Column.FORM, Column.LEMMA, Column.UPOS, Column.XPOS, Column.FEATS, Column.DEPREL)
        rows = zip(
            batch.lines.tolist(),
            heads_of(batch).tolist(),
            *(_composed(batch, column) for column in columns),
            strict=True,
        )
        words = list(map(Word._make, rows))
        for (start, end), bounds in zip(pairwise(batch.offsets.tolist()), pairwise(batch.bounds.tolist()), strict=True):
            sentence = Words(words[start:end])
            sentence.text, sentence.source = batch.text[slice(*bounds)], batch.source
            yield sentence
