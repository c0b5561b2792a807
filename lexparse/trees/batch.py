"""The one type that sentences travel in: CoNLL bytes, flat arrays over words, and sentence offsets."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np

from lexparse.errors import LexparseError, error_at
from lexparse.trees._spelling import Part, intern, spell
from lexparse.trees.phrases import Node, Place

EMPTY = "_"


class Column(IntEnum):
    ID = 0
    FORM = 1
    LEMMA = 2
    UPOS = 3
    XPOS = 4
    FEATS = 5
    HEAD = 6
    DEPREL = 7
    DEPS = 8
    MISC = 9


TAG_COLUMNS = (Column.UPOS, Column.XPOS, Column.FEATS)


def offsets_of(lengths: Sequence[int] | np.ndarray) -> np.ndarray:
    """Return where each of several runs starts when they are laid end to end, and where the last one ends."""
    offsets = np.zeros(len(lengths) + 1, np.int32)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def ranges(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Return the concatenation of `arange(start, start + length)` for each pair."""
    offsets = offsets_of(lengths)
    return np.repeat(starts - offsets[:-1], lengths) + np.arange(offsets[-1], dtype=np.int32)


def longest_first(offsets: np.ndarray) -> np.ndarray:
    """Order the sentences by falling length, so that loops over one run as long as over the one before."""
    return np.argsort(-np.diff(offsets), kind="stable").astype(np.int32)


class Strings(NamedTuple):
    """Strings packed for kernels: the i-th is `text[bounds[i]:bounds[i + 1]]`."""

    text: bytes
    bounds: np.ndarray

    @classmethod
    def pack(cls, strings: Sequence[str]) -> "Strings":
        encoded = [string.encode() for string in strings]
        return cls(b"".join(encoded), offsets_of([len(string) for string in encoded]))

    def unpack(self) -> list[str]:
        return [self.text[start:end].decode() for start, end in pairwise(self.bounds.tolist())]


class Filling(NamedTuple):
    """New content for a column: word w gets string `ids[w]`, or keeps its own if that is negative."""

    strings: Strings
    ids: np.ndarray


class Forms(NamedTuple):
    """A batch's distinct word forms, so that work on spelling is done once for each.

    Keys and classes are those of the plain spelling (see `plain.py`), so that all ways to type a word parse alike.
    """

    ids: np.ndarray  # [word] -> form
    text: bytes
    spans: np.ndarray  # [form, (start, end)] of the visible spelling
    keys: np.ndarray  # [form, Part]
    form_classes: np.ndarray  # [form] -> FormClass
    # Like `spans`. Both are None if every form was typed plainly.
    plain_spans: np.ndarray | None = None
    typed_spans: np.ndarray | None = None

    @classmethod
    def of_strings(cls, ids: np.ndarray, strings: Sequence[str]) -> "Forms":
        text, bounds = Strings.pack(strings)
        return cls.of_spans(ids, text, np.stack([bounds[:-1], bounds[1:]], axis=1))

    @classmethod
    def of_spans(cls, ids: np.ndarray, text: bytes, spans: np.ndarray) -> "Forms":
        keys, form_classes, unusual = spell(text, spans)
        changed: dict[int, tuple[str, str]] = {}
        if unusual:
            from lexparse.trees.plain import spellings

            typed = (text[start:end].decode() for start, end in spans[unusual].tolist())
            changed = {
                form: both for form, one in zip(unusual, typed, strict=True) if (both := spellings(one))[1] != one
            }
        if not changed:
            return cls(ids, text, spans, keys, form_classes)
        added, bounds = Strings.pack([spelling for both in changed.values() for spelling in both])
        added_spans = np.stack([bounds[:-1], bounds[1:]], axis=1) + len(text)
        rows, visible_spans, plain_spans = list(changed), spans.copy(), spans.copy()
        visible_spans[rows], plain_spans[rows] = added_spans[::2], added_spans[1::2]
        text += added
        keys[rows], form_classes[rows], _ = spell(text, plain_spans[rows])
        return cls(ids, text, visible_spans, keys, form_classes, plain_spans, spans)

    def as_known(self, word_ids: Callable[[np.ndarray], np.ndarray]) -> "Forms":
        """Use the typed spelling of each form that a model knows only that way. The first release learned them so."""
        if self.plain_spans is None or self.typed_spans is None:
            return self
        rows = np.flatnonzero(self.plain_spans[:, 0] != self.typed_spans[:, 0])
        typed_keys, typed_classes, _ = spell(self.text, self.typed_spans[rows])
        is_better = (word_ids(typed_keys[:, Part.WORD]) > 0) & (word_ids(self.keys[rows, Part.WORD]) <= 0)
        if not is_better.any():
            return self
        spans, keys, form_classes, plain_spans = (array.copy() for array in (*self[2:5], self.plain_spans))
        rows = rows[is_better]
        spans[rows] = plain_spans[rows] = self.typed_spans[rows]
        keys[rows], form_classes[rows] = typed_keys[is_better], typed_classes[is_better]
        return self._replace(spans=spans, keys=keys, form_classes=form_classes, plain_spans=plain_spans)


class PhraseSource(Protocol):
    def places(self) -> list[Place]: ...

    def nested(self) -> list[Node]: ...


@dataclass(eq=False, repr=False)
class Batch:
    """Sentences as CoNLL text, with the arrays that say where each word and column lies in it."""

    text: bytes  # well-formed CoNLL with one blank line after each sentence
    cells: np.ndarray  # [word, 11]: where each column starts in `text`, then where the next line does
    offsets: np.ndarray  # [sentence + 1] -> its first word
    bounds: np.ndarray  # [sentence + 1] -> its first byte, comments included
    lines: np.ndarray  # [word] -> its line in the source
    source: str
    phrases: PhraseSource | None = None  # where the sentences came as brackets
    _forms: Forms | None = field(default=None, init=False)

    @property
    def word_count(self) -> int:
        return len(self.cells)

    @property
    def sentence_count(self) -> int:
        return len(self.offsets) - 1

    @property
    def forms(self) -> Forms:
        # Not a cached_property: before Python 3.12, that has one lock for all batches.
        if self._forms is None:
            ids, spans = intern(self.text, self.spans(Column.FORM))
            self._forms = Forms.of_spans(ids, self.text, spans)
        return self._forms

    def spell_for(self, word_ids: Callable[[np.ndarray], np.ndarray]) -> None:
        """Make `forms` suit the model whose vocabulary this is."""
        self._forms = self.forms.as_known(word_ids)

    def spans(self, first: Column, last: Column | None = None) -> np.ndarray:
        """Return each word's (start, end) of one column, or of several with the tabs between them."""
        return np.stack([self.cells[:, first], self.cells[:, (last or first) + 1] - 1], axis=1)

    def interned(self, first: Column, last: Column | None = None) -> tuple[np.ndarray, list[str]]:
        """Return an id for each word's value in these columns, and the distinct strings that the ids stand for."""
        ids, spans = intern(self.text, self.spans(first, last))
        return ids, [self.text[start:end].decode() for start, end in spans.tolist()]

    def column(self, column: Column) -> list[str]:
        ids, strings = self.interned(column)
        return [strings[index] for index in ids.tolist()]

    def is_empty(self, column: Column) -> np.ndarray:
        starts = self.cells[:, column]
        single = self.cells[:, column + 1] - starts == 2
        return single & (np.frombuffer(self.text, np.uint8)[starts] == ord(EMPTY))

    def error(self, word: int, cause: str) -> LexparseError:
        return error_at(self.source, int(self.lines[word]), cause)


@dataclass(eq=False, repr=False)
class Analysis:
    """What a system predicts for a batch."""

    heads: np.ndarray  # [word] -> position of its head, 0 for the root; all -1 if no tree was wanted
    # The chart's phrase tree: a word's supertag, and the level of its head's spine that it hangs on.
    # A sentence has none if any of its supertags is -1.
    supertags: np.ndarray
    levels: np.ndarray
    tags: np.ndarray  # [word] -> the grammar's tag
    search: Any  # the finished Search, with its counts of work and whatever else it gathered
    sentence_parts: np.ndarray  # the offsets of what was parsed: sentences, and parts of overlong ones
    # The roots of an overlong sentence's later parts, which now hang on the root of its first part.
    reattached_roots: list[int] = field(default_factory=list)
    columns: dict[Column, Filling] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Restore a pickle. Version 0.1.0 pickled three of the fields under other names."""
        renamed = {"signs": "supertags", "pieces": "sentence_parts", "joints": "reattached_roots"}
        vars(self).update({renamed.get(name, name): value for name, value in state.items()})
