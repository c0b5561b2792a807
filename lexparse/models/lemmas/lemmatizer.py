"""Giving words their lemmas, by the edit rules and the table that `estimate.py` has learned."""

import numpy as np

from lexparse.modelfile import Section, require
from lexparse.models.keys import load_majorities
from lexparse.models.lemmas._edits import WORD_CONTEXTS, contexts, lemmatize
from lexparse.models.tagsets.inventory import Inventory
from lexparse.trees.batch import EMPTY, Filling, Forms, Strings


def main_classes(inventory: Inventory) -> np.ndarray:
    """[full tag] -> its part of speech."""
    names = [tag.xpos[0] if tag.upos in (EMPTY, tag.xpos) else tag.upos for tag in inventory.tags]
    return np.unique(names, return_inverse=True)[1].astype(np.int32)


class Lemmatizer:
    def __init__(self, section: Section, inventory: Inventory) -> None:
        self._edits = section.array("edits", np.int32, (None, 3), range(1 << 24))
        require(len(self._edits) and not self._edits[0, 1:].any(), "the first edit rule does not copy")
        self._affixes = Strings.pack(section.strings("affixes", 2 * len(self._edits)))
        self._table = load_majorities(section, len(self._edits))
        self._mains = main_classes(inventory)
        self._ranker = None
        if ranking := section.parts.get("ranking"):
            from lexparse.models.lemmas.ranking import load_ranker

            self._ranker = load_ranker(ranking, self._edits, self._affixes)
        self._reads_plain = section.values.get("reads_plain", self._knows_straight_quotes())

    def _knows_straight_quotes(self) -> bool:
        """That tells how the treebank of a model of version 0.1.0 was typed."""
        quotes, zeros = Forms.of_strings(np.empty(0), ['"', "'"]), np.zeros(2, np.int32)
        keys = contexts(quotes.keys, quotes.form_classes, zeros, zeros)[:, WORD_CONTEXTS - 1]
        return bool((self._table.find(keys) >= 0).any())

    def lemmas(self, forms: Forms, full_tags: np.ndarray) -> Filling:
        """A word whose tag is negative keeps its own lemma."""
        if self._reads_plain and forms.plain_spans is not None:
            forms = forms._replace(spans=forms.plain_spans)
        text, bounds, ids = lemmatize(
            self._table, self._edits, self._affixes, forms, full_tags, self._mains, self._ranker
        )
        return Filling(Strings(text, bounds), ids)
