"""Pretrained inputs of the guide, in training. One matrix takes each to the state's width.

Afterwards that matrix is folded into what `additions.py` needs at parse time.
"""

from typing import TYPE_CHECKING, Protocol

import numpy as np

from lexparse.modelfile import Section
from lexparse.models.guide import loops
from lexparse.models.guide.additions import LARGEST_STATE, LARGEST_VECTOR_STEP
from lexparse.models.guide.examples import Examples
from lexparse.models.pretrained._subwords import UNIT
from lexparse.models.pretrained.vectors import StaticVectors

if TYPE_CHECKING:
    from lexparse.models.pretrained.encoder import PretrainedEncoder

# Adam moves all weights alike, so an input's scale sets how fast its part of the state is learned.
_VECTOR_SCALE, _STATE_SCALE = np.float32(0.1), np.float32(0.08)
_LATER_DIMENSIONS = 128
_SAMPLE_WORDS = 20_000
_COVERED = 99.99  # percent of a folded table's values that fit 8 bits without clipping


class Input(Protocol):
    """A pretrained vector for each word of the examples, which training maps into the guide's state."""

    part: str  # of the guide's section
    identity: str  # tells a checkpoint of this input from that of another
    width: int
    has_context: bool  # it depends on the word's sentence, and not only on its form

    def of_words(self, words: np.ndarray) -> np.ndarray:
        """Return the input of these words of the examples, as float32 [word, width]."""

    def least_step(self, weights: np.ndarray) -> float:
        """Return the finest step of the embeddings in which this input's share of the state still fits."""

    def folded(self, weights: np.ndarray, step: float) -> Section:
        """Return the section that parsing needs, given the trained matrix and the embeddings' step."""


class VectorInput:
    """The vector of a word's first subword, and beside it the mean of the later ones.

    No entry is both a first and a later subword, so one table holds the products with both matrices.
    """

    part, has_context = "vectors", False

    def __init__(self, vectors: StaticVectors, examples: Examples) -> None:
        self._vocabulary = vectors.vocabulary
        self._first = vectors.table * _VECTOR_SCALE
        self._later = np.ascontiguousarray(self._first[:, : _LATER_DIMENSIONS if self._vocabulary.cuts else 0])
        self._matches, self._form_ids = self._vocabulary.match(examples.forms), examples.forms.ids
        self.width = self._first.shape[1] + self._later.shape[1]
        self.identity = f"{self._first.shape} {np.abs(self._first).sum(dtype=float)}"

    def of_words(self, words: np.ndarray) -> np.ndarray:
        matches = self._matches[self._form_ids[words]]
        first, later = matches[:, 0], matches[:, 1:]
        runs = np.arange(0, later.size + 1, later.shape[1], dtype=np.int32)
        means = loops.sum_rows(self._later, runs, later.ravel())
        means /= np.maximum((later >= 0).sum(axis=1, keepdims=True), 1)
        return np.hstack([self._first[first] * (first >= 0)[:, None], means])

    def _table(self, weights: np.ndarray) -> tuple[np.ndarray, float]:
        """Return each subword's vector times the trained matrix, and the step at which those fit 8 bits."""
        of_first, of_later = np.split(weights, [self._first.shape[1]])
        table, continues = self._first @ of_first, ~self._vocabulary.begins_word
        table[continues] = self._later[continues] @ of_later
        return table, float(np.percentile(np.abs(table), _COVERED)) / 127

    def least_step(self, weights: np.ndarray) -> float:
        return self._table(weights)[1] / LARGEST_VECTOR_STEP

    def folded(self, weights: np.ndarray, step: float) -> Section:
        (table, own_step), vocabulary = self._table(weights), self._vocabulary
        multiplier = max(1, int(UNIT * own_step / step))
        codes = np.rint(table * (UNIT / (multiplier * step))).clip(-127, 127).astype(np.int8)
        values = {"multiplier": multiplier, "is_uncased": vocabulary.is_uncased, "cuts": vocabulary.cuts}
        return Section(values, {"keys": vocabulary.keys, "table": codes, "plain_letters": vocabulary.plain_letters})


class StateInput:
    """A pretrained encoder's state of each word, with every dimension standardized."""

    part, has_context = "encoder", True

    def __init__(self, encoder: "PretrainedEncoder", states: np.ndarray) -> None:
        checkpoint = encoder.checkpoint
        self._values = {"name": checkpoint.name, "revision": checkpoint.revision, "layers": encoder.layers}
        self._states, self._sample = states, np.arange(0, len(states), 1 + len(states) // _SAMPLE_WORDS)
        sample = states[self._sample].astype(np.float32)
        self._means, self._scales = sample.mean(axis=0), _STATE_SCALE / (sample.std(axis=0) + np.float32(1e-3))
        self.width, self.identity = encoder.width, str(self._values)

    def of_words(self, words: np.ndarray) -> np.ndarray:
        return (self._states[words].astype(np.float32) - self._means) * self._scales

    def least_step(self, weights: np.ndarray) -> float:
        return 2 * float(np.abs(self.of_words(self._sample) @ weights).max()) / LARGEST_STATE

    def folded(self, weights: np.ndarray, step: float) -> Section:
        weights = weights * (self._scales / np.float32(step))[:, None]
        return Section(dict(self._values), {"weights": weights, "biases": -self._means @ weights})
