"""What the input's tags and a user's dictionary say about the tags of a batch."""

import warnings

import numpy as np

from lexparse.models.collins.events import UNKNOWN_WORD
from lexparse.models.collins.lexicon import WIDTH
from lexparse.models.collins.model import CollinsModel
from lexparse.models.tagsets.inventory import Inventory
from lexparse.pipeline.options import ParseOptions
from lexparse.trees._spelling import Part
from lexparse.trees.batch import EMPTY, Batch, Column, Filling
from lexparse.trees.treebank import Tag, tags_of


def warn_if_untagged(batch: Batch, tags: np.ndarray) -> None:
    if 2 * np.count_nonzero(tags < 0) > len(tags):
        cause = "most words have no tag that the model knows, so it chooses their tags itself"
        warnings.warn(f"{batch.source}: {cause}", stacklevel=1)


class Constraints:
    def __init__(
        self, batch: Batch, options: ParseOptions, grammar: CollinsModel, inventory: Inventory, width: int
    ) -> None:
        self._batch, self._grammar, self._inventory = batch, grammar, inventory
        batch.spell_for(grammar.word_ids)
        form_words = grammar.word_ids(batch.forms.keys[:, Part.WORD])
        self.words, self.form_classes = form_words[batch.forms.ids], batch.forms.form_classes[batch.forms.ids]
        # The grammar's tags that a word may have, -1 after the last. A word with none is free.
        self.tags = np.full((batch.word_count, WIDTH if options.dictionary else width), -1, np.int32)
        self.keeps_tag = np.zeros(batch.word_count, bool)
        self.given_tags = np.full(batch.word_count, -1, np.int32)  # the nearest in the inventory
        self._entries: dict[tuple[int, int], Tag] = {}  # the full tag of a form and a grammar's tag
        if options.dictionary:
            self._look_up(options, np.flatnonzero(form_words == UNKNOWN_WORD))
        if options.tags != "predict":
            self._read_tags(only_unknown=options.tags == "unknown")

    def _look_up(self, options: ParseOptions, unknown: np.ndarray) -> None:
        forms = self._batch.forms
        allowed = np.full((len(forms.spans), WIDTH), -1, np.int32)
        for form in unknown.tolist():
            names = options.dictionary.get(forms.text[slice(*forms.spans[form])].decode().lower(), ())
            full_tags = [self._inventory.named(name) for name in names]
            reduced = self._reduced(full_tags)[:, forms.form_classes[form]].tolist()
            for tag, full_tag in zip(reduced, full_tags, strict=True):
                self._entries.setdefault((form, tag), full_tag)
            kept = sorted(set(reduced) - {-1})[:WIDTH]
            allowed[form, : len(kept)] = kept
        self.tags = allowed[forms.ids]

    def _reduced(self, tags: list[Tag]) -> np.ndarray:
        """As `Tagset.table`. A tag that lacks the column which the grammar reads is completed first."""
        table, full = self._grammar.tagset.table(tags), self._inventory.ids(tags)
        partial = np.flatnonzero((table[:, 0] < 0) & (full >= 0))
        table[partial] = self._grammar.tagset.table([self._inventory.tags[index] for index in full[partial]])
        return table

    def _read_tags(self, only_unknown: bool) -> None:
        ids, tags = tags_of(self._batch)
        is_tagged = np.array([tag != Tag(EMPTY, EMPTY, EMPTY) for tag in tags], bool)[ids]
        reduced = np.where(is_tagged, self._reduced(tags)[ids, self.form_classes], -1)
        warn_if_untagged(self._batch, reduced)
        self.keeps_tag = is_tagged & (self.words == UNKNOWN_WORD) if only_unknown else is_tagged
        self.given_tags = np.where(self.keeps_tag, self._inventory.ids(tags)[ids], -1)
        fixed = self.keeps_tag & (reduced >= 0)
        self.tags[fixed, 0], self.tags[fixed, 1:] = reduced[fixed], -1

    def columns(self, chosen: np.ndarray, full_tags: np.ndarray) -> dict[Column, Filling]:
        """The tag columns, given the grammar's tag and the system's own full tag of each word."""
        full_tags = np.where(self.keeps_tag, -1, full_tags)
        extra = {tag: index for index, tag in enumerate(dict.fromkeys(self._entries.values()), len(self._inventory))}
        if extra:
            for word, key in enumerate(zip(self._batch.forms.ids.tolist(), chosen.tolist(), strict=True)):
                if full_tags[word] >= 0 and key in self._entries:
                    full_tags[word] = extra[self._entries[key]]
        return self._inventory.fillings(full_tags, list(extra))
