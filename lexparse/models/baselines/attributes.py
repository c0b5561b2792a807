"""What templates can see of the words of a batch, as tables of 64-bit values."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lexparse.models.baselines._features import IS_COMMA, IS_VERB
from lexparse.models.baselines.templates import SPELLING, is_of_tags
from lexparse.models.tagsets.facets import facet
from lexparse.models.tagsets.inventory import Inventory
from lexparse.models.tagsets.reductions import Tagset
from lexparse.trees._spelling import FormClass


class Words(NamedTuple):
    """The words of a batch as the baselines see them: their spellings and tags, in flat arrays."""

    offsets: np.ndarray
    keys: np.ndarray  # [word, Part]
    form_classes: np.ndarray
    tags: np.ndarray  # in the inventory
    more: dict[str, np.ndarray]  # `lemma`, and what another parser says

    @property
    def sentences(self) -> np.ndarray:
        """The index of each sentence."""
        return np.arange(len(self.offsets) - 1, dtype=np.int32)


def string_values(strings: Sequence[str]) -> np.ndarray:
    """Hash strings to attribute values. None is 0, which is the root's value."""
    return np.array([1 + zlib.crc32(string.encode()) for string in strings], np.uint64)


class Attributes:
    """Looks up the attributes that templates name, such as `suffix3` or `case`, for a model's tags."""

    def __init__(self, inventory: Inventory, tagset: Tagset) -> None:
        self.inventory, self._tagset = inventory, tagset
        self._reduced = np.maximum(tagset.table(inventory.tags), 0)
        self._of_tags: dict[str, np.ndarray] = {}

    def of_tags(self, name: str, tags: np.ndarray, form_classes: np.ndarray | int = FormClass.LOWER) -> np.ndarray:
        """Return the value of one attribute for each of these full tags."""
        if name in ("tag", "pos"):
            reduced = self._reduced[tags, form_classes]
            return reduced if name == "tag" else self._tagset.main_classes[reduced]
        if name not in self._of_tags:
            self._of_tags[name] = string_values([facet(tag, name) for tag in self.inventory.tags])
        return self._of_tags[name][tags]

    def table(self, words: Words, names: Sequence[str]) -> np.ndarray:
        """Return the values of the named attributes for each word, shaped [word, attribute]."""
        table = np.zeros((len(words.form_classes), len(names)), np.uint64)
        for column, name in enumerate(names):
            if name in SPELLING:
                table[:, column] = words.keys[:, SPELLING[name]]
            elif is_of_tags(name):
                table[:, column] = self.of_tags(name, words.tags, words.form_classes)
            elif name == "position":
                table[:, column] = np.arange(1, len(table) + 1) - np.repeat(words.offsets[:-1], np.diff(words.offsets))
            elif name in words.more:
                table[:, column] = words.more[name]
        return table

    def classes(self, words: Words) -> np.ndarray:
        """Return a byte for each word: its part of speech, with rare ones merged, and the bits IS_VERB and IS_COMMA."""
        reduced = self._reduced[words.tags, words.form_classes]
        main = np.minimum(self._tagset.main_classes[reduced], IS_VERB - 2)
        return (
            main + IS_VERB * self._tagset.is_verb[reduced] + IS_COMMA * (words.form_classes == FormClass.COMMA)
        ).astype(np.uint8)
