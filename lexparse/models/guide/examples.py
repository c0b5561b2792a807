"""The sentences that the guide learns from, as flat arrays: 26 bytes a word, and each form's spelling once."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from lexparse.trees.batch import Forms, offsets_of


class Passage(NamedTuple):
    """Some sentences with their answers."""

    words: Sequence[str]
    lengths: np.ndarray  # [sentence]
    heads: np.ndarray  # [word]; -1 if unknown
    rows: np.ndarray  # [word, (label, tag, full tag, supertag)] -> the right row of the Choices, or -1 if unknown
    trust: np.ndarray | None = None  # [word] -> the probability that its head is right, if that is not certain


class Examples:
    """The gold sentences, then the silver ones, and last those that are only scored."""

    def __init__(self, gold: Passage, silver: Iterable[Passage] = (), held_out: Passage | None = None) -> None:
        numbers: dict[str, int] = {}
        ids, lengths, heads, rows, trust = [], [], [], [], []
        for passage in chain([gold], silver, [held_out] if held_out else []):
            ids.append(np.array([numbers.setdefault(word, len(numbers)) for word in passage.words], np.int32))
            lengths.append(passage.lengths)
            heads.append(passage.heads)
            rows.append(passage.rows)
            trust.append(np.ones(len(passage.heads), np.float16) if passage.trust is None else passage.trust)
        self.forms = Forms.of_strings(np.concatenate(ids), list(numbers))
        self.strings = [self.forms.text[start:end].decode() for start, end in self.forms.spans.tolist()]  # [form]
        self.offsets = offsets_of(np.concatenate(lengths))
        self.heads, self.rows, self.trust = np.concatenate(heads), np.concatenate(rows), np.concatenate(trust)

        self.gold_sentences, self.gold_words = len(gold.lengths), len(gold.heads)
        self.sentence_count = len(self.offsets) - 1 - (len(held_out.lengths) if held_out else 0)  # to learn from
        self.word_count = int(self.offsets[self.sentence_count])
        self.held_out = np.arange(self.sentence_count, len(self.offsets) - 1)

    @property
    def form_counts(self) -> np.ndarray:
        """How often each form occurs in the sentences to learn from."""
        return np.bincount(self.forms.ids[: self.word_count], minlength=len(self.strings))

    def sentence(self, index: int) -> list[str]:
        return [self.strings[form] for form in self.forms.ids[self.offsets[index] : self.offsets[index + 1]].tolist()]
