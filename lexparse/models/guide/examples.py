"""The sentences that the guide learns from, as flat arrays: 24 bytes a word, and each form's spelling once."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from lexparse.trees.batch import Forms, offsets_of


class Passage(NamedTuple):
    """Some sentences with their answers."""

    words: Sequence[str]
    lengths: np.ndarray  # [sentence]
    heads: np.ndarray  # [word]
    rows: np.ndarray  # [word, (label, tag, full tag, supertag)] -> the right row of the Choices, or -1 if unknown


class Examples:
    """The gold sentences, and after them the silver ones."""

    def __init__(self, gold: Passage, silver: Iterable[Passage] = ()) -> None:
        numbers: dict[str, int] = {}
        ids, lengths, heads, rows = [], [], [], []
        for passage in chain([gold], silver):
            ids.append(np.array([numbers.setdefault(word, len(numbers)) for word in passage.words], np.int32))
            lengths.append(passage.lengths)
            heads.append(passage.heads)
            rows.append(passage.rows)
        self.forms = Forms.of_strings(np.concatenate(ids), list(numbers))
        self.strings = [self.forms.text[start:end].decode() for start, end in self.forms.spans.tolist()]  # [form]
        self.offsets, self.heads, self.rows = (
            offsets_of(np.concatenate(lengths)),
            np.concatenate(heads),
            np.concatenate(rows),
        )
        self.gold_sentences, self.gold_words = len(gold.lengths), len(gold.heads)

    def sentence(self, index: int) -> list[str]:
        return [self.strings[form] for form in self.forms.ids[self.offsets[index] : self.offsets[index + 1]].tolist()]
