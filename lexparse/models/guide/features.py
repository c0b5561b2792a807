"""Which parts of words get an embedding, and which of them training shows the guide."""

import numpy as np

from lexparse.models.guide.examples import Examples
from lexparse.trees._spelling import Part
from lexparse.trees.batch import Forms
from lexparse.util._keymap import KeyMap

_LEAST_GOLD_COUNT, _LEAST_COUNT = 2, 4  # of a feature in the gold sentences, or else in all
# The parts that all but name a word are dropped most, so that the guide learns to do without them.
_DROPOUT = np.array([0.12 if Part.SHAPE <= part < Part.SUFFIX + 3 else 0.42 for part in range(Part.PART_COUNT)])
_RARITY = 1  # besides, a feature seen this often is dropped half the time
_SMALL_WORD = 3  # letters; half of all headlines leave such words in lower case


def _counts(feature_ids: np.ndarray, form_counts: np.ndarray, size: int) -> np.ndarray:
    """Return how often each feature occurs, given those of each form, [form, Part], and the forms' counts."""
    is_known = feature_ids >= 0
    return np.bincount(feature_ids[is_known], np.repeat(form_counts, is_known.sum(axis=1)), minlength=size)


def frequent_keys(examples: Examples, most: int) -> np.ndarray:
    """Choose the features that get an embedding, and return their keys, the most frequent first."""
    forms = examples.forms
    keys, ids = np.unique(forms.keys.ravel(), return_inverse=True)
    ids = ids.reshape(forms.keys.shape)
    counts = _counts(ids, examples.form_counts, len(keys))
    gold_counts = _counts(ids, np.bincount(forms.ids[: examples.gold_words], minlength=len(ids)), len(keys))
    worth = counts * ((gold_counts >= _LEAST_GOLD_COUNT) | (counts >= _LEAST_COUNT))
    return keys[np.argsort(-worth, kind="stable")[: min(np.count_nonzero(worth), most)]]


class Features:
    """Looks up the embeddings' rows for the examples' words, with or without the noise of training."""

    def __init__(self, examples: Examples, keys: np.ndarray, dropout_scale: float, recased_share: float) -> None:
        self._key_map, self._recased_share = KeyMap(keys), recased_share
        self._rows = self.of_forms(examples.forms)
        counts = _counts(self._rows, examples.form_counts, len(keys) + 1)[self._rows]
        part_survival = (1 - _DROPOUT * dropout_scale).astype(np.float32)
        self._survival = (part_survival * counts / (counts + _RARITY)).astype(np.float32)
        # Parsing drops nothing, so its embeddings are scaled down to what training saw on average.
        self.mean_survival = np.ones(len(keys) + 1, np.float32)
        self.mean_survival[self._rows] = part_survival
        self.mean_survival = self.mean_survival[:-1]
        self._recased_shapes = self._shapes_by_case(examples.strings) if recased_share else None

    def of_forms(self, forms: Forms) -> np.ndarray:
        """Return the rows, [form, Part], of any forms; -1 is a feature without an embedding."""
        return self._key_map.find(forms.keys)

    def _shapes_by_case(self, strings: list[str]) -> np.ndarray:
        """Return the row of each form's shape in each case, [case, form]. No other feature depends on case."""
        titles = [text[:1].upper() + text[1:] for text in strings]
        headlines = [title if len(text) > _SMALL_WORD else text for text, title in zip(strings, titles, strict=True)]
        cases = [text.lower() for text in strings], [text.upper() for text in strings], titles, headlines
        ids = np.arange(len(strings), dtype=np.int32)
        return np.stack([self.of_forms(Forms.of_strings(ids, texts))[:, Part.SHAPE] for texts in cases])

    def of_words(self, forms: np.ndarray, offsets: np.ndarray, random: np.random.Generator | None) -> np.ndarray:
        """Return the rows, [word, Part], of sentences. With `random`, some are recased and some features dropped."""
        rows = self._rows[forms]
        if random is None:
            return rows
        if self._recased_shapes is not None:
            lengths = np.diff(offsets)
            draws = np.repeat(random.random(len(lengths)) / self._recased_share, lengths)
            recased = np.flatnonzero(draws < 1)
            cases = (draws[recased] * len(self._recased_shapes)).astype(int)
            rows[recased, Part.SHAPE] = self._recased_shapes[cases, forms[recased]]
        rows[random.random(rows.shape, np.float32) >= self._survival[forms]] = -1
        return rows
