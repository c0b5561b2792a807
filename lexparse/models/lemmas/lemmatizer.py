"""Giving words their lemmas, by the edit rules and the table that `estimate.py` has learned."""

import numpy as np

from lexparse.modelfile import Section, require
from lexparse.models.keys import load_majorities
from lexparse.models.lemmas._edits import WORD_CONTEXTS, Editor, contexts
from lexparse.models.tagsets.inventory import Inventory
from lexparse.trees.batch import EMPTY, Filling, Forms, Strings
from lexparse.trees.treebank import Tag

_CACHE_BITS = 17  # one megabyte


def main_class(tag: Tag) -> str:
    """Return a tag's part of speech: its UPOS, or else the first letter of its XPOS."""
    return tag.xpos[0] if tag.upos in (EMPTY, tag.xpos) else tag.upos


def tag_codes(inventory: Inventory, section: Section | None = None) -> np.ndarray:
    """Return the numbers by which a lemmatizer's keys know each tag, shaped [full tag, (itself, its main class)].

    They follow from the inventory, unless the `section` began with another inventory and so lists them.
    """
    if section and "tag_codes" in section.arrays:
        return section.array("tag_codes", np.int32, (len(inventory), 2), range(1 << 24))
    mains = np.unique([main_class(tag) for tag in inventory.tags], return_inverse=True)[1]
    return np.column_stack([np.arange(len(inventory)), mains]).astype(np.int32)


class Lemmatizer:
    """A stored lemmatizer, checked and ready to run. Any number of threads may use it at once."""

    def __init__(self, section: Section, inventory: Inventory, cache_bits: int = _CACHE_BITS) -> None:
        edits = section.array("edits", np.int32, (None, 3), range(1 << 24))
        require(len(edits) and not edits[0, 1:].any(), "the first edit rule does not copy")
        affixes = Strings.pack(section.strings("affixes", 2 * len(edits)))
        self._table = load_majorities(section, len(edits))
        ranker = None
        if ranking := section.parts.get("ranking"):
            from lexparse.models.lemmas.ranking import load_ranker

            ranker = load_ranker(ranking, edits, affixes)
        self._editor = Editor(self._table, edits, affixes, tag_codes(inventory, section), ranker, cache_bits)
        self.reads_plain = section.values.get("reads_plain", self._knows_straight_quotes())

    def _knows_straight_quotes(self) -> bool:
        """Tell how the treebank was typed, for a model of version 0.1.0, which does not record it."""
        quotes, zeros = Forms.of_strings(np.empty(0), ['"', "'"]), np.zeros(2, np.int32)
        keys = contexts(quotes.keys, quotes.form_classes, zeros, zeros)[:, WORD_CONTEXTS - 1]
        return bool((self._table.find(keys) >= 0).any())

    def lemmas(self, forms: Forms, full_tags: np.ndarray) -> Filling:
        """Return the LEMMA column for words with these tags. A word whose tag is negative keeps its own lemma."""
        if self.reads_plain and forms.plain_spans is not None:
            forms = forms._replace(spans=forms.plain_spans)
        text, bounds, ids = self._editor.lemmatize(forms, full_tags)
        return Filling(Strings(text, bounds), ids)

    def lemmas_of(self, forms: list[str], full_tags: list[int] | np.ndarray) -> list[str]:
        """Return the lemma of each form, as strings. No tag may be negative."""
        spelled = Forms.of_strings(np.arange(len(forms), dtype=np.int32), forms)
        strings, ids = self.lemmas(spelled, np.array(full_tags, np.int32))
        lemmas = strings.unpack()
        return [lemmas[index] for index in ids.tolist()]
