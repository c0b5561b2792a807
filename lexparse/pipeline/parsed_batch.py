"""A batch with its analysis. It stays arrays until a caller asks for words, labels or brackets."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from lexparse.errors import LexparseError
from lexparse.io.formats.conll import (
    fillings_of,
    head_probabilities_of,
    refilled,
    to_conllx,
    write_conllu,
)
from lexparse.models.collins.model import CollinsModel
from lexparse.trees.batch import Analysis, Batch, Column, Filling
from lexparse.trees.style import Style
from lexparse.trees.switches import Switches
from lexparse.trees.treebank import checked_heads

if TYPE_CHECKING:
    from lexparse.patterns.trees import Trees
    from lexparse.pipeline.brackets import Brackets


class ParsedBatch:
    """A batch of sentences with the trees and tags that were found for it."""

    # If it was parsed with confidence: draws samples of its forests, which give matches their probabilities.
    sample: "Callable[[ParsedBatch], Trees] | None" = None

    def __init__(
        self,
        batch: Batch,
        analysis: Analysis,
        phrasing: CollinsModel | Style | None,
        head_probabilities: np.ndarray | None = None,
        other_probabilities: dict[str, np.ndarray] | None = None,
    ) -> None:
        """Join a batch and its analysis. `other_probabilities` are those of labels and tags, by their MISC names."""
        self.head_probabilities = head_probabilities
        if head_probabilities is not None:
            from lexparse.io.formats.probabilities import with_probabilities

            analysis.columns[Column.MISC] = with_probabilities(batch, head_probabilities, other_probabilities or {})
        self.batch, self.analysis, self._phrasing = batch, analysis, phrasing
        self._filled: Batch | None = None
        self._columns: dict[Column, list[str]] = {}
        self._brackets: Brackets | None = None

    @classmethod
    def of_trees(cls, batch: Batch) -> "ParsedBatch":
        """Wrap a batch that holds trees already. A missing head or a cycle is an error that names its line."""
        from lexparse.pipeline.brackets import GivenBrackets

        probabilities = head_probabilities_of(batch)
        probabilities_or_none = None if np.isnan(probabilities).all() else probabilities
        return cls._as_written(batch, checked_heads(batch), probabilities_or_none, GivenBrackets(batch))

    @classmethod
    def without_trees(cls, batch: Batch, columns: dict[Column, Filling]) -> "ParsedBatch":
        """Wrap a batch whose analysis stopped early, with the columns that were found. The others stay as they are."""
        nothing = np.full(batch.word_count, -1, np.int32)
        return cls(batch, Analysis(nothing, nothing, nothing, nothing, None, batch.offsets, columns=columns), None)

    @classmethod
    def _as_written(
        cls, batch: Batch, heads: np.ndarray, probabilities: np.ndarray | None, brackets: "Brackets"
    ) -> "ParsedBatch":
        no_chart = np.full(len(heads), -1, np.int32)
        parsed = cls(batch, Analysis(heads, no_chart, no_chart, no_chart, None, batch.offsets), None)
        parsed.head_probabilities, parsed._filled, parsed._brackets = probabilities, batch, brackets
        return parsed

    @property
    def heads(self) -> np.ndarray:
        return self.analysis.heads

    @property
    def has_trees(self) -> bool:
        return not len(self.heads) or bool(self.heads[0] >= 0)

    def require_trees(self) -> None:
        if not self.has_trees:
            raise LexparseError("the sentence has no tree, since it was parsed with `only`")

    def words_of(self, sentence: int) -> slice:
        return slice(self.batch.offsets[sentence], self.batch.offsets[sentence + 1])

    @property
    def filled(self) -> Batch:
        if self._filled is None:
            self._filled = refilled(self.batch, fillings_of(self.analysis))
        return self._filled

    def column(self, column: Column) -> list[str]:
        if column not in self._columns:
            self._columns[column] = self.filled.column(column)
        return self._columns[column]

    def conllu(self, sentence: int) -> str:
        filled = self.filled
        return filled.text[filled.bounds[sentence] : filled.bounds[sentence + 1]].decode()

    def brackets(self, sentence: int) -> str:
        self.require_trees()
        if self._brackets is None:
            from lexparse.pipeline.brackets import BatchBrackets, ConvertedBrackets

            assert self._phrasing is not None
            self._brackets = (
                ConvertedBrackets(self.filled, self._phrasing, Switches())
                if isinstance(self._phrasing, Style)
                else BatchBrackets(self.filled, self.analysis, self._phrasing)
            )
        return self._brackets.line(sentence)

    def render(self, output_format: str) -> bytes:
        if output_format == "brackets":
            sentences = range(self.batch.sentence_count)
            return "".join(self.brackets(sentence) + "\n" for sentence in sentences).encode()
        conllu = write_conllu(self.batch, self.analysis)
        return to_conllx(conllu) if output_format == "conllx" else conllu
